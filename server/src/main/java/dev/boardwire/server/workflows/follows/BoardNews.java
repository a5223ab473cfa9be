package dev.boardwire.server.workflows.follows;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.FOLLOWS;

import com.google.common.collect.HashBasedTable;
import com.google.common.collect.Lists;
import com.google.common.collect.Table;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Times;
import dev.boardwire.storage.v1.FollowCursor;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardTimes;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * What a board's followers are to be told of a stretch of its log. It keeps only as much as their
 * messages can show.
 */
final class BoardNews {
  /** The most that one message lists. */
  static final int MAX_ITEMS = 20;

  enum NewsKind {
    ASSIGNED,
    UNASSIGNED,
    COMMENTED,
    MOVED,
    OVERDUE
  }

  /**
   * One thing that has happened to a card.
   *
   * @param actorId the member whose change it was, or the empty string
   * @param otherId the assignee, the comment or the lane
   */
  record NewsItem(
      long revision,
      String cardId,
      String actorId,
      boolean isByRule,
      NewsKind kind,
      String otherId) {}

  private final String boardId;

  /** The revision after which each member follows the board, or each of its cards. */
  private final Table<String, String, Long> follows = HashBasedTable.create();

  private final Set<String> followedIds = new HashSet<>();

  /**
   * The latest items of each thing that is followed, by actor, since nobody is told of their own.
   */
  private final Table<String, String, List<NewsItem>> latest = HashBasedTable.create();

  /** Who last gave each card a due date that was past already. */
  private final Map<String, String> backdaters = new HashMap<>();

  BoardNews(ReadContext context, FollowCursor cursor) {
    boardId = cursor.getId();
    context.scan(
        FollowGrpcService.FOLLOW,
        followsOn(context, boardId),
        follow -> {
          follows.put(
              follow.getMemberId(),
              follow.getBoardId() + follow.getCardId(),
              follow.getStartRevision());
          followedIds.add(follow.getBoardId() + follow.getCardId());
          return true;
        });
    ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
    new LogScanner(context, cursor.getToldRevision(), cursor.getTellingRevision())
        .newestFirst(
            Set.of(boardId),
            change -> {
              Lists.reverse(change.getEventsList()).stream()
                  .filter(event -> event.getBoardId().equals(boardId))
                  .forEach(event -> read(change, event, zone));
              return true;
            });
    addOverdue(context, cursor, zone);
  }

  static Condition followsOn(ReadContext context, String boardId) {
    return FOLLOWS
        .BOARD_ID
        .eq(boardId)
        .or(
            FOLLOWS.CARD_ID.in(
                DSL.select(CARDS.ID)
                    .from(CARDS)
                    .where(BoardStores.CARD.in(context), CARDS.BOARD_ID.eq(boardId))));
  }

  /** Tells whether an event can be news, or can change when a card becomes overdue. */
  static boolean matters(Event event) {
    Resource resource = event.getResource();
    List<String> changed = event.getChangedFieldsList();
    return resource.hasComment()
        ? event.getType() == EventType.EVENT_TYPE_CREATED
        : resource.hasCard()
            && (event.getType() == EventType.EVENT_TYPE_CREATED
                || event.getType() == EventType.EVENT_TYPE_ARRIVED
                || (event.getType() != EventType.EVENT_TYPE_DERIVED
                    && (changed.contains("lane_id")
                        || changed.contains("assignee_ids")
                        || changed.contains("due"))));
  }

  private void read(dev.boardwire.v1.Change change, Event event, ZoneId zone) {
    if (!matters(event)) {
      return;
    }
    Card card = event.getResource().getCard();
    Comment comment = event.getResource().getComment();
    boolean isNew = event.getType() == EventType.EVENT_TYPE_CREATED;
    BiConsumer<NewsKind, String> add =
        (kind, otherId) ->
            add(
                new NewsItem(
                    change.getRevision(),
                    card.getId() + comment.getCardId(),
                    change.getActorId(),
                    !event.getRuleId().isEmpty(),
                    kind,
                    otherId));
    if (event.getResource().hasComment()) {
      add.accept(NewsKind.COMMENTED, comment.getId());
      return;
    }
    if (event.getType() == EventType.EVENT_TYPE_ARRIVED
        || event.getChangedFieldsList().contains("lane_id")) {
      add.accept(NewsKind.MOVED, card.getLaneId());
    }
    if (isNew || event.getChangedFieldsList().contains("assignee_ids")) {
      List<String> before = event.getPrevious().getCard().getAssigneeIdsList();
      card.getAssigneeIdsList().stream()
          .filter(id -> !before.contains(id))
          .forEach(id -> add.accept(NewsKind.ASSIGNED, id));
      before.stream()
          .filter(id -> !card.getAssigneeIdsList().contains(id))
          .forEach(id -> add.accept(NewsKind.UNASSIGNED, id));
    }
    if (card.hasDue()
        && (isNew || event.getChangedFieldsList().contains("due"))
        && !CardTimes.deadlineOf(card.getDue(), zone).isAfter(Times.toInstant(change.getTime()))) {
      backdaters.putIfAbsent(card.getId(), change.getActorId());
    }
  }

  private void addOverdue(ReadContext context, FollowCursor cursor, ZoneId zone) {
    Instant from = Times.toInstant(cursor.getToldTime());
    Instant to = Times.toInstant(cursor.getTellingTime());
    context.scan(
        BoardStores.CARD,
        CARDS
            .BOARD_ID
            .eq(boardId)
            .and(
                CARDS
                    .DUE_TIME
                    .gt(from)
                    .and(CARDS.DUE_TIME.le(to))
                    .or(
                        CARDS
                            .DUE_DATE
                            .ge(LocalDate.ofInstant(from, zone))
                            .and(CARDS.DUE_DATE.lt(LocalDate.ofInstant(to, zone))))),
        card -> {
          if (!LinkedCards.isDone(context, card)) {
            add(
                new NewsItem(
                    cursor.getTellingRevision() + 1,
                    card.getId(),
                    backdaters.getOrDefault(card.getId(), ""),
                    false,
                    NewsKind.OVERDUE,
                    ""));
          }
          return true;
        });
  }

  private void add(NewsItem item) {
    for (String followedId : List.of(boardId, item.cardId())) {
      if (followedIds.contains(followedId)) { // Overdue cards have room of their own.
        List<NewsItem> items =
            latest
                .row(followedId)
                .computeIfAbsent(
                    item.actorId() + (item.kind() == NewsKind.OVERDUE ? " overdue" : ""),
                    absent -> new ArrayList<>());
        if (items.size() <= MAX_ITEMS) {
          items.add(item);
        }
      }
    }
  }

  List<String> followerIds() {
    return List.copyOf(follows.rowKeySet());
  }

  /**
   * Returns a member's news, latest first: one more than a message lists, if there are that many.
   */
  List<NewsItem> itemsFor(String memberId) {
    return follows.row(memberId).entrySet().stream()
        .flatMap(
            follow ->
                latest.row(follow.getKey()).values().stream()
                    .flatMap(List::stream)
                    .filter(item -> item.revision() > follow.getValue()))
        .filter(item -> !item.actorId().equals(memberId))
        .distinct()
        .sorted(Comparator.comparingLong(NewsItem::revision).reversed())
        .limit(MAX_ITEMS + 1)
        .toList();
  }
}
