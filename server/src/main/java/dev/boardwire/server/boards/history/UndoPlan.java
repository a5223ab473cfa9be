package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.collect.Lists;
import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.replay.UndoHistory;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Permission;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * The way back from one change. It is worked out in a read, and carried out if nothing has changed
 * meanwhile.
 */
final class UndoPlan {
  /** What matching a name or changing a custom field sets, with no event but a reload. */
  private static final Set<String> SET_IN_BULK =
      Set.of("assignee_ids", "assignee_names", "assignee_id", "assignee_name", "values");

  /** A resource that the change touched. */
  private static final class Touched {
    final BoardResource<?> kind;
    final Message now;
    Message before;
    boolean existed = true;
    boolean isNew;
    boolean isOverwritten;
    int dependants;
    String ruleId = "";
    @Nullable String movedOnBoardId;

    Touched(BoardResource<?> kind, Message now) {
      this.kind = kind;
      this.now = now;
      before = now;
    }
  }

  private final BoardResources resources;
  private final dev.boardwire.v1.Change undone;
  private final Map<String, Touched> touched = new LinkedHashMap<>();
  private final Set<String> boardIds = new HashSet<>();
  private final List<Restoration.Target> targets = new ArrayList<>();

  UndoPlan(UndoStack stack, dev.boardwire.v1.Change undone, BoardReplayer replayer) {
    UndoHistory.requireReversible(
        undone,
        event ->
            event.getResource().hasRecord()
                && event.getType() == EventType.EVENT_TYPE_UPDATED
                && !isAssignedByAMove(undone, event));
    resources = stack.resources();
    this.undone = undone;
    ReadContext context = stack.context();
    Lists.reverse(stack.reversibleIn(undone)).forEach(event -> takeBack(context, event));
    for (String boardId : boardIds) {
      if (!context.rights().allows(Permission.PERMISSION_READ_BOARD, boardId)) {
        throw Refusal.denied("What the change touched is, or was, on a board that you cannot see");
      }
      BulkEdits.requireFinished(context, boardId);
    }
    requireNoLaterChange(context);
    touched.values().stream()
        .filter(thing -> thing.isOverwritten)
        .findAny()
        .ifPresent(thing -> requireNoLaterReload(context, thing));
    addTargets(context, replayer);
  }

  /**
   * A rule that moves a record's card changes the record too, and moving the card back takes that
   * back.
   */
  private static boolean isAssignedByAMove(dev.boardwire.v1.Change change, Event ofRecord) {
    return change.getEventsList().stream()
        .anyMatch(
            event ->
                event.getType() == EventType.EVENT_TYPE_MOVED
                    && event.getRuleId().equals(ofRecord.getRuleId())
                    && event
                        .getResource()
                        .getCard()
                        .getRecordId()
                        .equals(ofRecord.getResource().getRecord().getId())
                    && change.getEventsList().indexOf(event)
                        < change.getEventsList().indexOf(ofRecord));
  }

  private void requireNoLaterReload(ReadContext context, Touched thing) {
    new LogScanner(context, undone.getRevision(), context.revision())
        .newestFirst(
            boardIds,
            later -> {
              if (later.getEventsList().stream()
                  .anyMatch(
                      event ->
                          event.getType() == EventType.EVENT_TYPE_RELOAD
                              && boardIds.contains(event.getBoardId()))) {
                throw changedSince(context, later, thing.now);
              }
              return true;
            });
  }

  private void takeBack(ReadContext context, Event event) {
    Message after = Events.subjectOf(event).orElseThrow();
    BoardResource<?> kind = resources.of(after);
    Touched thing =
        touched.computeIfAbsent(
            ProtoFields.text(after, "id"),
            id -> {
              Located<? extends Message> found =
                  kind.locate(context, id)
                      .orElseThrow(() -> Refusal.notFound(kind.store.noun(), id));
              // Its card may have gone to another board since.
              boardIds.add(found.boardId());
              return new Touched(kind, found.value());
            });
    boardIds.add(event.getBoardId());
    switch (event.getType()) {
      case EVENT_TYPE_CREATED, EVENT_TYPE_RESTORED -> {
        thing.ruleId = event.getRuleId();
        thing.existed = false;
        thing.isNew = event.getType() == EventType.EVENT_TYPE_CREATED;
        thing.movedOnBoardId = null;
      }
      case EVENT_TYPE_DELETED -> {
        thing.ruleId = event.getRuleId();
        thing.existed = true;
      }
      case EVENT_TYPE_UPDATED, EVENT_TYPE_MOVED -> {
        thing.isOverwritten |=
            event.getChangedFieldsList().stream()
                .filter(SET_IN_BULK::contains)
                .anyMatch(
                    name ->
                        Events.differences(thing.before, after)
                            .contains(ProtoFields.named(after, name)));
        thing.before = Events.patch(thing.before, event, event.getPrevious());
      }
      case EVENT_TYPE_LEFT -> thing.before = after;
      default -> {}
    }
    if (event.getType() == EventType.EVENT_TYPE_MOVED
        || event.getType() == EventType.EVENT_TYPE_LEFT) {
      thing.movedOnBoardId = event.getBoardId();
    }
  }

  /** A change that has itself been taken back does not count. */
  private void requireNoLaterChange(ReadContext context) {
    Set<String> ids = new HashSet<>(touched.keySet());
    touched.forEach(
        (id, thing) -> {
          if (!thing.existed) {
            Set<String> dependants = dependantsOf(context, id, thing);
            thing.dependants = dependants.size();
            ids.addAll(dependants);
          }
        });
    Set<Long> reversed = new HashSet<>();
    new LogScanner(context, undone.getRevision(), context.revision())
        .holding(ids)
        .newestFirst(
            boardIds,
            later -> {
              if (reversed.contains(later.getRevision())) {
                return true;
              }
              if (UndoHistory.reversedBy(later) > undone.getRevision()) {
                reversed.add(UndoHistory.reversedBy(later));
                return true;
              }
              for (Event event : later.getEventsList()) {
                Events.subjectOf(event)
                    .filter(
                        resource ->
                            ids.contains(ProtoFields.text(resource, "id"))
                                && !event.getCarried()
                                && boardIds.contains(event.getBoardId()))
                    .ifPresent(
                        resource -> {
                          throw changedSince(context, later, resource);
                        });
              }
              return true;
            });
  }

  /** Returns what would go to the trash with a thing, or would lose it. */
  private Set<String> dependantsOf(ReadContext context, String id, Touched thing) {
    // The badges spare a batch's bare cards a query each.
    Set<String> ids =
        thing.now instanceof Card card
                && touched.size() > 1
                && card.getBadges().equals(Badges.getDefaultInstance())
            ? new HashSet<>(Set.of(id))
            : resources.idsUnder(context, thing.kind, id);
    if (thing.isNew && (thing.now instanceof Label || thing.now instanceof Epic)) {
      ids.addAll(
          context.firstIds(
              BoardStores.CARD,
              CARDS
                  .BOARD_ID
                  .eq(ProtoFields.text(thing.now, "board_id"))
                  .and(
                      CARDS
                          .EPIC_ID
                          .eq(id)
                          .or(DSL.val(UUID.fromString(id)).eq(DSL.any(CARDS.LABEL_IDS)))),
              Integer.MAX_VALUE));
    }
    return ids;
  }

  private Refusal changedSince(
      ReadContext context, dev.boardwire.v1.Change later, Message resource) {
    String name = SearchIndex.titleOf(resource) + CommonField.TEXT.text(resource);
    return new Refusal(
        ErrorReason.ERROR_REASON_CHANGED_SINCE,
        "Revision %d cannot be taken back: %s changed the %s%s in revision %d, on %s"
            .formatted(
                undone.getRevision(),
                later.getActorId().isEmpty()
                    ? "the server"
                    : MemberManager.nameOf(context, later.getActorId()),
                resources.find(resource).map(kind -> kind.store.noun()).orElse("gate of the lane"),
                name.isEmpty() ? "" : " " + Texts.quote(name),
                later.getRevision(),
                Times.toWords(later.getTime())));
  }

  /**
   * An old rank says nothing once others have been renumbered, so places come from the board as it
   * was.
   */
  private void addTargets(ReadContext context, BoardReplayer replayer) {
    Map<String, Restoration.RestoredPosition> places = new HashMap<>();
    touched.values().stream()
        .map(thing -> thing.movedOnBoardId)
        .filter(Objects::nonNull)
        .distinct()
        .forEach(
            boardId -> {
              try (HistoricalBoard past = replayer.at(context, boardId, undone.getRevision() - 1)) {
                touched.forEach(
                    (id, thing) -> {
                      if (boardId.equals(thing.movedOnBoardId)) {
                        places.put(id, past.positionOf(id));
                        requireOpenLane(context, thing, past);
                      }
                    });
              }
            });
    touched.forEach(
        (id, thing) ->
            targets.add(
                new Restoration.Target(thing.before, thing.existed, places.get(id), thing.ruleId)));
  }

  /** A card goes back into an archived lane only if that is how it left it. */
  private void requireOpenLane(ReadContext context, Touched thing, HistoricalBoard past) {
    if (thing.before instanceof Card card
        && !card.getLaneId().equals(((Card) thing.now).getLaneId())
        && !touched.containsKey(card.getLaneId())
        && past.find(card.getLaneId()).filter(lane -> ((Lane) lane).getArchived()).isEmpty()) {
      context.find(BoardStores.LANE, card.getLaneId()).ifPresent(BoardOperations::checkTakesCards);
    }
  }

  /**
   * Refuses as stale unless the things are as they were read, with nothing added to those that are
   * to go.
   */
  private void requireAsRead(WriteContext context) {
    ExpectedVersions seen = new ExpectedVersions();
    touched.values().forEach(thing -> seen.note(thing.kind, thing.now));
    seen.requireUnchanged(context);
    touched.forEach(
        (id, thing) -> {
          if (!thing.existed && dependantsOf(context, id, thing).size() != thing.dependants) {
            throw ExpectedVersions.stale();
          }
        });
  }

  /** Returns the revision that has been taken back. */
  long apply(WriteContext context, boolean isRedo) {
    requireAsRead(context);
    Restoration.apply(context, resources, targets).requireNone("Edit the card directly instead");
    context.noteReversal(undone.getRevision(), isRedo);
    return undone.getRevision();
  }
}
