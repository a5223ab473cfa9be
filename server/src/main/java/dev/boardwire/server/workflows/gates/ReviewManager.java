package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.asking.sessions.ReviewRounds;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.Review;
import dev.boardwire.v1.ReviewState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.TableRecord;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Keeps each card's review true to the card and its gate, and moves it once it is decided. */
public final class ReviewManager {
  /** What is beyond so many cards of a lane is left to a {@link LaneSweepTask task}. */
  private static final int STEP_CARDS = 20;

  private final SessionManager sessions;
  private final BoardOperations boardOperations;
  private final CardRecords records;
  private final CardApprovals approvals;
  private final ReviewedFields fields;

  public ReviewManager(
      SessionManager sessions, BoardOperations boardOperations, CardRecords records) {
    this.sessions = sessions;
    this.boardOperations = boardOperations;
    this.records = records;
    approvals = new CardApprovals(records);
    fields = new ReviewedFields(boardOperations, records);
  }

  /**
   * Asks about a card, asks afresh or stops asking, if its review no longer fits it.
   *
   * @param authorId the member whose doing that would be, or the empty string
   */
  void update(WriteContext context, String cardId, String authorId) {
    Card card = context.get(BoardStores.CARD, cardId);
    boolean isGated = context.get(BoardStores.LANE, card.getLaneId()).getGated();
    Review current = card.getReview();
    if (!isGated && !card.hasReview()) {
      return;
    }
    boolean isInView = !card.getArchived() && boardOperations.findCard(context, cardId).isPresent();
    boolean hasStayed = current.getGateId().equals(card.getLaneId());
    if (!isGated || !isInView) {
      withdraw(
          context,
          current,
          !isInView
              ? "The card was archived or deleted"
              : hasStayed ? "The gate was removed" : "The card left the gate");
      context.updateComputed(
          BoardStores.CARD, card.getBoardId(), card.toBuilder().clearReview().build());
      return;
    }
    Gate gate = context.get(GateManager.GATE, card.getLaneId());
    String digest = ReviewDigest.of(context, gate, card, records);
    if (!digest.equals(current.getDigest())) {
      withdraw(
          context,
          current,
          hasStayed
              ? "The card or its gate changed, so it is asked about afresh"
              : "The card left the gate");
      Set<String> authorIds = new LinkedHashSet<>(current.getAuthorIdsList());
      authorIds.add(authorId.isEmpty() && !card.hasReview() ? card.getUpdaterId() : authorId);

      // Or a rule would let whoever sets it off approve their own card.
      authorIds.addAll(
          authorId.isEmpty() ? Set.of() : new TreeSet<>(context.attribution().instigatorIds()));
      if (context.attribution().initiatorId().isEmpty()) {
        // The server moves or rewrites a card that is catching up with its record.
        editorOfRecord(context, card).ifPresent(authorIds::add);
      }
      authorIds.remove("");
      save(
          context,
          card,
          ask(
              context,
              gate,
              card,
              authorId,
              Review.newBuilder()
                  .setGateId(gate.getId())
                  .setDigest(digest)
                  .addAllAuthorIds(authorIds)));
    }
  }

  private static Optional<String> editorOfRecord(WriteContext context, Card card) {
    return context
        .find(TableManager.TABLE, card.getTableId())
        .flatMap(table -> new RecordTable(table).find(context, card.getRecordId()))
        .map(TableRecord::getUpdaterId);
  }

  /** A card that nobody can be asked about is stuck, and whoever moved it is not refused. */
  private Review.Builder ask(
      WriteContext context, Gate gate, Card card, String askerId, Review.Builder review) {
    if (gate.getDisabled()) {
      return stuck(review, "Nobody was asked: the gate is switched off. Set it again");
    }
    ReviewContent content = ReviewContent.of(context, gate, card, records);
    if (!content.problem().isEmpty()) {
      return stuck(review, "Nobody was asked: " + content.problem());
    }
    Session.Builder session =
        Session.newBuilder()
            .setMessage(content.message())
            .addAllFiles(content.files())
            .addAllEditableFieldKeys(gate.getEditableFieldKeysList())
            .setCreatorId(askerId)
            .setTopic(gate.getTopic())
            .setCardId(card.getId())
            .setTableId(card.getTableId())
            .setRecordId(card.getRecordId())
            .setGateId(gate.getId())
            .setTerms(gate.getTerms());
    if (gate.getAsksAssignees()) {
      card.getAssigneeIdsList()
          .forEach(
              memberId -> session.getTermsBuilder().addSubjectsBuilder().setMemberId(memberId));
    }
    if (gate.getTerms().getQuorum().getBarsAsker()) {
      session.addAllBarredMemberIds(review.getAuthorIdsList());
    }
    Optional<String> problem = sessions.problemWithOpening(context, session.build());
    if (problem.isPresent()) {
      return stuck(review, "Nobody was asked: " + problem.get());
    }
    Session opened = sessions.open(context, session.build(), UnaryOperator.identity());
    ReviewRounds.add(
        context,
        opened,
        content.card().toBuilder().addAllAuthorIds(review.getAuthorIdsList()).build());
    return review.setState(ReviewState.REVIEW_STATE_WAITING).setSessionId(opened.getId());
  }

  private static Review.Builder stuck(Review.Builder review, String detail) {
    return review.setState(ReviewState.REVIEW_STATE_STUCK).setDetail(Texts.line(detail, 400));
  }

  private static void save(WriteContext context, Card card, Review.Builder review) {
    context.updateComputed(
        BoardStores.CARD, card.getBoardId(), card.toBuilder().setReview(review).build());
  }

  void withdraw(WriteContext context, Review review, String reason) {
    if (review.getState() == ReviewState.REVIEW_STATE_WAITING) {
      sessions.withdraw(context, review.getSessionId(), reason);
    }
  }

  /** Sends a card on, in the change that settles its session. */
  void settled(WriteContext context, Session session) {
    Predicate<Card> waitsForIt = any -> any.getReview().getSessionId().equals(session.getId());
    if (context.find(BoardStores.CARD, session.getCardId()).filter(waitsForIt).isEmpty()) {
      return;
    }
    // A sweep of its lane may not have reached it yet.
    update(context, session.getCardId(), "");
    Card card = context.get(BoardStores.CARD, session.getCardId());
    if (!waitsForIt.test(card)) {
      return;
    }
    Review.Builder review = card.getReview().toBuilder();
    Gate gate = context.get(GateManager.GATE, session.getGateId());
    Refusal misfit =
        session.hasAnswer() && gate.getAnswerTargetsCount() > 0
            ? context
                .inSavepoint(
                    () ->
                        fields.writeAnswer(context, gate, session.getCardId(), session.getAnswer()))
                .orElse(null)
            : null;
    if (misfit != null) {
      save(
          context, card, stuck(review, "The answer does not fit the card: " + misfit.getMessage()));
      return;
    }
    if (context.get(BoardStores.CARD, card.getId()).getVersion() != card.getVersion()) {
      // What the gate itself has written is no cause to ask again.
      card = context.get(BoardStores.CARD, card.getId());
      review.setDigest(ReviewDigest.of(context, gate, card, records));
    }
    GateRoute route = GateRoutes.of(gate, session).orElse(null);
    card = approvals.decide(context, card, gate, session, route == null ? "" : route.getLaneId());
    if (route == null) {
      String decision =
          session.getDecision().isEmpty() ? "" : " " + Texts.quote(session.getDecision());
      save(
          context,
          card,
          stuck(
              review,
              "The gate has no route for its outcome: "
                  + Enums.wordFor(session.getState())
                  + decision));
      return;
    }
    save(
        context,
        card,
        review
            .setState(ReviewState.REVIEW_STATE_DECIDED)
            .setTargetLaneId(route.getLaneId())
            .setTopic(route.getTopic()));
    if (boardOperations.roomIn(context, route.getLaneId()) > 0) {
      sendOn(context, card.getId(), route.getLaneId());
    }
  }

  /**
   * To refuse a gate's move would be to refuse the answer or the expiry, so the card sticks
   * instead.
   */
  private void sendOn(WriteContext context, String cardId, String laneId) {
    Card card = context.get(BoardStores.CARD, cardId);
    records
        .problemWithMove(context, card, laneId)
        .ifPresentOrElse(
            problem ->
                save(
                    context,
                    card,
                    stuck(card.getReview().toBuilder().clearTargetLaneId().clearTopic(), problem)),
            () -> boardOperations.move(context, cardId, laneId));
  }

  /** Sees to the cards in a lane whose gate has changed, and to those that wait to enter it. */
  void sweep(WriteContext context, String laneId) {
    Condition isStale =
        boardOperations
            .findLane(context, laneId)
            .flatMap(lane -> context.find(GateManager.GATE, laneId))
            .map(
                gate ->
                    DSL.and(
                        CARDS.ARCHIVED.isFalse(),
                        CARDS.DELETE_TIME.isNull(),
                        DSL.coalesce(CARDS.REVIEW_DIGEST, "")
                            .startsWith(ReviewDigest.markOf(gate))
                            .not()))
            .orElse(CARDS.REVIEW_STATE.isNotNull());
    inSteps(
        context,
        laneId,
        CARDS.LANE_ID.eq(laneId).and(isStale),
        Integer.MAX_VALUE,
        STEP_CARDS,
        cardId -> update(context, cardId, ""));
    admitWaiting(context, laneId);
  }

  /** Moves decided cards into a lane, from the top of their gate, while it has room. */
  void admitWaiting(WriteContext context, String laneId) {
    Condition waits =
        CARDS.REVIEW_TARGET_LANE_ID.eq(laneId).and(CARDS.LANE_ID.eq(CARDS.REVIEW_GATE_ID));
    int room = boardOperations.roomIn(context, laneId);
    if (room > 0) {
      // The session that each opens in another gate comes after this, and so is not counted here.
      int atOnce = context.get(BoardStores.LANE, laneId).getGated() ? 1 : STEP_CARDS;
      inSteps(
          context,
          laneId,
          waits,
          room,
          atOnce,
          cardId -> {
            update(context, cardId, "");
            if (context
                .get(BoardStores.CARD, cardId)
                .getReview()
                .getTargetLaneId()
                .equals(laneId)) {
              sendOn(context, cardId, laneId);
            }
            if (!context.get(BoardStores.CARD, cardId).getLaneId().equals(laneId)) {
              LaneSweepTask.schedule(context, laneId);
            }
          });
    }
  }

  private static void inSteps(
      WriteContext context,
      String laneId,
      Condition cards,
      int max,
      int atOnce,
      Consumer<String> step) {
    List<String> ids =
        context.inIndexOrder(
            () -> context.firstIds(BoardStores.CARD, cards, Math.min(max, atOnce + 1), CARDS.RANK));
    for (String id : ids) {

      if (context.isLarge() || ids.indexOf(id) == atOnce) {
        LaneSweepTask.schedule(context, laneId);
        return;
      }
      step.accept(id);
    }
  }
}
