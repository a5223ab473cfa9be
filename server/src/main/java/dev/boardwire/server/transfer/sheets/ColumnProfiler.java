package dev.boardwire.server.transfer.sheets;

import dev.boardwire.server.content.fields.ColumnProfile;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Gives a file's rows to its columns' profiles. Another thread takes each batch while the next is
 * read.
 */
final class ColumnProfiler {
  private static final int BATCH_CHARACTERS = 256 * Limits.KIBIBYTE;
  private static final int CHARACTERS_PER_CELL = 8;

  private final List<ColumnProfile> columns;
  private List<Sheet.SheetRow> batch = new ArrayList<>();
  private int characters;
  private CompletableFuture<?> profiling = CompletableFuture.completedFuture(null);

  ColumnProfiler(List<ColumnProfile> columns) {
    this.columns = columns;
  }

  void take(Sheet.SheetRow row) {
    batch.add(row);
    for (String cell : row.cells()) {
      characters += cell.length() + CHARACTERS_PER_CELL;
    }
    if (characters >= BATCH_CHARACTERS) {
      List<Sheet.SheetRow> full = batch;
      batch = new ArrayList<>();
      characters = 0;
      WorkerPool.await(profiling);
      profiling = CompletableFuture.runAsync(() -> profile(full));
    }
  }

  /** Returns once the profiles have had every row. */
  void finish() {
    WorkerPool.await(profiling);
    profile(batch);
  }

  private void profile(List<Sheet.SheetRow> rows) {
    for (Sheet.SheetRow row : rows) {
      for (int index = 0; index < columns.size(); index++) {
        columns
            .get(index)
            .take(
                row.number(),
                FormulaEscaping.restore(row.at(index)),
                row.numbers().contains(index));
      }
    }
  }
}
