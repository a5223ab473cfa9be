package dev.boardwire.server.asking.sessions;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.feed.FeedProjection;
import dev.boardwire.v1.AwaitSessionResponse;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Session;
import java.util.ArrayList;
import java.util.List;

/**
 * Shows the feed as one session: as it is at first, then after each change, until it is settled.
 */
final class SessionProjection implements FeedProjection<AwaitSessionResponse> {
  private Session session;
  private boolean started;

  SessionProjection(Session session) {
    this.session = session;
  }

  @Override
  public List<AwaitSessionResponse> show(List<ByteString> changes, long position) {
    List<AwaitSessionResponse> responses = new ArrayList<>();
    if (!started || changes.isEmpty()) {
      AwaitSessionResponse.Builder response =
          AwaitSessionResponse.newBuilder().setRevision(position);
      responses.add((started ? response : response.setSession(session)).build());
      started = true;
    }
    for (ByteString bytes : changes) {
      var change = FeedProjection.parse(bytes);
      for (Event event : change.getEventsList()) {
        if (!isComplete()) {
          session = event.getResource().getSession();
          responses.add(
              AwaitSessionResponse.newBuilder()
                  .setSession(session)
                  .setRevision(change.getRevision())
                  .build());
        }
      }
    }
    // Only its state is needed from here on, and a stream can wait for months.
    session = Session.newBuilder().setState(session.getState()).build();
    return responses;
  }

  @Override
  public boolean needsCheckpoints() {
    return false;
  }

  @Override
  public boolean isComplete() {
    return !SessionManager.isOpen(session);
  }
}
