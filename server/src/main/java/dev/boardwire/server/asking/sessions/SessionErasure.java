package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.SESSIONS;
import static dev.boardwire.server.platform.schema.Tables.SESSION_ENTRIES;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.trash.PurgeTask;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Session;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Blanks the sessions in which the server showed a card or a person, when that is destroyed. */
public final class SessionErasure implements PurgeTask.Copies {
  private final SessionManager sessions;

  public SessionErasure(SessionManager sessions) {
    this.sessions = sessions;
  }

  @Override
  public boolean erase(
      WriteContext context, Set<String> cardIds, Predicate<String> isBoardInReach) {
    Condition ofCards = Sql.isAnyOf(SESSIONS.CARD_ID, cardIds);
    List<String> gateIds =
        context
            .sql()
            .selectDistinct(SESSIONS.GATE_ID)
            .from(SESSIONS)
            .where(SessionStores.SESSION.in(context), ofCards, SESSIONS.GATE_ID.isNotNull())
            .fetch(SESSIONS.GATE_ID)
            .stream()
            .filter(
                id ->
                    context
                        .find(BoardStores.LANE, id)
                        .map(lane -> isBoardInReach.test(lane.getBoardId()))
                        .orElse(true))
            .toList();
    return eraseOne(
            context,
            ofCards.and(Sql.isAnyOf(SESSIONS.GATE_ID, gateIds).or(SESSIONS.IS_REMINDER.isTrue())),
            "The card was deleted")
        || eraseOne(
            context,
            DSL.condition("{0} <> '{}' and {0} && {1}", SESSIONS.ABOUT_CARD_IDS, Sql.ids(cardIds)),
            "A card in it was deleted");
  }

  @Override
  public boolean eraseAtGates(WriteContext context, Set<String> laneIds) {
    return eraseOne(
        context,
        Sql.isAnyOf(SESSIONS.GATE_ID, laneIds)
            .andNotExists(
                DSL.selectOne()
                    .from(CARDS)
                    .where(BoardStores.CARD.in(context), CARDS.ID.eq(SESSIONS.CARD_ID))),
        "The card was deleted");
  }

  /** Blanks a part of an authorization's sessions, and tells whether there may be more. */
  public boolean eraseAbout(WriteContext context, String authorizationId) {
    return eraseOne(
        context, SESSIONS.AUTHORIZATION_ID.eq(authorizationId), "The member was erased");
  }

  private boolean eraseOne(WriteContext context, Condition condition, String reason) {
    List<String> ids =
        context.firstIds(
            SessionStores.SESSION, condition.and(SESSIONS.MESSAGE.ne(DSL.inline(""))), 1);
    ids.forEach(id -> erase(context, context.get(SessionStores.SESSION, id), reason));
    return !ids.isEmpty();
  }

  private void erase(WriteContext context, Session session, String reason) {
    if (SessionManager.isOpen(session)) {
      // The event of this holds the content too, so the rest waits for the next step.
      sessions.withdraw(context, session.getId(), reason);
      return;
    }
    Condition ofSession = SESSION_ENTRIES.SESSION_ID.eq(session.getId());
    Set<String> subjectIds =
        new HashSet<>(context.firstIds(SessionStores.ENTRY, ofSession, Limits.PAGE_ITEMS));
    subjectIds.add(session.getId());
    if (LogRedactor.blank(context, subjectIds)) {
      return;
    }
    int deleted =
        context
            .sql()
            .deleteFrom(SESSION_ENTRIES)
            .where(SessionStores.ENTRY.in(context), Sql.isAnyOf(SESSION_ENTRIES.ID, subjectIds))
            .execute();
    if (deleted < Limits.PAGE_ITEMS) {
      ReviewRounds.find(context, session)
          .ifPresent(
              snapshot -> context.deleteWithoutEvent(ReviewRounds.SNAPSHOT, snapshot.getId()));
      context.saveWithoutEvent(
          SessionStores.SESSION,
          session.toBuilder()
              .clearMessage()
              .clearAnswer()
              .clearReplyJson()
              .clearFiles()
              .clearReplies()
              .clearEdits()
              .build());
      context.record(
          Events.onlyFor(SessionManager.audienceOf(session), Events.purged("", session)));
    }
  }
}
