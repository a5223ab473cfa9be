package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.REVIEW_SNAPSHOTS;
import static dev.boardwire.server.platform.schema.Tables.SESSION_ENTRIES;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.storage.v1.ReviewSnapshot;
import dev.boardwire.storage.v1.ShownCard;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.SortField;
import org.jooq.impl.DSL;

/**
 * Keeps what each of a gate's sessions shows of its card, and finds the other rounds of the same
 * review.
 */
public final class ReviewRounds {
  static final Store<ReviewSnapshot> SNAPSHOT =
      new Store<>(REVIEW_SNAPSHOTS, ReviewSnapshot.getDefaultInstance());

  private ReviewRounds() {}

  public static void add(WriteContext context, Session session, ShownCard card) {
    int round =
        context
            .sql()
            .select(DSL.coalesce(DSL.max(REVIEW_SNAPSHOTS.ROUND), 0))
            .from(REVIEW_SNAPSHOTS)
            .where(roundsOf(context, session))
            .fetchSingle()
            .value1();
    context.insertWithoutEvent(
        SNAPSHOT,
        ReviewSnapshot.newBuilder()
            .setId(session.getId())
            .setCardId(session.getCardId())
            .setGateId(session.getGateId())
            .setRound(round + 1)
            .setCard(card)
            .build());
  }

  public static Optional<ReviewSnapshot> find(ReadContext context, Session session) {
    return session.getGateId().isEmpty()
        ? Optional.empty()
        : context.find(SNAPSHOT, session.getId());
  }

  private static Condition roundsOf(ReadContext context, Session session) {
    return DSL.and(
        SNAPSHOT.in(context),
        REVIEW_SNAPSHOTS.CARD_ID.eq(session.getCardId()),
        REVIEW_SNAPSHOTS.GATE_ID.eq(session.getGateId()));
  }

  /** Finds the latest session in which a gate has asked about the same card. */
  public static Optional<Session> latest(ReadContext context, Session session) {
    return session.getGateId().isEmpty()
        ? Optional.empty()
        : first(context, session, DSL.noCondition(), REVIEW_SNAPSHOTS.ROUND.desc());
  }

  /** Finds the latest earlier round to which anyone replied. */
  public static Optional<Session> lastRepliedTo(ReadContext context, Session session, int round) {
    return first(
        context,
        session,
        REVIEW_SNAPSHOTS.ROUND.lt(round).and(hasReply(DSL.noCondition())),
        REVIEW_SNAPSHOTS.ROUND.desc());
  }

  /**
   * Finds the round against which a person is shown what has changed: the last to which they
   * replied or, if there is none, the first that was put to them. So a trivial edit cannot hide the
   * one before it.
   */
  public static Optional<Session> baselineFor(
      ReadContext context, Session session, int round, String subjectId) {
    Condition isEarlier = REVIEW_SNAPSHOTS.ROUND.lt(round);
    return first(
            context,
            session,
            isEarlier.and(hasReply(SESSION_ENTRIES.SUBJECT_ID.eq(subjectId))),
            REVIEW_SNAPSHOTS.ROUND.desc())
        .or(
            () ->
                first(
                    context,
                    session,
                    isEarlier.and(hasEntry(SESSION_ENTRIES.SUBJECT_ID.eq(subjectId))),
                    REVIEW_SNAPSHOTS.ROUND.asc()));
  }

  private static Condition hasReply(Condition condition) {
    return hasEntry(
        condition.and(
            SESSION_ENTRIES.KIND.eq((short) SessionEntryKind.SESSION_ENTRY_KIND_REPLIED_VALUE)));
  }

  private static Condition hasEntry(Condition condition) {
    return DSL.exists(
        DSL.selectOne()
            .from(SESSION_ENTRIES)
            .where(
                SESSION_ENTRIES.SESSION_ID.eq(REVIEW_SNAPSHOTS.ID),
                SESSION_ENTRIES.WORKSPACE_ID.eq(REVIEW_SNAPSHOTS.WORKSPACE_ID),
                condition));
  }

  private static Optional<Session> first(
      ReadContext context, Session session, Condition condition, SortField<Integer> order) {
    return context
        .sql()
        .select(REVIEW_SNAPSHOTS.ID)
        .from(REVIEW_SNAPSHOTS)
        .where(roundsOf(context, session), condition)
        .orderBy(order)
        .limit(1)
        .fetchOptional(REVIEW_SNAPSHOTS.ID)
        .map(id -> context.get(SessionStores.SESSION, id));
  }
}
