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
   * What one thing is to be.
   *
   * @param exists false if it belongs in the trash
   * @param position null if it is not to move
   */
  public record Target(Message state, boolean exists, @Nullable Position position) {}

  /**
   * A place under the parent that a target's state names.
   *
   * @param idsAhead the siblings that it goes behind, nearest first
   * @param isHidden whether that parent was in the trash, and so may be now
   */
  public record Position(List<String> idsAhead, boolean isHidden) {}

  private final WriteContext change;
  private final BoardResources parts;
  private final CardResource cards;
  private final ListMultimap<BoardResource<?>, Target> targets = ArrayListMultimap.create();
  private final RejectedValues misfits = new RejectedValues();
  private final Set<String> boardsToReload = new HashSet<>();

  private Restoration(WriteContext change, BoardResources parts) {
    this.change = change;
    this.parts = parts;
    cards = parts.get(CardResource.class);
  }

  /** Returns the custom values that it has left out, for the caller to refuse or to report. */
  public static RejectedValues apply(
      WriteContext change, BoardResources parts, List<Target> targets) {
    Restoration restoration = new Restoration(change, parts);
    for (Target target : targets) {
      BoardResource<?> part = parts.of(target.state());
      restoration.targets.put(part, target);
      change.expect(part.store, List.of(ProtoFields.text(target.state(), "id")));
    }
    restoration.run();
    return restoration.misfits;
  }

  /** The cards are counted together, so that WIP limits are judged on the outcome. */
  private void run() {
    List<BoardResource<?>> cardsAndBelow =
        parts.all().stream().filter(part -> part.isUnder(cards)).toList();
    List<BoardResource<?>> others =
        parts.all().stream().filter(part -> !cardsAndBelow.contains(part)).toList();
    CardCounts.run(change, counts -> putBack(counts, others));
    CardCounts.run(
        change,
        counts -> {
          putBack(counts, cardsAndBelow);
          remove(counts, cardsAndBelow);
        });
    CardCounts.run(change, counts -> remove(counts, others));
    CardCounts.run(change, counts -> parts.all().forEach(part -> move(counts, part, true)));
    for (String boardId : boardsToReload) {
      CardCounts.recount(change, boardId);
      change.record(Events.reload(boardId));
    }
  }

  /** All come back before any is edited, since an edit may refer to any of them. */
  private void putBack(CardCounts counts, List<BoardResource<?>> kinds) {
    kinds.forEach(
        part -> {
          revive(counts, part);
          move(counts, part, false);
        });
    kinds.forEach(part -> edit(counts, part));
  }

  private List<Target> existing(BoardResource<?> part) {
    return targets.get(part).stream().filter(Target::exists).toList();
  }

  private <M extends Message> Located<M> find(BoardResource<M> part, Target target) {
    String id = ProtoFields.text(target.state(), "id");
    return part.locate(change, id).orElseThrow(() -> Refusal.notFound(part.store.noun(), id));
  }

  private <M extends Message> void revive(CardCounts counts, BoardResource<M> part) {
    for (Target target : existing(part)) {
      Located<M> found = find(part, target);
      if (CommonField.DELETE_TIME.isSet(found.value())) {
        part.checkMayDelete(change, found);
        part.requireParent(change, part.cast(target.state()));
        Trash.takeOut(change, counts, part, found);
      }
    }
  }

  /** From the top down, so that whatever a thing goes behind is in its place already. */
  private <M extends Message> void move(CardCounts counts, BoardResource<M> part, boolean hidden) {
    existing(part).stream()
        .filter(target -> target.position() != null && target.position().isHidden() == hidden)
        .sorted(
            Comparator.comparingInt(target -> requireNonNull(target.position()).idsAhead().size()))
        .forEach(
            target ->
                move(
                    counts,
                    part,
                    find(part, target),
                    part.cast(target.state()),
                    requireNonNull(target.position())));
  }

  private <M extends Message> void move(
      CardCounts counts, BoardResource<M> part, Located<M> found, M past, Position position) {
    List<String> idsAhead = position.idsAhead();
    part.require(change, part.toEdit, found);
    if (!position.isHidden()) {
      part.requireParent(change, past);
    }
    if (found.hidden() || position.isHidden()) {
      // Replicas and counts leave out what is inside something in the trash.
      boardsToReload.add(found.boardId());
    }
    if (past instanceof Card card && !card.getBoardId().equals(found.boardId())) {
      cards.returnTo(change, (Card) found.value(), card, idsAhead, misfits);
    } else {
      BoardResource.Parent parent = part.parentOf(past);
      M moved =
          ProtoFields.edit(
              found.value(),
              builder -> ProtoFields.set(builder, parent.column().getName(), parent.idIn(past)));
      part.save(
          change,
          EventType.EVENT_TYPE_MOVED,
          found,
          part.ordering().placeAfterAny(change, found.boardId(), moved, idsAhead));
    }
    countIfCard(counts, found.value());
  }

  private <M extends Message> void edit(CardCounts counts, BoardResource<M> part) {
    for (Target target : existing(part)) {
      Located<M> found = find(part, target);
      Message state =
          target.state() instanceof Card card
              ? cards.withRestoredValues(change, card, (Card) found.value(), misfits)
              : target.state();
      M past = part.fit(change, found, part.cast(state));
      if (!part.editable.pick(past).equals(part.editable.pick(found.value()))) {
        part.require(change, part.toEdit, found);
        part.requireParent(change, found.value());
        part.update(change, found, past, part.editable.all());
        countIfCard(counts, found.value());
      }
    }
  }

  /** Counts a card as it is now, in place of how it was. */
  private void countIfCard(CardCounts counts, Message before) {
    if (before instanceof Card card) {
      counts.remove(card);
      counts.add(change.get(BoardStores.CARD, card.getId()));
    }
  }

  private void remove(CardCounts counts, List<BoardResource<?>> kinds) {
    Lists.reverse(kinds).forEach(part -> remove(counts, part));
  }

  private <M extends Message> void remove(CardCounts counts, BoardResource<M> part) {
    targets.get(part).stream()
        .filter(target -> !target.exists())
        .forEach(
            target -> {
              Located<M> found = find(part, target);
              if (!CommonField.DELETE_TIME.isSet(found.value())) {
                part.checkMayDelete(change, found);
                part.requireParent(change, found.value());
                Trash.put(change, counts, part, found);
              }
            });
  }
}
