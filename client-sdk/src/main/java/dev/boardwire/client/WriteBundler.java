package dev.boardwire.client;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.boardwire.v1.BundleServiceGrpc;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.MutationResult;
import dev.boardwire.v1.SendBundleRequest;
import dev.boardwire.v1.SendBundleResponse;
import dev.boardwire.v1.WriteOutcome;
import io.grpc.ClientCall;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.net.ConnectException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Sends the small writes of many threads in few calls. While a call is under way, writes are handed
 * to another thread, which sends all that have gathered by the time that it runs. So nothing waits
 * for a timer or for an answer, and a lone write goes as it is. Only a write's first try comes
 * here.
 */
final class WriteBundler {

  private static final int MAX_WRITES = 64;
  private static final int MAX_WRITE_BYTES = 8 * 1024;

  /** The writes that are always quick, since one holds up the answers of its whole bundle. */
  private static final Map<Descriptor, FieldDescriptor> FIELDS =
      Stream.of(
              "create_card",
              "update_card",
              "move_card",
              "create_comment",
              "create_check_item",
              "update_check_item",
              "create_record",
              "update_record",
              "upsert_record")
          .map(Mutation.getDescriptor()::findFieldByName)
          .collect(Collectors.toMap(FieldDescriptor::getMessageType, field -> field));

  private final BlockingQueue<UnaryCall<?, ?>> waiting = new LinkedBlockingQueue<>();
  private final AtomicBoolean isFlushPending = new AtomicBoolean();
  private final AtomicInteger underWay = new AtomicInteger();

  static boolean takes(Message request) {
    return FIELDS.containsKey(request.getDescriptorForType())
        && request.getSerializedSize() <= MAX_WRITE_BYTES;
  }

  void add(UnaryCall<?, ?> write) {
    if (underWay.get() == 0) {
      send(List.of(write));
      return;
    }
    waiting.add(write);
    if (!isFlushPending.getAndSet(true)) {
      Transport.POOL.execute(this::flush);
    }
  }

  @SuppressWarnings(
      "ThreadPriorityCheck") // Threads that were woken together get to add their writes first.
  private void flush() {
    Thread.yield();
    isFlushPending.set(false);
    List<UnaryCall<?, ?>> ready = new ArrayList<>();
    while (waiting.drainTo(ready, MAX_WRITES) > 0) {
      send(ready);
      ready.clear();
    }
  }

  private void ended() {
    underWay.decrementAndGet();
  }

  private void send(List<UnaryCall<?, ?>> ready) {
    underWay.incrementAndGet();
    List<UnaryCall<?, ?>> writes = ready.stream().filter(UnaryCall::isWanted).toList();
    try {
      if (writes.isEmpty()) {
        ended();
      } else if (writes.size() == 1) {
        writes.get(0).sendAlone(this::ended);
      } else {
        sendTogether(writes);
      }
    } catch (RuntimeException | Error failure) {
      writes.forEach(write -> write.fail(failure));
      ended();
    }
  }

  private void sendTogether(List<UnaryCall<?, ?>> writes) {
    SendBundleRequest.Builder bundle = SendBundleRequest.newBuilder();
    writes.forEach(
        write -> bundle.addWrites(Mutation.newBuilder().setField(fieldOf(write), write.request())));
    // The first has the earliest deadline.
    ClientCall<SendBundleRequest, SendBundleResponse> call =
        writes
            .get(0)
            .startInItsPlace(BundleServiceGrpc.getSendBundleMethod(), new Receiver(writes));
    call.request(2);
    call.sendMessage(bundle.build());
    call.halfClose();
  }

  private static FieldDescriptor fieldOf(UnaryCall<?, ?> write) {
    return requireNonNull(FIELDS.get(write.request().getDescriptorForType()));
  }

  private final class Receiver extends ClientCall.Listener<SendBundleResponse> {
    private final List<UnaryCall<?, ?>> writes;
    private List<WriteOutcome> outcomes = List.of();

    Receiver(List<UnaryCall<?, ?>> writes) {
      this.writes = writes;
    }

    @Override
    public void onMessage(SendBundleResponse response) {
      outcomes = response.getOutcomesList();
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      ended();
      for (int index = 0; index < writes.size(); index++) {
        UnaryCall<?, ?> write = writes.get(index);
        WriteOutcome outcome =
            index < outcomes.size() ? outcomes.get(index) : WriteOutcome.getDefaultInstance();
        if (outcome.hasResult()) {
          write.succeed(
              outcome
                  .getResult()
                  .getField(
                      MutationResult.getDescriptor().findFieldByName(fieldOf(write).getName())));
        } else if (!outcome.getStatus().isEmpty()
            && statusOf(outcome) instanceof StatusRuntimeException refusal
            && refusal.getStatus().getCode() != Status.Code.UNAUTHENTICATED) {
          write.onClose(refusal.getStatus(), requireNonNull(refusal.getTrailers()));
        } else {
          // Whatever has kept it from an outcome, it meets that by itself, and retries as it would
          // have.
          write.sendAgainAlone(!(status.getCause() instanceof ConnectException));
        }
      }
    }
  }

  private static Exception statusOf(WriteOutcome outcome) {
    try {
      return StatusProto.toStatusRuntimeException(
          com.google.rpc.Status.parseFrom(outcome.getStatus()));
    } catch (InvalidProtocolBufferException unreadable) {
      return unreadable;
    }
  }
}
