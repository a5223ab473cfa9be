package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.CreateWorkspaceResponse;
import dev.boardwire.v1.GetWorkspaceRequest;
import dev.boardwire.v1.GetWorkspaceResponse;
import dev.boardwire.v1.ListWorkspacesRequest;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.UpdateWorkspaceResponse;
import dev.boardwire.v1.Workspace;
import dev.boardwire.v1.WorkspaceServiceGrpc;
import java.util.concurrent.CompletableFuture;

/** Serves workspaces. */
public final class WorkspaceGrpcService implements RpcService {
  private final WriteExecutor writer;

  private final Paginator pages;
  private final WorkspaceManager workspaces;

  public WorkspaceGrpcService(WriteExecutor writer, Paginator pages, WorkspaceManager workspaces) {
    this.writer = writer;

    this.pages = pages;
    this.workspaces = workspaces;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(WorkspaceServiceGrpc.getGetWorkspaceMethod(), this::getWorkspace);
    rpcs.write(WorkspaceServiceGrpc.getUpdateWorkspaceMethod(), this::updateWorkspace);
    rpcs.list(WorkspaceServiceGrpc.getListWorkspacesMethod(), this::listWorkspaces);
    rpcs.async(WorkspaceServiceGrpc.getCreateWorkspaceMethod(), this::createWorkspace);
    rpcs.writeVoid(
        WorkspaceServiceGrpc.getDeleteWorkspaceMethod(),
        (context, request) -> WorkspaceManager.delete(context, request.getWorkspaceId()));
  }

  private GetWorkspaceResponse getWorkspace(ReadContext context, GetWorkspaceRequest request) {
    return GetWorkspaceResponse.newBuilder()
        .setWorkspace(context.get(AccessStores.WORKSPACE, context.workspaceId()))
        .build();
  }

  private UpdateWorkspaceResponse updateWorkspace(
      WriteContext context, UpdateWorkspaceRequest request) {
    String id = request.getWorkspace().getId();
    Workspace current =
        context.get(AccessStores.WORKSPACE, id.isEmpty() ? context.workspaceId() : id);
    context.checkVersion(request, current);
    Workspace edited =
        WorkspaceManager.EDITABLE
            .and("mail_channel_id")
            .apply(current, request.getWorkspace(), request.getUpdateMask());
    return UpdateWorkspaceResponse.newBuilder()
        .setWorkspace(context.update(AccessStores.WORKSPACE, "", WorkspaceManager.checked(edited)))
        .build();
  }

  private Paginator.Page<Workspace> listWorkspaces(
      ReadContext context, ListWorkspacesRequest request) {
    return pages.listAcrossWorkspaces(
        context, request, AccessStores.WORKSPACE, WORKSPACES.DELETE_TIME.isNull());
  }

  private CompletableFuture<CreateWorkspaceResponse> createWorkspace(
      Caller caller, CreateWorkspaceRequest request) {
    OpaqueSecret token = OpaqueSecret.generate(OpaqueSecret.API_TOKEN, Ids.next());
    return token.submit(
        writer,
        caller,
        request,
        context ->
            CreateWorkspaceResponse.newBuilder()
                .setWorkspace(workspaces.create(context, request, token))
                .setRevision(context.revision())
                .build(),
        response -> response.toBuilder().setAdminToken(token.text()).build());
  }
}
