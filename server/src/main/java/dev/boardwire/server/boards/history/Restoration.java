package dev.boardwire.server.boards.history;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.cards.RejectedValues;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Puts things back as they were, in one change, under every rule that holds for a user's own edits.
 */
public final class Restoration {
  /**
   * The state to which one resource is to be restored.
   *
   * @param exists false if it belongs in the trash
   * @param position null if it is not to move
   * @param ruleId the rule whose creation of it is being taken back or redone, or the empty string
   */
  public record Target(
      Message state, boolean exists, @Nullable RestoredPosition position, String ruleId) {
    public Target(Message state, boolean exists, @Nullable RestoredPosition position) {
      this(state, exists, position, "");
    }
  }

  /**
   * A place under the parent that a target's state names.
   *
   * @param idsAhead the siblings that it goes behind, nearest first
   * @param isHidden whether that parent was in the trash, and so may be now
   */
  public record RestoredPosition(List<String> idsAhead, boolean isHidden) {}

  private final WriteContext context;
  private final BoardResources resources;
  private final CardResource cards;
  private final ListMultimap<BoardResource<?>, Target> targets = ArrayListMultimap.create();
  private final RejectedValues rejected = new RejectedValues();
  private final Set<String> boardsToReload = new HashSet<>();

  private Restoration(WriteContext context, BoardResources resources) {
    this.context = context;
    this.resources = resources;
    cards = resources.get(CardResource.class);
  }

  /** Returns the custom values that it has left out, for the caller to refuse or to report. */
  public static RejectedValues apply(
      WriteContext context, BoardResources resources, List<Target> targets) {
    context.noteRestoring();
    Restoration restoration = new Restoration(context, resources);
    for (Target target : targets) {
      BoardResource<?> kind = resources.of(target.state());
      restoration.targets.put(kind, target);
      context.prefetch(kind.store, List.of(ProtoFields.text(target.state(), "id")));
      kind.prefetchParent(target.state(), (store, id) -> context.prefetch(store, List.of(id)));
    }
    restoration.run();
    return restoration.rejected;
  }

  /** The cards are counted together, so that WIP limits are judged on the outcome. */
  private void run() {
    List<BoardResource<?>> cardsAndBelow =
        resources.all().stream().filter(kind -> kind.isUnder(cards)).toList();
    List<BoardResource<?>> others =
        resources.all().stream().filter(kind -> !cardsAndBelow.contains(kind)).toList();
    CardCounts.run(context, counts -> putBack(counts, others));
    CardCounts.run(
        context,
        counts -> {
          putBack(counts, cardsAndBelow);
          remove(counts, cardsAndBelow);
        });
    CardCounts.run(context, counts -> remove(counts, others));
    CardCounts.run(context, counts -> resources.all().forEach(kind -> move(counts, kind, true)));
    for (String boardId : boardsToReload) {
      CardCounts.recount(context, boardId);
      context.record(Events.reload(boardId));
    }
  }

  /**
   * Takes resources out of the trash, all before any is edited, since an edit may refer to any of
   * them.
   */
  private void putBack(CardCounts counts, List<BoardResource<?>> kinds) {
    kinds.forEach(
        kind -> {
          revive(counts, kind);
          move(counts, kind, false);
        });
    kinds.forEach(kind -> edit(counts, kind));
  }

  private List<Target> existing(BoardResource<?> kind) {
    return targets.get(kind).stream().filter(Target::exists).toList();
  }

  private <M extends Message> Located<M> find(BoardResource<M> kind, Target target) {
    String id = ProtoFields.text(target.state(), "id");
    return kind.locate(context, id).orElseThrow(() -> Refusal.notFound(kind.store.noun(), id));
  }

  private <M extends Message> void revive(CardCounts counts, BoardResource<M> kind) {
    for (Target target : existing(kind)) {
      Located<M> found = find(kind, target);
      if (CommonField.DELETE_TIME.isSet(found.value())) {
        changeExistence(
            target,
            kind,
            found,
            () -> {
              kind.requireParent(context, kind.cast(target.state()));
              Trash.takeOut(context, counts, kind, found);
            });
      }
    }
  }

  /**
   * Moves resources from the top down, so that whatever one goes behind is in its place already.
   */
  private <M extends Message> void move(CardCounts counts, BoardResource<M> kind, boolean hidden) {
    existing(kind).stream()
        .filter(target -> target.position() != null && target.position().isHidden() == hidden)
        .sorted(
            Comparator.comparingInt(target -> requireNonNull(target.position()).idsAhead().size()))
        .forEach(
            target ->
                move(
                    counts,
                    kind,
                    find(kind, target),
                    kind.cast(target.state()),
                    requireNonNull(target.position())));
  }

  private <M extends Message> void move(
      CardCounts counts,
      BoardResource<M> kind,
      Located<M> found,
      M past,
      RestoredPosition position) {
    List<String> idsAhead = position.idsAhead();
    kind.require(context, kind.editPermission, found);
    if (!position.isHidden()) {
      kind.requireParent(context, past);
    }
    if (found.hidden() || position.isHidden()) {
      // Replicas and counts leave out what is inside something in the trash.
      boardsToReload.add(found.boardId());
    }
    if (past instanceof Card card && !card.getBoardId().equals(found.boardId())) {
      cards.returnTo(context, (Card) found.value(), card, idsAhead, rejected);
    } else {
      BoardResource.Parent parent = kind.parentOf(past);
      M moved =
          ProtoFields.edit(
              found.value(),
              builder -> ProtoFields.set(builder, parent.column().getName(), parent.idIn(past)));
      kind.save(
          context,
          EventType.EVENT_TYPE_MOVED,
          found,
          kind.ordering().placeAfterAny(context, found.boardId(), moved, idsAhead));
    }
    countIfCard(counts, found.value());
  }

  private <M extends Message> void edit(CardCounts counts, BoardResource<M> kind) {
    for (Target target : existing(kind)) {
      Located<M> found = find(kind, target);
      Message state =
          target.state() instanceof Card card
              ? cards.withRestoredValues(context, card, (Card) found.value(), rejected)
              : target.state();
      M past = kind.prepareForRestore(context, found, kind.cast(state));
      if (!kind.editable.pick(past).equals(kind.editable.pick(found.value()))) {
        kind.require(context, kind.editPermission, found);
        kind.requireParent(context, found.value());
        kind.update(context, found, past, kind.editable.all());
        countIfCard(counts, found.value());
      }
    }
  }

  /** Counts a card as it is now, in place of how it was. */
  private void countIfCard(CardCounts counts, Message before) {
    if (before instanceof Card card) {
      counts.remove(card);
      counts.add(context.get(BoardStores.CARD, card.getId()));
    }
  }

  private void remove(CardCounts counts, List<BoardResource<?>> kinds) {
    Lists.reverse(kinds).forEach(kind -> remove(counts, kind));
  }

  private <M extends Message> void remove(CardCounts counts, BoardResource<M> kind) {
    targets.get(kind).stream()
        .filter(target -> !target.exists())
        .forEach(
            target -> {
              Located<M> found = find(kind, target);
              if (!CommonField.DELETE_TIME.isSet(found.value())) {
                changeExistence(
                    target,
                    kind,
                    found,
                    () -> {
                      kind.requireParent(context, found.value());
                      Trash.put(context, counts, kind, found);
                    });
              }
            });
  }

  /**
   * What a rule has made goes with the change that set it off, though its author is the rule's
   * owner.
   */
  private <M extends Message> void changeExistence(
      Target target, BoardResource<M> kind, Located<M> found, Runnable change) {
    if (target.ruleId().isEmpty()) {
      kind.checkMayDelete(context, found);
      change.run();
    } else {
      context
          .attribution()
          .attributeTo(Event.newBuilder().setRuleId(target.ruleId()).build(), change);
    }
  }
}
