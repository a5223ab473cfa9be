package dev.boardwire.server.transfer;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.Staging;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Fields;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportBoardResponse;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportProgress;
import dev.boardwire.v1.ImportResult;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One import: reads a file, stages its rows in steps, and shows the board. */
final class BoardImport {
  private static final Logger log = LoggerFactory.getLogger(BoardImport.class);
  private static final int STEP_ROWS = 500;
  private static final int STEP_BYTES = Limits.MEBIBYTE;

  private final Writer writer;
  private final Staging staging;
  private final Caller caller;
  private final Consumer<ImportProgress> progress;
  private final TrelloBoard source;
  private final String boardId;
  private final ImportCounts.Builder counts = ImportCounts.newBuilder();
  private final List<Message> step = new ArrayList<>();
  private int stepBytes;
  private long stored;

  BoardImport(
      Writer writer,
      Staging staging,
      Caller caller,
      TrelloBoard source,
      Consumer<ImportProgress> progress) {
    this.writer = writer;
    this.staging = staging;
    this.caller = caller;
    this.source = source;
    this.progress = progress;
    boardId = source.board().getId();
  }

  /** The request stands for the whole upload, and is what a repeat is recognised by. */
  ImportBoardResponse run(ImportBoardRequest request) {
    boolean shown = false;
    try {
      writer.run(caller, change -> staging.begin(change, source.board(), source.lastCardNumber()));
      source.read(this::add);
      store();
      staging.analyse(stored);
      ImportBoardResponse response = writer.submit(caller, request, this::publish).join();
      shown = response.getResult().getBoardId().equals(boardId);
      return response;
    } finally {
      if (!shown) {
        abandon();
      }
    }
  }

  private void add(Message row) {
    // Each count is named as the plural of its kind.
    String kind =
        com.google.common.base.CaseFormat.UPPER_CAMEL.to(
            com.google.common.base.CaseFormat.LOWER_UNDERSCORE,
            row.getDescriptorForType().getName());
    FieldDescriptor count = Fields.named(counts, kind + "s");
    counts.setField(count, (Integer) counts.getField(count) + 1);
    step.add(row);
    stepBytes += row.getSerializedSize();
    if (step.size() == STEP_ROWS || stepBytes >= STEP_BYTES) {
      store();
    }
  }

  private void store() {
    stored += writer.run(caller, change -> staging.add(change, boardId, step));
    step.clear();
    stepBytes = 0;
    progress.accept(
        ImportProgress.newBuilder().setStored(stored).setTotal(source.rowCount()).build());
  }

  private ImportBoardResponse publish(Change change) {
    staging.publish(change, boardId);
    return ImportBoardResponse.newBuilder()
        .setResult(
            ImportResult.newBuilder()
                .setBoardId(boardId)
                .setCounts(counts)
                .addAllWarnings(source.warnings())
                .setRevision(change.revision()))
        .build();
  }

  private void abandon() {
    try {
      writer.run(Caller.system(caller.workspaceId()), change -> staging.abandon(change, boardId));
    } catch (RuntimeException failure) {
      log.warn("What was staged of board {} will be cleared away later", boardId);
    }
  }
}
