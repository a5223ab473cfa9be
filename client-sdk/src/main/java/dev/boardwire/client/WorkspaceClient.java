package dev.boardwire.client;

import dev.boardwire.v1.GetWorkspaceRequest;
import dev.boardwire.v1.Workspace;

/** Reads and changes the workspace and, for the operator, creates others. */
public final class WorkspaceClient extends WorkspaceCalls {
  WorkspaceClient(Transport transport) {
    super(transport);
  }

  /** Reads the caller's workspace. */
  public Workspace get() {
    return get(GetWorkspaceRequest.getDefaultInstance()).getWorkspace();
  }
}
