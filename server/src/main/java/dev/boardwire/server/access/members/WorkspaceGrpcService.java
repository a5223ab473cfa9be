package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.CreateWorkspaceResponse;
import dev.boardwire.v1.DeleteWorkspaceRequest;
import dev.boardwire.v1.DeleteWorkspaceResponse;
import dev.boardwire.v1.GetWorkspaceRequest;
import dev.boardwire.v1.GetWorkspaceResponse;
import dev.boardwire.v1.ListWorkspacesRequest;
import dev.boardwire.v1.ListWorkspacesResponse;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.UpdateWorkspaceResponse;
import dev.boardwire.v1.Workspace;
import dev.boardwire.v1.WorkspaceServiceGrpc;
import io.grpc.stub.StreamObserver;

/** Serves workspaces. */
public final class WorkspaceGrpcService extends WorkspaceServiceGrpc.WorkspaceServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final WorkspaceManager workspaces;

  public WorkspaceGrpcService(
      WriteExecutor writer, ReadExecutor reader, Paginator pages, WorkspaceManager workspaces) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.workspaces = workspaces;
  }

  @Override
  public void getWorkspace(
      GetWorkspaceRequest request, StreamObserver<GetWorkspaceResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetWorkspaceResponse.newBuilder()
                .setWorkspace(reading.get(AccessStores.WORKSPACE, reading.workspaceId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void updateWorkspace(
      UpdateWorkspaceRequest request, StreamObserver<UpdateWorkspaceResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          String id = request.getWorkspace().getId();
          Workspace current =
              change.get(AccessStores.WORKSPACE, id.isEmpty() ? change.workspaceId() : id);
          change.checkVersion(request, current);
          Workspace edited =
              WorkspaceManager.EDITABLE
                  .and("mail_channel_id")
                  .apply(current, request.getWorkspace(), request.getUpdateMask());
          return UpdateWorkspaceResponse.newBuilder()
              .setWorkspace(
                  change.update(AccessStores.WORKSPACE, "", WorkspaceManager.checked(edited)))
              .setRevision(change.revision())
              .build();
        });
  }

  @Override
  public void listWorkspaces(
      ListWorkspacesRequest request, StreamObserver<ListWorkspacesResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.listAcrossWorkspaces(
                  reading, request, AccessStores.WORKSPACE, WORKSPACES.DELETE_TIME.isNull());
          return ListWorkspacesResponse.newBuilder()
              .addAllWorkspaces(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void createWorkspace(
      CreateWorkspaceRequest request, StreamObserver<CreateWorkspaceResponse> responses) {
    OpaqueSecret token = OpaqueSecret.generate(OpaqueSecret.API_TOKEN, Ids.next());
    token.reply(
        writer,
        request,
        responses,
        "admin_token",
        change ->
            CreateWorkspaceResponse.newBuilder()
                .setWorkspace(workspaces.create(change, request, token))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteWorkspace(
      DeleteWorkspaceRequest request, StreamObserver<DeleteWorkspaceResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          WorkspaceManager.delete(change, request.getWorkspaceId());
          return DeleteWorkspaceResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
