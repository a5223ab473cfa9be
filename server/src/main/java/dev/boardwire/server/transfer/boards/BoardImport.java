package dev.boardwire.server.transfer.boards;

import com.google.common.base.CaseFormat;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.RowBatcher;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.BoardPreview;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportProgress;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An import or a copy of a board, which stages the rows in steps and then shows them. */
public final class BoardImport {
  private static final Logger log = LoggerFactory.getLogger(BoardImport.class);

  private static final int PREVIEW_LANES = 100;
  private static final int PREVIEW_CARDS = 10;

  private final WriteExecutor writer;
  private final BoardStaging staging;
  private final Caller caller;
  private final PreparedBoard source;
  private final Consumer<ImportProgress> progress;
  private final Consumer<ReadContext> admission;
  private final String boardId;
  private final ImportCounts.Builder counts = ImportCounts.newBuilder();
  private long stored;

  /** The admission is asked at each step, for what the RPC's own permission does not cover. */
  public BoardImport(
      WriteExecutor writer,
      BoardStaging staging,
      Caller caller,
      PreparedBoard source,
      Consumer<ImportProgress> progress,
      Consumer<ReadContext> admission) {
    this.writer = writer;
    this.staging = staging;
    this.caller = caller;
    this.source = source;
    this.progress = progress;
    this.admission = admission;
    boardId = source.board().getId();
  }

  /** The request stands for the whole work, and is what a repeat is recognised by. */
  public <R extends Message> R run(Message request, Function<ImportResult, R> toResponse) {
    boolean shown = false;
    try {
      writer.run(
          caller,
          admitted(context -> staging.begin(context, source.board(), source.lastCardNumber())));
      RowBatcher<Message> steps = new RowBatcher<>(this::store);
      source.read(
          row -> {
            count(row);
            steps.add(row);
          });
      steps.finish();
      staging.analyse(stored);
      R response =
          WorkerPool.await(
              writer.submit(
                  caller, request, admitted(context -> toResponse.apply(publish(context)))));
      shown = ((ImportResult) ProtoFields.get(response, "result")).getBoardId().equals(boardId);
      return response;
    } finally {
      if (!shown) {
        abandon();
      }
    }
  }

  /** Reads and checks every row, and stores none. */
  public ImportResult preview() {
    BoardPreview.Builder preview =
        BoardPreview.newBuilder()
            .setName(source.board().getName())
            .addAllFields(source.board().getFieldsList());
    source.read(
        row -> {
          count(row);
          if (row instanceof Lane lane && preview.getLanesCount() < PREVIEW_LANES) {
            preview
                .addLanesBuilder()
                .setId(lane.getId())
                .setName(Texts.line(lane.getName(), 200))
                .setCardCount(lane.getCardCount());
          } else if (row instanceof Card card && preview.getCardsCount() < PREVIEW_CARDS) {
            preview.addCards(card.toBuilder().clearDescription().clearValues().clearSpecialism());
          }
        });
    return ImportResult.newBuilder()
        .setCounts(counts)
        .putAllColumns(source.columns())
        .addAllWarnings(source.warnings())
        .setPreview(preview)
        .build();
  }

  private <R> Command<R> admitted(Command<R> command) {
    return context -> {
      admission.accept(context);
      return command.apply(context);
    };
  }

  /** Counts an imported row, under the plural of its kind. */
  private void count(Message row) {
    FieldDescriptor count =
        ProtoFields.named(
            counts,
            CaseFormat.UPPER_CAMEL.to(
                    CaseFormat.LOWER_UNDERSCORE, row.getDescriptorForType().getName())
                + "s");
    counts.setField(count, (Integer) counts.getField(count) + 1);
  }

  private void store(List<Message> step) {
    stored += writer.run(caller, admitted(context -> staging.add(context, boardId, step)));
    progress.accept(
        ImportProgress.newBuilder().setStored(stored).setTotal(source.rowCount()).build());
  }

  private ImportResult publish(WriteContext context) {
    staging.publish(context, boardId);
    return ImportResult.newBuilder()
        .setBoardId(boardId)
        .setCounts(counts)
        .putAllColumns(source.columns())
        .addAllWarnings(source.warnings())
        .addAllWarnings(source.installAutomation(context, staging.automations()))
        .setRevision(context.revision())
        .build();
  }

  private void abandon() {
    try {
      writer.run(Caller.system(caller.workspaceId()), context -> staging.abandon(context, boardId));
    } catch (RuntimeException failure) {
      log.warn("What was staged of board {} will be cleared away later", boardId);
    }
  }
}
