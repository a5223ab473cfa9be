package dev.boardwire.server.messaging.exports;

import static dev.boardwire.server.platform.schema.Tables.EXPORTS;

import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.v1.AcknowledgeExportRequest;
import dev.boardwire.v1.AcknowledgeExportResponse;
import dev.boardwire.v1.ConsumeExportRequest;
import dev.boardwire.v1.ConsumeExportResponse;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.CreateExportResponse;
import dev.boardwire.v1.DeleteExportRequest;
import dev.boardwire.v1.DeleteExportResponse;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportServiceGrpc;
import dev.boardwire.v1.GetExportRequest;
import dev.boardwire.v1.GetExportResponse;
import dev.boardwire.v1.ListExportsRequest;
import dev.boardwire.v1.ListExportsResponse;
import dev.boardwire.v1.RewindExportRequest;
import dev.boardwire.v1.RewindExportResponse;
import dev.boardwire.v1.UpdateExportRequest;
import dev.boardwire.v1.UpdateExportResponse;
import io.grpc.stub.StreamObserver;
import org.jooq.DSLContext;

/** Serves exports. */
public final class ExportGrpcService extends ExportServiceGrpc.ExportServiceImplBase {
  private final DSLContext sql;
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final WatchOpener watches;
  private final ExportManager exports;

  public ExportGrpcService(
      Database database,
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      WatchOpener watches,
      ExportManager exports) {
    this.sql = database.sql();
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.watches = watches;
    this.exports = exports;
  }

  @Override
  public void createExport(
      CreateExportRequest request, StreamObserver<CreateExportResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateExportResponse.newBuilder()
                .setExport(exports.create(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getExport(GetExportRequest request, StreamObserver<GetExportResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetExportResponse.newBuilder()
                .setExport(
                    ExportCursors.withProgress(
                        reading, ExportManager.get(reading, request.getExportId())))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listExports(
      ListExportsRequest request, StreamObserver<ListExportsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Paginator.Page<Export> page =
              pages.list(
                  reading,
                  request,
                  ExportManager.EXPORT,
                  ExportManager.visibleTo(reading),
                  EXPORTS.CREATE_TIME);
          return ListExportsResponse.newBuilder()
              .addAllExports(
                  page.items().stream()
                      .map(export -> ExportCursors.withProgress(reading, export))
                      .toList())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateExport(
      UpdateExportRequest request, StreamObserver<UpdateExportResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateExportResponse.newBuilder()
                .setExport(exports.update(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void rewindExport(
      RewindExportRequest request, StreamObserver<RewindExportResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            RewindExportResponse.newBuilder()
                .setExport(ExportManager.rewind(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteExport(
      DeleteExportRequest request, StreamObserver<DeleteExportResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          exports.delete(change, request);
          return DeleteExportResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void consumeExport(
      ConsumeExportRequest request, StreamObserver<ConsumeExportResponse> responses) {
    watches.open(responses, reading -> ExportProjection.plan(reading, request));
  }

  @Override
  public void acknowledgeExport(
      AcknowledgeExportRequest request, StreamObserver<AcknowledgeExportResponse> responses) {
    reader.replyAfter(
        responses,
        reading -> {
          Export export = ExportManager.getConsumed(reading, request.getExportId());
          if (request.getRevision() > reading.revision()) {
            throw Refusal.invalid("revision", "is past the newest, which is " + reading.revision());
          }
          return ExportCursors.Key.of(reading, export);
        },
        key -> {
          ExportCursors.advance(
              sql, key, request.getEpoch(), new ExportCursors.Place(request.getRevision(), ""));
          return AcknowledgeExportResponse.getDefaultInstance();
        });
  }
}
