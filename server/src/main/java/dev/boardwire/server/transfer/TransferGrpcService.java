package dev.boardwire.server.transfer;

import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.history.BoardReplayer;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.tables.schema.TableCleanupTask;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.transfer.boards.BoardCopier;
import dev.boardwire.server.transfer.boards.BoardRowReader;
import dev.boardwire.server.transfer.boards.BoardStaging;
import dev.boardwire.server.transfer.boards.ImportedNameMatcher;
import dev.boardwire.server.transfer.formats.boardwire.BoardJsonWriter;
import dev.boardwire.server.transfer.formats.cardsheet.CardCsvWriter;
import dev.boardwire.server.transfer.formats.openpylon.OpenPylonWriter;
import dev.boardwire.server.transfer.io.ExportStream;
import dev.boardwire.server.transfer.sheets.TableImporter;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.ExportBoardResponse;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportBoardResponse;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.ImportRecordsResponse;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.ImportTableResponse;
import dev.boardwire.v1.TransferServiceGrpc;
import io.grpc.stub.StreamObserver;
import java.time.Clock;

/**
 * Serves imports, exports and copies. A node reads one board's file and one table's at a time,
 * which bounds the memory that they take.
 */
public final class TransferGrpcService implements RpcService, AutoCloseable {
  private static final UploadReceiver.Limit BOARD_FILE =
      new UploadReceiver.Limit(
          Limits.IMPORT_BYTES,
          "A board's file can be at most " + Limits.IMPORT_BYTES / Limits.MEBIBYTE + " MiB");
  private static final UploadReceiver.Limit TABLE_FILE =
      new UploadReceiver.Limit(Limits.CSV_BYTES, "A table's file can be at most 2 GiB");

  private final BoardResources resources;
  private final BoardFileImporter boardFiles;
  private final BoardCopier copies;
  private final ImportedNameMatcher names;
  private final TableImporter tables;
  private final UploadReceiver uploads;
  private final BoardAutomations automations;
  private final WorkerPool boardWorkers = new WorkerPool("imports", 1);
  private final WorkerPool copyWorkers = new WorkerPool("copies", 1, 16);
  private final WorkerPool matchWorkers = new WorkerPool("matches of names", 2, 256);
  private final WorkerPool tableWorkers = new WorkerPool("table imports", 1);

  public TransferGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      BoardResources resources,
      BoardReplayer replayer,
      BoardStaging staging,
      TableCleanupTask cleanup,
      UploadReceiver uploads,
      FileStore files,
      Clock clock) {

    this.resources = resources;
    this.uploads = uploads;
    automations = staging.automations();
    names = new ImportedNameMatcher(writer, reader, resources);
    boardFiles = new BoardFileImporter(writer, reader, resources, staging, files);
    copies = new BoardCopier(writer, reader, resources, replayer, staging);
    tables = new TableImporter(writer, reader, cleanup, clock);
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.receive(TransferServiceGrpc.getImportBoardMethod(), this::importBoard);
    rpcs.readStream(TransferServiceGrpc.getExportBoardMethod(), this::exportBoard);
    rpcs.blocking(
        TransferServiceGrpc.getDuplicateBoardMethod(),
        copyWorkers,
        (caller, request) -> copies.duplicate(caller.withoutExpiry(), request));
    rpcs.receive(TransferServiceGrpc.getImportTableMethod(), this::importTable);
    rpcs.receive(TransferServiceGrpc.getImportRecordsMethod(), this::importRecords);
    rpcs.blocking(TransferServiceGrpc.getMatchImportedMemberMethod(), matchWorkers, names::match);
  }

  private StreamObserver<ImportBoardRequest> importBoard(
      StreamObserver<ImportBoardResponse> responses) {
    return uploads.receive(
        new UploadReceiver.UploadKind<>(
            ImportBoardRequest.getDefaultInstance(),
            ImportBoardResponse.getDefaultInstance(),
            BOARD_FILE,
            boardWorkers,
            (context, first) -> {},
            boardFiles::importBoard),
        responses);
  }

  private void exportBoard(
      ReadContext context, ExportBoardRequest request, PacedStream<ExportBoardResponse> stream) {
    BoardRowReader live =
        new BoardRowReader(
            context, resources, resources.boards().get(context, request.getBoardId()));
    ExportStream output = new ExportStream(stream, context.revision());
    switch (request.getFormat()) {
      case BOARD_FORMAT_CSV -> new CardCsvWriter(live, output).write();
      case BOARD_FORMAT_OPENPYLON -> new OpenPylonWriter(live, output).write();
      default ->
          new BoardJsonWriter(
                  live,
                  automations.readForFile(context, live.board().getId()),
                  output,
                  !request.getWithoutFiles())
              .write();
    }
    output.finish();
  }

  private StreamObserver<ImportTableRequest> importTable(
      StreamObserver<ImportTableResponse> responses) {
    return uploads.receive(
        new UploadReceiver.UploadKind<>(
            ImportTableRequest.getDefaultInstance(),
            ImportTableResponse.getDefaultInstance(),
            TABLE_FILE,
            tableWorkers,
            (context, first) -> Texts.require("name", first.getName()),
            tables::intoNew),
        responses);
  }

  private StreamObserver<ImportRecordsRequest> importRecords(
      StreamObserver<ImportRecordsResponse> responses) {
    return uploads.receive(
        new UploadReceiver.UploadKind<>(
            ImportRecordsRequest.getDefaultInstance(),
            ImportRecordsResponse.getDefaultInstance(),
            TABLE_FILE,
            tableWorkers,
            (context, first) -> {
              Texts.require("table_id", first.getTableId());
              TableManager.open(context, first.getTableId());
            },
            tables::intoExisting),
        responses);
  }

  @Override
  public void close() {
    copyWorkers.close();
    matchWorkers.close();
    boardWorkers.close();
    tableWorkers.close();
  }
}
