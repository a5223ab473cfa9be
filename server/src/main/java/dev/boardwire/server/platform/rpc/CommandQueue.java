package dev.boardwire.server.platform.rpc;

import dev.boardwire.server.platform.Refusal;
import java.util.Optional;

/**
 * The queue in which commands wait. It is asked first, so that no request is read only to be turned
 * away.
 */
public interface CommandQueue {
  /** Returns why a command of this workspace would be refused now, if it would. */
  Optional<Refusal> refusalFor(String workspaceId);
}
