package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Review;
import dev.boardwire.v1.ReviewState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import dev.boardwire.v1.TableRecord;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jooq.Condition;
import org.jooq.impl.DSL;
import tools.jackson.databind.JsonNode;

/** Keeps each card's review true to the card and its gate, and moves it once it is decided. */
public final class ReviewManager {
  /** What is beyond so many cards of a lane is left to a {@link LaneSweepTask task}. */
  private static final int STEP_CARDS = 20;

  private final SessionManager sessions;
  private final BoardOperations workflow;
  private final CardRecords records;
  private final CardApprovals approvals;

  public ReviewManager(SessionManager sessions, BoardOperations workflow, CardRecords records) {
    this.sessions = sessions;
    this.workflow = workflow;
    this.records = records;
    approvals = new CardApprovals(records);
  }

  /**
   * Asks about a card, asks afresh or stops asking, if its review no longer fits it.
   *
   * @param authorId the member whose doing that would be, or the empty string
   */
  void update(WriteContext change, String cardId, String authorId) {
    Card card = change.get(BoardStores.CARD, cardId);
    boolean isGated = change.get(BoardStores.LANE, card.getLaneId()).getGated();
    Review current = card.getReview();
    if (!isGated && !card.hasReview()) {
      return;
    }
    boolean isInView = !card.getArchived() && workflow.findCard(change, cardId).isPresent();
    boolean hasStayed = current.getGateId().equals(card.getLaneId());
    if (!isGated || !isInView) {
      withdraw(
          change,
          current,
          !isInView
              ? "The card was archived or deleted"
              : hasStayed ? "The gate was removed" : "The card left the gate");
      change.derive(BoardStores.CARD, card.getBoardId(), card.toBuilder().clearReview().build());
      return;
    }
    Gate gate = change.get(GateManager.GATE, card.getLaneId());
    ReviewContent showing = ReviewContent.of(change, gate, card, records);
    if (!showing.digest().equals(current.getDigest())) {
      withdraw(
          change,
          current,
          hasStayed
              ? "The card or its gate changed, so it is asked about afresh"
              : "The card left the gate");
      Set<String> authorIds = new LinkedHashSet<>(current.getAuthorIdsList());
      authorIds.add(authorId.isEmpty() && !card.hasReview() ? card.getUpdaterId() : authorId);
      authorIds.add(authorId.isEmpty() ? "" : change.rights().impersonatorId());
      if (change.caller().memberId().isEmpty()) {
        // The server moves or rewrites a card that is catching up with its record.
        editorOfRecord(change, card).ifPresent(authorIds::add);
      }
      authorIds.remove("");
      save(
          change,
          card,
          ask(
              change,
              gate,
              card,
              showing,
              authorId,
              Review.newBuilder()
                  .setGateId(gate.getId())
                  .setDigest(showing.digest())
                  .addAllAuthorIds(authorIds)));
    }
  }

  private static Optional<String> editorOfRecord(WriteContext change, Card card) {
    return change
        .find(TableManager.TABLE, card.getTableId())
        .flatMap(table -> new RecordTable(table).find(change, card.getRecordId()))
        .map(TableRecord::getUpdaterId);
  }

  /** A card that nobody can be asked about is stuck, and whoever moved it is not refused. */
  private Review.Builder ask(
      WriteContext change,
      Gate gate,
      Card card,
      ReviewContent showing,
      String askerId,
      Review.Builder review) {
    if (!showing.isWhole() && gate.getProtectedLaneIdsCount() > 0) {
      return stuck(
          review,
          "Nobody was asked: the card has over %d KiB, which cannot all be shown. Shorten it"
              .formatted(ReviewContent.MOST_BYTES / Limits.KIBIBYTE));
    }
    Session.Builder session =
        Session.newBuilder()
            .setMessage(showing.message())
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
    return sessions
        .objectionToOpening(change, session.build())
        .map(objection -> stuck(review, "Nobody was asked: " + objection))
        .orElseGet(
            () ->
                review
                    .setState(ReviewState.REVIEW_STATE_WAITING)
                    .setSessionId(
                        sessions.open(change, session.build(), UnaryOperator.identity()).getId()));
  }

  private static Review.Builder stuck(Review.Builder review, String detail) {
    return review.setState(ReviewState.REVIEW_STATE_STUCK).setDetail(Texts.line(detail, 400));
  }

  private static void save(WriteContext change, Card card, Review.Builder review) {
    change.derive(BoardStores.CARD, card.getBoardId(), card.toBuilder().setReview(review).build());
  }

  void withdraw(WriteContext change, Review review, String reason) {
    if (review.getState() == ReviewState.REVIEW_STATE_WAITING) {
      sessions.withdraw(change, review.getSessionId(), reason);
    }
  }

  /** Sends a card on, in the change that settles its session. */
  void settled(WriteContext change, Session session) {
    Predicate<Card> waitsForIt = any -> any.getReview().getSessionId().equals(session.getId());
    if (change.find(BoardStores.CARD, session.getCardId()).filter(waitsForIt).isEmpty()) {
      return;
    }
    // A sweep of its lane may not have reached it yet.
    update(change, session.getCardId(), "");
    Card card = change.get(BoardStores.CARD, session.getCardId());
    if (!waitsForIt.test(card)) {
      return;
    }
    Review.Builder review = card.getReview().toBuilder();
    Gate gate = change.get(GateManager.GATE, session.getGateId());
    Refusal misfit = writeAnswer(change, gate, session).orElse(null);
    if (misfit != null) {
      save(change, card, stuck(review, "The answer does not fit the card: " + misfit.getMessage()));
      return;
    }
    if (change.get(BoardStores.CARD, card.getId()).getVersion() != card.getVersion()) {
      // What the gate itself has written is no cause to ask again.
      card = change.get(BoardStores.CARD, card.getId());
      review.setDigest(ReviewContent.of(change, gate, card, records).digest());
      ApprovedContentGuard.allowEdit(change, card);
    }
    GateRoute route = routeOf(gate, session).orElse(null);
    card = approvals.decided(change, card, gate, session, route == null ? "" : route.getLaneId());
    if (route == null) {
      String decision =
          session.getDecision().isEmpty() ? "" : " " + Texts.quote(session.getDecision());
      save(
          change,
          card,
          stuck(
              review,
              "The gate has no route for its outcome: "
                  + OutcomeText.wordFor(session.getState())
                  + decision));
      return;
    }
    save(
        change,
        card,
        review
            .setState(ReviewState.REVIEW_STATE_DECIDED)
            .setTargetLaneId(route.getLaneId())
            .setTopic(route.getTopic()));
    if (workflow.roomIn(change, route.getLaneId()) > 0) {
      sendOn(change, card.getId(), route.getLaneId());
    }
  }

  /**
   * To refuse a gate's move would be to refuse the answer or the expiry, so the card sticks
   * instead.
   */
  private void sendOn(WriteContext change, String cardId, String laneId) {
    Card card = change.get(BoardStores.CARD, cardId);
    records
        .objectionToMove(change, card, laneId)
        .ifPresentOrElse(
            objection ->
                save(
                    change,
                    card,
                    stuck(
                        card.getReview().toBuilder().clearTargetLaneId().clearTopic(), objection)),
            () -> workflow.move(change, cardId, laneId));
  }

  /**
   * Writes an answer to the card, or returns why it does not fit. A property that the answer lacks
   * leaves its field as it is.
   */
  private Optional<Refusal> writeAnswer(WriteContext change, Gate gate, Session session) {
    if (!session.hasAnswer() || gate.getAnswerTargetsCount() == 0) {
      return Optional.empty();
    }
    JsonNode whole = toJson(session.getAnswer());
    Map<String, FieldValue> values = new LinkedHashMap<>();
    for (AnswerTarget target : gate.getAnswerTargetsList()) {
      JsonNode part = target.getProperty().isEmpty() ? whole : whole.path(target.getProperty());
      if (!part.isMissingNode()) {
        values.put(target.getFieldKey(), FieldValues.of(part));
      }
    }
    return values.isEmpty()
        ? Optional.empty()
        : change.inSavepoint(() -> workflow.setValues(change, session.getCardId(), values));
  }

  private static JsonNode toJson(ReplyValue answer) {
    if (answer.hasJson()) {
      return Json.read("answer", answer.getJson());
    }
    return answer.hasChoices()
        ? Json.array(answer.getChoices().getValuesList())
        : Json.text(answer.getText());
  }

  private static Optional<GateRoute> routeOf(Gate gate, Session session) {
    List<Predicate<GateRoute>> closestFirst =
        List.of(
            route -> route.getExpired() && session.getState() == SessionState.SESSION_STATE_EXPIRED,
            route -> route.getFailed() && session.getState() == SessionState.SESSION_STATE_FAILED,
            route -> route.hasDecision() && route.getDecision().equals(session.getDecision()),
            route -> route.getAnswered() && session.hasAnswer());
    return closestFirst.stream()
        .flatMap(fits -> gate.getRoutesList().stream().filter(fits))
        .findFirst();
  }

  /** Sees to the cards in a lane whose gate has changed, and to those that wait to enter it. */
  void sweep(WriteContext change, String laneId) {
    Condition isStale =
        workflow
            .findLane(change, laneId)
            .flatMap(lane -> change.find(GateManager.GATE, laneId))
            .map(
                gate ->
                    DSL.and(
                        CARDS.ARCHIVED.isFalse(),
                        CARDS.DELETE_TIME.isNull(),
                        DSL.coalesce(CARDS.REVIEW_DIGEST, "")
                            .startsWith(ReviewContent.markOf(gate))
                            .not()))
            .orElse(CARDS.REVIEW_STATE.isNotNull());
    inSteps(
        change,
        laneId,
        CARDS.LANE_ID.eq(laneId).and(isStale),
        Integer.MAX_VALUE,
        STEP_CARDS,
        cardId -> update(change, cardId, ""));
    admitWaiting(change, laneId);
  }

  /** Moves decided cards into a lane, from the top of their gate, while it has room. */
  void admitWaiting(WriteContext change, String laneId) {
    Condition waits =
        CARDS.REVIEW_TARGET_LANE_ID.eq(laneId).and(CARDS.LANE_ID.eq(CARDS.REVIEW_GATE_ID));
    int room = workflow.roomIn(change, laneId);
    if (room > 0) {
      // The session that each opens in another gate comes after this, and so is not counted here.
      int atOnce = change.get(BoardStores.LANE, laneId).getGated() ? 1 : STEP_CARDS;
      inSteps(
          change,
          laneId,
          waits,
          room,
          atOnce,
          cardId -> {
            update(change, cardId, "");
            if (change.get(BoardStores.CARD, cardId).getReview().getTargetLaneId().equals(laneId)) {
              sendOn(change, cardId, laneId);
            }
            if (!change.get(BoardStores.CARD, cardId).getLaneId().equals(laneId)) {
              LaneSweepTask.schedule(change, laneId);
            }
          });
    }
  }

  private static void inSteps(
      WriteContext change,
      String laneId,
      Condition cards,
      int most,
      int atOnce,
      Consumer<String> step) {
    List<String> ids =
        change.firstIds(BoardStores.CARD, cards, Math.min(most, atOnce + 1), CARDS.RANK);
    for (String id : ids) {

      if (change.isLarge() || ids.indexOf(id) == atOnce) {
        LaneSweepTask.schedule(change, laneId);
        return;
      }
      step.accept(id);
    }
  }
}
