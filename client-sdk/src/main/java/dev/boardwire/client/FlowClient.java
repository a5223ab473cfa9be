package dev.boardwire.client;

/** Measures how work moves through a board. */
public final class FlowClient extends FlowCalls {
  FlowClient(Transport transport) {
    super(transport);
  }
}
