package dev.boardwire.bench.faults;

import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CLAIM_LAPSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_ANSWERED;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Replies;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.AnswerSessionResponse;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MoveCardResponse;
import dev.boardwire.v1.Session;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;

/** One client at work, which notes what it is told. */
final class Worker {
  /** The refusals that workers earn by racing each other, and by trying what is forbidden. */
  private static final Set<ErrorReason> EXPECTED =
      EnumSet.of(
          ERROR_REASON_LANE_FULL,
          ERROR_REASON_LANE_PROTECTED,
          ERROR_REASON_SESSION_SETTLED,
          ERROR_REASON_CLAIM_LAPSED);

  final String name;
  final Boardwire wire;
  final Random random;
  private final History history;
  private int count;

  Worker(String name, Boardwire wire, long seed, History history) {
    this.name = name;
    this.wire = wire;
    this.history = history;
    random = new Random(seed + name.hashCode());
  }

  String nextId() {
    return name + "-" + ++count;
  }

  <T> T any(List<T> things) {
    return things.get(random.nextInt(things.size()));
  }

  /** Sends a write under a new request id, which the SDK keeps through its retries. */
  @CanIgnoreReturnValue
  <R extends Message> Optional<R> write(Function<String, R> send) {
    String requestId = nextId();
    try {
      R response = send.apply(requestId);
      history.acknowledged.put(
          requestId,
          (Long) response.getField(response.getDescriptorForType().findFieldByName("revision")));
      return Optional.of(response);
    } catch (BoardwireException refusal) {
      if (!EXPECTED.contains(refusal.reason())) {
        throw refusal;
      }
      // A reply that comes too late is refused, and is itself recorded.
      if (refusal.reason() != ERROR_REASON_SESSION_SETTLED) {
        history.refused.add(requestId);
      }
      return Optional.empty();
    }
  }

  @CanIgnoreReturnValue
  Optional<Card> addCard(String laneId) {
    Optional<Card> card =
        write(
                id ->
                    wire.cards()
                        .create(
                            CreateCardRequest.newBuilder()
                                .setRequestId(id)
                                .setCard(Card.newBuilder().setLaneId(laneId).setTitle(id))
                                .build()))
            .map(CreateCardResponse::getCard);
    card.map(Card::getTitle).ifPresent(history.created::add);
    return card;
  }

  @CanIgnoreReturnValue
  Optional<Card> move(MoveCardRequest.Builder move) {
    return write(id -> wire.cards().move(move.setRequestId(id).build()))
        .map(MoveCardResponse::getCard);
  }

  @CanIgnoreReturnValue
  Optional<Session> answer(String sessionId, String choice) {
    Optional<Session> settled =
        write(
                id ->
                    wire.sessions()
                        .answer(
                            AnswerSessionRequest.newBuilder()
                                .setRequestId(id)
                                .setSessionId(sessionId)
                                .setReply(Replies.text(choice))
                                .build()))
            .map(AnswerSessionResponse::getSession);
    // What it asked for, and not what came back, is what must have been recorded.
    settled.ifPresent(
        session ->
            history.outcomes.add(new History.Outcome(sessionId, SESSION_STATE_ANSWERED, choice)));
    return settled;
  }

  /** Sends a write that nothing may refuse. */
  @CanIgnoreReturnValue
  <R extends Message> R mustWrite(Function<String, R> send) {
    return write(send).orElseThrow();
  }
}
