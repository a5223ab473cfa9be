package dev.boardwire.client;

import dev.boardwire.v1.Heartbeat;
import io.grpc.ClientCall;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;

/** A stream that asks the server for heartbeats, and keeps them from its listener. */
final class HeartbeatCall<Q, R> extends SimpleForwardingClientCall<Q, R> {
  HeartbeatCall(ClientCall<Q, R> call) {
    super(call);
  }

  @Override
  public void start(Listener<R> listener, Metadata headers) {
    headers.put(Heartbeat.HEADER, "true");
    super.start(
        new SimpleForwardingClientCallListener<>(listener) {
          @Override
          public void onMessage(R response) {
            if (Heartbeat.is(response)) {
              request(1);
            } else {
              super.onMessage(response);
            }
          }
        },
        headers);
  }
}
