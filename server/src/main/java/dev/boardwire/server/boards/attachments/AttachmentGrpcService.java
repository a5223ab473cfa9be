package dev.boardwire.server.boards.attachments;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.content.files.FileSender;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.DeleteAttachmentRequest;
import dev.boardwire.v1.DownloadAttachmentRequest;
import dev.boardwire.v1.DownloadAttachmentResponse;
import dev.boardwire.v1.GetAttachmentRequest;
import dev.boardwire.v1.UpdateAttachmentRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import dev.boardwire.v1.UploadAttachmentResponse;
import io.grpc.stub.StreamObserver;
import java.util.HexFormat;
import java.util.List;

/** Serves the files of attachments. */
public final class AttachmentGrpcService implements RpcService, AutoCloseable {
  private static final UploadReceiver.Limit LIMIT =
      new UploadReceiver.Limit(
          Limits.FILE_BYTES,
          "An attachment can be at most " + Limits.FILE_BYTES / Limits.MEBIBYTE + " MiB");

  private final WriteExecutor writer;

  private final Paginator pages;
  private final AttachmentResource attachments;
  private final UploadReceiver uploads;
  private final FileStore files;
  private final FileSender sender;
  private final WorkerPool workers = new WorkerPool("uploads", 2);

  public AttachmentGrpcService(
      WriteExecutor writer,
      Paginator pages,
      AttachmentResource attachments,
      UploadReceiver uploads,
      FileStore files,
      FileSender sender) {
    this.sender = sender;
    this.writer = writer;

    this.pages = pages;
    this.attachments = attachments;
    this.uploads = uploads;
    this.files = files;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.receive(AttachmentServiceGrpc.getUploadAttachmentMethod(), this::uploadAttachment);
    rpcs.stream(AttachmentServiceGrpc.getDownloadAttachmentMethod(), this::downloadAttachment);

    ResourceRpcs<Attachment> standard = new ResourceRpcs<>(rpcs, attachments);
    standard.create(
        AttachmentServiceGrpc.getCreateAttachmentMethod(),
        CreateAttachmentRequest::getAttachment,
        CreateAttachmentRequest::getAttachmentId);
    standard.get(
        AttachmentServiceGrpc.getGetAttachmentMethod(), GetAttachmentRequest::getAttachmentId);
    standard.list(AttachmentServiceGrpc.getListAttachmentsMethod(), pages);
    standard.update(
        AttachmentServiceGrpc.getUpdateAttachmentMethod(),
        UpdateAttachmentRequest::getAttachment,
        UpdateAttachmentRequest::getUpdateMask);
    standard.delete(
        AttachmentServiceGrpc.getDeleteAttachmentMethod(),
        DeleteAttachmentRequest::getAttachmentId);
  }

  private StreamObserver<UploadAttachmentRequest> uploadAttachment(
      StreamObserver<UploadAttachmentResponse> responses) {
    return uploads.receive(
        new UploadReceiver.UploadKind<>(
            UploadAttachmentRequest.getDefaultInstance(),
            UploadAttachmentResponse.getDefaultInstance(),
            LIMIT,
            workers,
            (context, first) -> {
              attachments.authorizeParentOf(context, first.getAttachment());
              Texts.require("attachment.name", first.getAttachment().getName());
            },
            this::attach),
        responses);
  }

  private UploadAttachmentResponse attach(
      UploadReceiver.ReceivedUpload<UploadAttachmentRequest> arrived) {
    UploadAttachmentRequest request = arrived.request();
    String sha256 = HexFormat.of().formatHex(request.getChunk().toByteArray());
    if (!request.getSha256().isEmpty() && !request.getSha256().equals(sha256)) {
      throw Refusal.invalid("sha256", "is not that of the file which arrived, " + sha256);
    }
    String workspaceId = arrived.caller().workspaceId();
    return files.releasingOnFailure(
        workspaceId,
        List.of(sha256),
        () -> {
          long bytes = files.put(workspaceId, sha256, arrived.file());
          return WorkerPool.await(
              writer.submit(
                  arrived.caller(),
                  request,
                  context ->
                      UploadAttachmentResponse.newBuilder()
                          .setAttachment(
                              attachments.addFile(context, request.getAttachment(), sha256, bytes))
                          .setRevision(context.revision())
                          .build()));
        });
  }

  private void downloadAttachment(
      DownloadAttachmentRequest request, StreamObserver<DownloadAttachmentResponse> responses) {
    sender.stream(
        responses,
        request.getOffset(),
        context -> {
          Attachment file = attachments.getFile(context, request.getAttachmentId());
          return new FileSender.ReadableFile<>(
              file.getSha256(),
              file.getSizeBytes(),
              DownloadAttachmentResponse.newBuilder().setAttachment(file).build());
        },
        chunk -> DownloadAttachmentResponse.newBuilder().setChunk(chunk).build());
  }

  @Override
  public void close() {
    workers.close();
  }
}
