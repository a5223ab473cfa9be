package dev.boardwire.client;

import dev.boardwire.v1.AwaitSessionRequest;
import dev.boardwire.v1.AwaitSessionResponse;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionServiceGrpc;
import dev.boardwire.v1.SessionState;
import io.grpc.MethodDescriptor;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** The states of one session, each once, until it is settled. */
final class SessionSource implements Source<AwaitSessionRequest, AwaitSessionResponse> {
  private final String sessionId;
  private final Consumer<Session> listener;
  private volatile long version;

  SessionSource(String sessionId, Consumer<Session> listener) {
    this.sessionId = sessionId;
    this.listener = listener;
  }

  @Override
  public MethodDescriptor<AwaitSessionRequest, AwaitSessionResponse> method() {
    return SessionServiceGrpc.getAwaitSessionMethod();
  }

  /** It needs no position, since every stream starts with the session as it is. */
  @Override
  public AwaitSessionRequest request(OptionalLong position) {
    return AwaitSessionRequest.newBuilder().setSessionId(sessionId).build();
  }

  @Override
  public void deliver(AwaitSessionResponse response, Subscription subscription) {
    Session session = response.getSession();
    boolean isSettled =
        response.hasSession() && session.getState() != SessionState.SESSION_STATE_OPEN;
    if (isSettled || session.getVersion() > version) {
      version = session.getVersion();
      listener.accept(session);
    }
    subscription.advanceTo(response.getRevision());
    if (isSettled) {
      subscription.close();
    }
  }
}
