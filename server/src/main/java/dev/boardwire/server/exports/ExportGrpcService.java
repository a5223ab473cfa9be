package dev.boardwire.server.exports;

import static dev.boardwire.server.platform.schema.Tables.EXPORTS;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.feed.Watches;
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
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Watches watches;
  private final Exports exports;

  public ExportGrpcService(
      Database database,
      Writer writer,
      Reader reader,
      Pages pages,
      Watches watches,
      Exports exports) {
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
                        reading, Exports.get(reading, request.getExportId())))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listExports(
      ListExportsRequest request, StreamObserver<ListExportsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Pages.Page<Export> page =
              pages.list(
                  reading,
                  request,
                  Exports.EXPORT,
                  Exports.visibleTo(reading),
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
                .setExport(Exports.rewind(change, request))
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
    watches.open(responses, reading -> ConsumerView.plan(reading, request));
  }

  @Override
  public void acknowledgeExport(
      AcknowledgeExportRequest request, StreamObserver<AcknowledgeExportResponse> responses) {
    reader.replyAfter(
        responses,
        reading -> {
          Export export = Exports.getConsumed(reading, request.getExportId());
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
