package dev.boardwire.server.engine.feed;

import com.google.protobuf.ByteString;
import java.util.List;

/** The destination of a watcher's changes. One thread at a time calls it, and it must not block. */
public interface WatchSink {
  /** Sets what runs when it can take more, or is over. */
  void onChange(Runnable action);

  boolean isReady();

  /** Tells whether it wants to hear that the position has moved, even with nothing to send. */
  boolean needsCheckpoints();

  boolean isOver();

  /** Takes the serialised changes up to a position, and returns how many bytes that holds on to. */
  int send(List<ByteString> changes, long position);

  void end(Throwable failure);
}
