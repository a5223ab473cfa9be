package dev.boardwire.client;

/**
 * Applies commits that are given as whole requests. {@link Boardwire#commit} builds one step by
 * step.
 */
public final class CommitClient extends CommitCalls {
  CommitClient(Transport transport) {
    super(transport);
  }
}
