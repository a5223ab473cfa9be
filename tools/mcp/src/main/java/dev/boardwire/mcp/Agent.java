package dev.boardwire.mcp;

import dev.boardwire.client.Boardwire;

/** Whom the tools act as. */
public interface Agent {
  /**
   * Returns a client with the agent's token. It may throw an exception that says why there is none.
   */
  Boardwire wire();

  /** Says how to let the agent onto a board, or is empty. */
  default String advice() {
    return "";
  }
}
