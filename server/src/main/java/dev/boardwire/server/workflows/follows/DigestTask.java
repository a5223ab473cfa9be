package dev.boardwire.server.workflows.follows;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.FOLLOWS;
import static dev.boardwire.server.platform.schema.Tables.FOLLOW_CURSORS;

import com.google.common.collect.Comparators;
import com.google.common.collect.Iterables;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.workflows.automation.Periods;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.storage.v1.FollowCursor;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jooq.impl.DSL;

/**
 * Tells a board's followers, in one notice each, what has happened since it last did. It runs two
 * minutes after the first news, and when a card becomes overdue.
 *
 * <p>The stretch of the log is fixed first, and each notice's id follows from that. So a run that
 * is cut short is finished by the next, and nobody is told twice.
 */
public record DigestTask(
    WriteExecutor writer,
    ReadExecutor reader,
    SessionManager sessions,
    BoardOperations boardOperations)
    implements TaskHandler {
  private static final Store<FollowCursor> CURSOR =
      new Store<>(FOLLOW_CURSORS, FollowCursor.getDefaultInstance());
  private static final String KIND = "digests";
  private static final Duration GATHERING = Duration.ofMinutes(2);
  private static final int STEP_MEMBERS = 5;

  /** Has the news of a board gathered from now on. */
  static void watch(WriteContext context, String boardId) {
    BoardTally tally = context.get(BoardStores.TALLY, boardId);
    if (!tally.getHasFollowers()) {
      context.saveWithoutEvent(
          CURSOR,
          FollowCursor.newBuilder()
              .setId(boardId)
              .setToldRevision(context.revision() - 1)
              .setToldTime(context.time())
              .build());
      gather(context, tally.toBuilder().setHasFollowers(true).build());
    }
  }

  private static void gather(WriteContext context, BoardTally tally) {
    context.saveWithoutEvent(BoardStores.TALLY, tally.toBuilder().setAwaitsDigest(true).build());
    context.schedule(new Task(context.workspaceId(), KIND, tally.getId()), GATHERING);
  }

  public static void react(WriteContext context, Event event) {
    boolean hasLeft = event.getType() == EventType.EVENT_TYPE_LEFT && event.getResource().hasCard();
    if (!hasLeft && !BoardNews.matters(event)) {
      return;
    }
    BoardTally tally =
        context
            .find(BoardStores.TALLY, event.getBoardId())
            .filter(BoardTally::getHasFollowers)
            .orElse(null);
    if (tally == null) {
      return;
    }
    String cardId = event.getResource().getCard().getId();
    if (hasLeft
        && !context.firstIds(FollowGrpcService.FOLLOW, FOLLOWS.CARD_ID.eq(cardId), 1).isEmpty()) {
      watch(context, context.get(BoardStores.CARD, cardId).getBoardId());
    } else if (!hasLeft && !tally.getAwaitsDigest()) {
      gather(context, tally);
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    FollowCursor cursor = writer.run(system, context -> begin(context, task.key())).orElse(null);
    if (cursor == null) {
      return Optional.empty();
    }
    BoardNews news = reader.run(system, context -> new BoardNews(context, cursor));
    for (List<String> memberIds :
        Iterables.partition(
            Iterables.filter(news.followerIds(), id -> !news.itemsFor(id).isEmpty()),
            STEP_MEMBERS)) {
      writer.execute(
          system, context -> memberIds.forEach(id -> tell(context, cursor, id, news.itemsFor(id))));
    }
    Optional<Duration> untilOverdue =
        reader.run(
            system,
            context ->
                nextDeadline(context, cursor)
                    .map(
                        time -> Comparators.max(GATHERING, Duration.between(context.now(), time))));
    return writer.run(system, context -> finish(context, cursor, news.followerIds().isEmpty()))
        ? Optional.of(GATHERING)
        : untilOverdue.filter(pause -> !news.followerIds().isEmpty());
  }

  /** Fixes the stretch to tell of, unless an earlier run has. */
  private static Optional<FollowCursor> begin(WriteContext context, String boardId) {
    return context
        .find(BoardStores.TALLY, boardId)
        .filter(BoardTally::getHasFollowers)
        .map(
            tally -> {
              FollowCursor cursor = context.get(CURSOR, boardId);
              if (cursor.hasTellingTime()) {
                return cursor;
              }
              FollowCursor fixed =
                  cursor.toBuilder()
                      .setTellingRevision(context.revision() - 1)
                      .setTellingTime(context.time())
                      .build();
              context.saveWithoutEvent(CURSOR, fixed);
              context.saveWithoutEvent(
                  BoardStores.TALLY, tally.toBuilder().clearAwaitsDigest().build());
              return fixed;
            });
  }

  /** Tells whether there has been more news meanwhile. */
  private static boolean finish(WriteContext context, FollowCursor cursor, boolean hadNoFollowers) {
    BoardTally tally = context.find(BoardStores.TALLY, cursor.getId()).orElse(null);
    if (tally == null) {
      return false;
    }
    if (context.get(CURSOR, cursor.getId()).equals(cursor)) {
      context.saveWithoutEvent(
          CURSOR,
          FollowCursor.newBuilder()
              .setId(cursor.getId())
              .setToldRevision(cursor.getTellingRevision())
              .setToldTime(cursor.getTellingTime())
              .build());
    }
    if (hadNoFollowers
        && context
            .firstIds(FollowGrpcService.FOLLOW, BoardNews.followsOn(context, cursor.getId()), 1)
            .isEmpty()) {
      context.saveWithoutEvent(
          BoardStores.TALLY, tally.toBuilder().clearHasFollowers().clearAwaitsDigest().build());
      return false;
    }
    return tally.getAwaitsDigest() || hadNoFollowers;
  }

  private static Optional<Instant> nextDeadline(ReadContext context, FollowCursor cursor) {
    ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
    Instant told = Times.toInstant(cursor.getTellingTime());
    var next =
        context
            .sql()
            .select(
                DSL.min(CARDS.DUE_TIME).filterWhere(CARDS.DUE_TIME.gt(told)),
                DSL.min(CARDS.DUE_DATE)
                    .filterWhere(CARDS.DUE_DATE.ge(LocalDate.ofInstant(told, zone))))
            .from(CARDS)
            .where(BoardStores.CARD.in(context), CARDS.BOARD_ID.eq(cursor.getId()))
            .fetchSingle();
    return Stream.concat(
            Stream.ofNullable(next.value1()),
            Stream.ofNullable(next.value2())
                .map(day -> day.plusDays(1).atStartOfDay(zone).toInstant()))
        .min(Comparator.naturalOrder())
        .map(time -> Comparators.min(time, context.now().plus(Periods.MAX)));
  }

  private void tell(
      WriteContext context, FollowCursor cursor, String memberId, List<BoardNews.NewsItem> items) {
    String id =
        Ids.of(
            "digest",
            cursor.getId(),
            memberId,
            cursor.getTellingRevision() + " " + Times.toInstant(cursor.getTellingTime()));
    if (!SessionManager.exists(context, id)
        && MemberManager.findActive(context, memberId)
            .filter(member -> MembershipManager.mayRead(context, member, cursor.getId()))
            .isPresent()) {
      new DigestText(context, boardOperations, cursor.getId(), memberId)
          .toNotice(items)
          .ifPresent(
              notice -> sessions.open(context, notice.setId(id).build(), UnaryOperator.identity()));
    }
  }
}
