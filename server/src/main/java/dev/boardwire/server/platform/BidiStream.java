package dev.boardwire.server.platform;

import org.jspecify.annotations.Nullable;

/** The answering side of a stream whose requests are taken one at a time. */
public interface BidiStream<R> {
  /** Receives the requests of a stream. */
  interface Listener<Q> {
    void onRequest(Q request);

    /** Notes that no more requests will come. */
    void onEnd();
  }

  void send(R response);

  /** Asks for one more request, which comes only while the other side reads its responses. */
  void readNext();

  /** Ends the stream, with a failure if there is one. */
  void end(@Nullable Throwable failure);
}
