package dev.boardwire.server.messaging.exports;

import static dev.boardwire.server.platform.schema.Tables.EXPORTS;

import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.AcknowledgeExportRequest;
import dev.boardwire.v1.AcknowledgeExportResponse;
import dev.boardwire.v1.ConsumeExportRequest;
import dev.boardwire.v1.ConsumeExportResponse;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.CreateExportResponse;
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
import java.util.concurrent.CompletableFuture;
import org.jooq.DSLContext;

/** Serves exports. */
public final class ExportGrpcService implements RpcService {
  private final DSLContext sql;

  private final ReadExecutor reader;
  private final Paginator pages;
  private final WatchOpener watches;
  private final ExportManager exports;

  public ExportGrpcService(
      Database database,
      ReadExecutor reader,
      Paginator pages,
      WatchOpener watches,
      ExportManager exports) {
    this.sql = database.sql();

    this.reader = reader;
    this.pages = pages;
    this.watches = watches;
    this.exports = exports;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(ExportServiceGrpc.getCreateExportMethod(), this::createExport);
    rpcs.read(ExportServiceGrpc.getGetExportMethod(), this::getExport);
    rpcs.read(ExportServiceGrpc.getListExportsMethod(), this::listExports);
    rpcs.write(ExportServiceGrpc.getUpdateExportMethod(), this::updateExport);
    rpcs.write(ExportServiceGrpc.getRewindExportMethod(), this::rewindExport);
    rpcs.writeVoid(ExportServiceGrpc.getDeleteExportMethod(), exports::delete);
    rpcs.stream(ExportServiceGrpc.getConsumeExportMethod(), this::consumeExport);
    rpcs.async(ExportServiceGrpc.getAcknowledgeExportMethod(), this::acknowledgeExport);
  }

  private CreateExportResponse createExport(WriteContext context, CreateExportRequest request) {
    return CreateExportResponse.newBuilder().setExport(exports.create(context, request)).build();
  }

  private GetExportResponse getExport(ReadContext context, GetExportRequest request) {
    return GetExportResponse.newBuilder()
        .setExport(
            ExportCursors.withProgress(context, ExportManager.get(context, request.getExportId())))
        .build();
  }

  private ListExportsResponse listExports(ReadContext context, ListExportsRequest request) {
    Paginator.Page<Export> page =
        pages.list(
            context,
            request,
            ExportManager.EXPORT,
            ExportManager.visibleTo(context),
            EXPORTS.CREATE_TIME);
    return ListExportsResponse.newBuilder()
        .addAllExports(
            page.items().stream()
                .map(export -> ExportCursors.withProgress(context, export))
                .toList())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private UpdateExportResponse updateExport(WriteContext context, UpdateExportRequest request) {
    return UpdateExportResponse.newBuilder().setExport(exports.update(context, request)).build();
  }

  private RewindExportResponse rewindExport(WriteContext context, RewindExportRequest request) {
    return RewindExportResponse.newBuilder()
        .setExport(ExportManager.rewind(context, request))
        .build();
  }

  private void consumeExport(
      ConsumeExportRequest request, StreamObserver<ConsumeExportResponse> responses) {
    watches.open(responses, context -> ExportProjection.plan(context, request));
  }

  private CompletableFuture<AcknowledgeExportResponse> acknowledgeExport(
      Caller caller, AcknowledgeExportRequest request) {
    return reader.readThen(
        caller,
        context -> {
          Export export = ExportManager.getConsumed(context, request.getExportId());
          if (request.getRevision() > context.revision()) {
            throw Refusal.invalid("revision", "is past the newest, which is " + context.revision());
          }
          return ExportCursors.CursorKey.of(context, export);
        },
        key -> {
          ExportCursors.advance(
              sql,
              key,
              request.getEpoch(),
              new ExportCursors.CursorPosition(request.getRevision(), ""));
          return AcknowledgeExportResponse.getDefaultInstance();
        });
  }
}
