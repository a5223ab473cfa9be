package dev.boardwire.server.boards.links;

import static dev.boardwire.server.boards.links.LinkedCards.BLOCKERS_IN_PLACE;
import static dev.boardwire.server.boards.links.LinkedCards.OTHER;
import static dev.boardwire.server.boards.links.LinkedCards.OTHER_IN_PLACE;
import static dev.boardwire.server.boards.links.LinkedCards.OTHER_IS_FINISHED;
import static dev.boardwire.server.boards.links.LinkedCards.OTHER_IS_LIVE;
import static dev.boardwire.server.boards.links.LinkedCards.idsWhere;
import static dev.boardwire.server.boards.links.LinkedCards.isInWorkspace;
import static dev.boardwire.server.boards.links.LinkedCards.listedIn;
import static dev.boardwire.server.boards.links.LinkedCards.listsAny;
import static dev.boardwire.server.boards.links.LinkedCards.progressOf;
import static dev.boardwire.server.boards.links.LinkedCards.updateAll;
import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.links.LinkedCards.CardProgress;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.Table;
import org.jooq.impl.DSL;

/**
 * Keeps {@code blocked} and a parent's counts of children true, in the change that affects them. It
 * goes by events, so no way of moving, archiving or deleting goes around it. A round of reactions
 * collects the causes, and they are then seen to together.
 */
public final class LinkTracker implements Runnable {
  private static final List<String> CAUSES =
      List.of("lane_id", "archived", "blocker_ids", "parent_id");

  private final WriteContext context;

  /**
   * Each card as it was before its first event of this round. One that is new is the default
   * instance.
   */
  private final Map<String, Card> before = new LinkedHashMap<>();

  /** The boards on which whole lanes have been finished, opened, deleted or restored. */
  private final Set<String> changedBoardIds = new HashSet<>();

  private LinkTracker(WriteContext context) {
    this.context = context;
  }

  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    EventType type = event.getType();
    if (resource.hasCard()) {
      cardBefore(event)
          .ifPresent(card -> of(context).before.putIfAbsent(resource.getCard().getId(), card));
    } else if ((resource.hasLane() || resource.hasBoard())
        && (type == EventType.EVENT_TYPE_DELETED
            || type == EventType.EVENT_TYPE_RESTORED
            || event.getChangedFieldsList().contains("category"))) {
      of(context).changedBoardIds.add(event.getBoardId());
    }
  }

  private static LinkTracker of(WriteContext context) {
    return context.afterReactions(LinkTracker.class, LinkTracker::new);
  }

  /** Returns what links need to know of a card as it was, if the event matters to them. */
  private static Optional<Card> cardBefore(Event event) {
    Card card = event.getResource().getCard();
    return switch (event.getType()) {
      case EVENT_TYPE_CREATED -> Optional.of(Card.getDefaultInstance());
      case EVENT_TYPE_LEFT -> Optional.of(card);
      case EVENT_TYPE_DELETED -> Optional.of(card.toBuilder().clearDeleteTime().build());
      case EVENT_TYPE_RESTORED ->
          Optional.of(card.toBuilder().setDeleteTime(card.getUpdateTime()).build());
      case EVENT_TYPE_UPDATED, EVENT_TYPE_MOVED ->
          Collections.disjoint(CAUSES, event.getChangedFieldsList())
              ? Optional.empty()
              : Optional.of(Events.patch(card, event, event.getPrevious()));
      default -> Optional.empty();
    };
  }

  /**
   * Notes that a card on a board is a blocker. Moves on other boards then need not look for what
   * they unblock.
   */
  public static void noteBlockerOn(WriteContext context, String boardId) {
    context
        .find(BoardStores.TALLY, boardId)
        .filter(tally -> !tally.getHasBlockers())
        .ifPresent(
            tally ->
                context.saveWithoutEvent(
                    BoardStores.TALLY, tally.toBuilder().setHasBlockers(true).build()));
  }

  private boolean hasBlockers(String boardId) {
    return context.find(BoardStores.TALLY, boardId).filter(BoardTally::getHasBlockers).isPresent();
  }

  @Override
  public void run() {
    Set<String> relinkedIds = new HashSet<>();
    Set<String> changedBlockerIds = new HashSet<>();
    Set<String> parentIdsToRecount = new HashSet<>();
    List<Runnable> checks = new ArrayList<>();
    before.forEach(
        (id, old) -> {
          Card card = context.get(BoardStores.CARD, id);
          if (!card.getBlockerIdsList().equals(old.getBlockerIdsList())) {
            relinkedIds.add(id);
          }
          noteNewLinks(old, card, checks);
          boolean mayBlock = hasBlockers(old.getBoardId());
          if (mayBlock) {
            noteBlockerOn(context, card.getBoardId());
          }
          // What a card's lane or board was like before this round is not known once they have
          // changed.
          if (mayBlock && (!changedBoardIds.isEmpty() || isOpen(old) != isOpen(card))) {
            changedBlockerIds.add(id);
          }
          if (changedBoardIds.isEmpty()) {
            countChild(old, card);
          } else {
            Stream.of(old.getParentId(), card.getParentId())
                .filter(parentId -> !parentId.isEmpty())
                .forEach(parentIdsToRecount::add);
          }
        });
    if (!relinkedIds.isEmpty()) {
      updateBlocked(
          listedIn(Sql.ids(relinkedIds), DSL.val(UUID.fromString(context.workspaceId())), CARDS),
          DSL.noCondition());
    }
    if (!changedBlockerIds.isEmpty()) {
      updateBlocked(CARDS, listsAny(CARDS.BLOCKER_IDS, changedBlockerIds));
    }
    if (!changedBoardIds.isEmpty()) {
      followBoards(parentIdsToRecount);
    }
    checks.forEach(context::checkOutcome);
  }

  private void noteNewLinks(Card old, Card card, List<Runnable> checks) {
    boolean isNew = old.getId().isEmpty();
    List<String> blockerIds = LinkRules.added(old.getBlockerIdsList(), card.getBlockerIdsList());
    if (!blockerIds.isEmpty()) {
      blockerIds.forEach(
          id -> noteBlockerOn(context, context.get(BoardStores.CARD, id).getBoardId()));
      checks.add(
          LinkGraphCheck.noteAdded(
              context, /* isHierarchy= */ false, card.getId(), isNew, blockerIds));
    }
    if (!card.getParentId().isEmpty() && !card.getParentId().equals(old.getParentId())) {
      checks.add(
          LinkGraphCheck.noteAdded(
              context, /* isHierarchy= */ true, card.getId(), isNew, List.of(card.getParentId())));
    }
  }

  private boolean isOpen(Card card) {
    return progressOf(context, card) == CardProgress.OPEN;
  }

  /**
   * Counts a child as it is, in place of how it was, at a cost that does not grow with its
   * siblings.
   */
  private void countChild(Card old, Card card) {
    if (old.getParentId().equals(card.getParentId())
        && (card.getParentId().isEmpty()
            || progressOf(context, old) == progressOf(context, card))) {
      return;
    }
    addToParent(old, -1);
    addToParent(card, 1);
  }

  private void addToParent(Card child, int difference) {
    context
        .find(BoardStores.CARD, child.getParentId())
        .ifPresent(
            parent -> {
              CardProgress progress = progressOf(context, child);
              context.updateComputed(
                  BoardStores.CARD,
                  parent.getBoardId(),
                  parent.toBuilder()
                      .setChildCount(
                          parent.getChildCount()
                              + (progress == CardProgress.TRASHED ? 0 : difference))
                      .setDoneChildCount(
                          parent.getDoneChildCount()
                              + (progress == CardProgress.FINISHED ? difference : 0))
                      .build());
            });
  }

  private void updateBlocked(Table<?> cards, Condition candidates) {
    Condition isBlocked =
        DSL.exists(
            DSL.selectOne().from(BLOCKERS_IN_PLACE).where(OTHER_IS_LIVE, OTHER_IS_FINISHED.not()));
    updateAll(
        context,
        idsWhere(context, cards, candidates.and(CARDS.BLOCKED.ne(DSL.field(isBlocked)))),
        card -> card.setBlocked(!card.getBlocked()));
  }

  /** Judges afresh all that depends on the cards of the changed boards, and some more parents. */
  private void followBoards(Set<String> parentIds) {
    Condition isOnChangedBoard = Sql.isAnyOf(OTHER.BOARD_ID, changedBoardIds);
    if (changedBoardIds.stream().anyMatch(this::hasBlockers)) {
      updateBlocked(
          CARDS,
          BoardStores.CARD
              .in(context)
              .and("{0} <>  '{}'", CARDS.BLOCKER_IDS)
              .andExists(DSL.selectOne().from(BLOCKERS_IN_PLACE).where(isOnChangedBoard)));
    }
    parentIds.addAll(
        context
            .sql()
            .selectDistinct(OTHER.PARENT_ID)
            .from(OTHER)
            .where(isInWorkspace(context, OTHER), isOnChangedBoard, OTHER.PARENT_ID.isNotNull())
            .fetch(OTHER.PARENT_ID));
    if (parentIds.isEmpty()) {
      return;
    }
    var counts =
        context
            .sql()
            .select(OTHER.PARENT_ID, DSL.count(), DSL.count().filterWhere(OTHER_IS_FINISHED))
            .from(OTHER_IN_PLACE)
            .where(
                isInWorkspace(context, OTHER),
                Sql.isAnyOf(OTHER.PARENT_ID, parentIds),
                OTHER_IS_LIVE)
            .groupBy(OTHER.PARENT_ID)
            .fetchMap(OTHER.PARENT_ID);
    updateAll(
        context,
        parentIds.stream().sorted().toList(),
        parent -> {
          var row = counts.get(parent.getId());
          parent
              .setChildCount(row == null ? 0 : row.value2())
              .setDoneChildCount(row == null ? 0 : row.value3());
        });
  }
}
