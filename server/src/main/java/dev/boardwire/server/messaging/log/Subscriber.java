package dev.boardwire.server.messaging.log;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeResponse;
import io.grpc.stub.ServerCallStreamObserver;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;

/** An open subscription. It is sent more only while its stream is ready, so it holds no buffer. */
final class Subscriber {
  private static final Duration CHECKPOINT = Duration.ofSeconds(1);
  private static final Duration STALL = Duration.ofSeconds(5);
  private static final Duration HEARTBEAT = Duration.ofSeconds(15);

  private final Caller caller;
  private final List<String> topics;
  private final ServerCallStreamObserver<SubscribeResponse> responses;
  private final SendBudget.SendShare share;
  private Rights rights;
  private List<String> patterns;
  private long position;
  private long announced;
  private long sentNanos;
  private long servedNanos = System.nanoTime();
  private boolean hasEnded;

  Subscriber(
      ReadContext context,
      List<String> topics,
      long position,
      ServerCallStreamObserver<SubscribeResponse> responses,
      SendBudget.SendShare share) {
    caller = context.caller();
    rights = context.rights();
    patterns = TopicRights.requireReadable(rights, "topics", topics);
    this.topics = topics;
    this.position = position;
    this.responses = responses;
    this.share = share;
  }

  String workspaceId() {
    return caller.workspaceId();
  }

  synchronized long position() {
    return position;
  }

  /** The time of the subscriber's last turn. */
  synchronized long servedNanos() {
    return servedNanos;
  }

  synchronized boolean isReady() {
    return !hasEnded && responses.isReady();
  }

  /** Checks its rights and its position afresh, and tells whether it goes on. */
  synchronized boolean review(Function<Caller, Rights> admissions, MessageLog.SequenceRange span) {
    try {
      Rights present = admissions.apply(caller);
      if (!present.equals(rights)) {
        patterns = TopicRights.requireReadable(present, "topics", topics);
        rights = present;
      }
      span.requireKept(position);
    } catch (Refusal refusal) {
      end(refusal);
    }
    if (hasEnded || responses.isCancelled()) {
      share.set(0);
      return false;
    }
    long silence = System.nanoTime() - sentNanos;
    if (responses.isReady()) {
      share.set(0);
      if (silence > (position > announced ? CHECKPOINT : HEARTBEAT).toNanos()) {
        send(List.of());
      }
    } else if (silence > STALL.toNanos()) {
      share.markStalled();
    }
    return true;
  }

  synchronized void deliver(MessageLog.MessagePage page) {
    List<StoredMessage> visible =
        page.messages().stream()
            .filter(
                message ->
                    Topics.anyMeets(patterns, message.getTopic())
                        && rights.mayRead(message.getTopic()))
            .toList();
    position = page.through();
    servedNanos = System.nanoTime();
    if (!visible.isEmpty()) {
      send(visible);
    }
  }

  synchronized void send(List<StoredMessage> messages) {
    if (!hasEnded) {
      SubscribeResponse response =
          SubscribeResponse.newBuilder().addAllMessages(messages).setPosition(position).build();
      responses.onNext(response);
      share.set(responses.isReady() ? 0 : response.getSerializedSize());
      announced = position;
      sentNanos = System.nanoTime();
    }
  }

  synchronized void end(Refusal reason) {
    if (!hasEnded) {
      hasEnded = true;
      responses.onError(reason);
    }
  }
}
