package dev.boardwire.server.engine.feed;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import java.util.List;

/** Turns the feed into the responses of one stream. One thread at a time uses it. */
public interface FeedProjection<R extends Message> {
  /**
   * Returns what to send for the next changes, which are serialised. It is first called with none,
   * and again so at each checkpoint.
   *
   * @param position the revision up to which nothing else is in the scope
   */
  List<R> show(List<ByteString> changes, long position);

  /** Tells whether its client resumes from a position, and so wants to hear when that moves. */
  default boolean needsCheckpoints() {
    return true;
  }

  /** Tells whether the stream has said all that it has to. */
  default boolean isComplete() {
    return false;
  }

  static dev.boardwire.v1.Change parse(ByteString change) {
    try {
      return dev.boardwire.v1.Change.parseFrom(change);
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A log entry is damaged", exception);
    }
  }
}
