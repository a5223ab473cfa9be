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
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Sends the small writes of many threads in few calls. Those that come while two calls are under
 * way go together as the next, so nothing waits for a timer, and a lone write goes as it is. Only a
 * write's first try comes here.
 */
final class WriteBundler {
  /** With two under way, the server reads one while it stores the other. */
  private static final int MAX_CALLS = 2;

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

  private List<UnaryCall<?, ?>> waiting = new ArrayList<>();
  private int calls;

  static boolean takes(Message request) {
    return FIELDS.containsKey(request.getDescriptorForType())
        && request.getSerializedSize() <= MAX_WRITE_BYTES;
  }

  void add(UnaryCall<?, ?> write) {
    List<UnaryCall<?, ?>> ready;
    synchronized (this) {
      waiting.add(write);
      ready = take();
    }
    send(ready);
  }

  /**
   * A full bundle does not wait, so that the server sees and can refuse a load that is too much for
   * it.
   */
  private synchronized List<UnaryCall<?, ?>> take() {
    if (waiting.isEmpty() || (calls >= MAX_CALLS && waiting.size() < MAX_WRITES)) {
      return List.of();
    }
    List<UnaryCall<?, ?>> ready = waiting;
    waiting = new ArrayList<>();
    calls++;
    return ready;
  }

  private void ended() {
    List<UnaryCall<?, ?>> ready;
    synchronized (this) {
      calls--;
      ready = take();
    }
    send(ready);
  }

  private void send(List<UnaryCall<?, ?>> ready) {
    if (ready.isEmpty()) {
      return;
    }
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
