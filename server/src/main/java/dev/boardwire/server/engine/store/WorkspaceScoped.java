package dev.boardwire.server.engine.store;

/** Something that is about one workspace, such as a read or a write. */
public interface WorkspaceScoped {
  String workspaceId();
}
