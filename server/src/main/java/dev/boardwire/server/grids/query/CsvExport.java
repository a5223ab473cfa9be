package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.StatementTimeout;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.ExportGridRequest;
import dev.boardwire.v1.ExportGridResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Streams the rows of a query as CSV, one in memory at a time. */
public final class CsvExport {
  private static final int CHUNK_BYTES = 128 * Limits.KIBIBYTE;
  private static final Duration TIME_LIMIT = Duration.ofHours(1);

  private static final byte[] BYTE_ORDER_MARK = "\uFEFF".getBytes(UTF_8);
  private static final CharMatcher OTHER_DELIMITERS = CharMatcher.anyOf(";\t|");

  /**
   * Quotes keep the spaces around a text, and keep any other delimiter from seeming to be the
   * file's.
   */
  public static final QuoteStrategy QUOTES =
      new QuoteStrategy() {
        @Override
        public boolean quoteValue(int line, int index, String value) {
          return !value.strip().equals(value) || OTHER_DELIMITERS.matchesAnyOf(value);
        }
      };

  private final ByteString.Output chunk = ByteString.newOutput(2 * CHUNK_BYTES);
  private final CsvWriter csv = CsvWriter.builder().quoteStrategy(QUOTES).build(chunk);
  private final ExportGridResponse.Builder progress = ExportGridResponse.newBuilder();
  private final PacedStream<ExportGridResponse> stream;

  private CsvExport(PacedStream<ExportGridResponse> stream) {
    this.stream = stream;
  }

  public static void run(
      ReadContext context, ExportGridRequest request, PacedStream<ExportGridResponse> stream) {
    CompiledQuery query = CompiledQuery.of(context, request.getGridId(), request.getQuery());
    if (query.open.flags().getNoExport()) {
      throw Refusal.denied("This grid has export turned off");
    }
    List<SourceColumn> columns =
        Stream.concat(
                query.shown.stream().filter(column -> column.meta().getExportable()),
                query.source.columns.values().stream()
                    .filter(column -> column.meta().getExportOnly()))
            .toList();
    if (columns.isEmpty()) {
      throw Refusal.invalid("query", "has no column that can be exported");
    }
    context.sql().execute(StatementTimeout.setting(TIME_LIMIT));
    StatementTimeout.explaining(
        TIME_LIMIT,
        StatementTimeout.GRID_ADVICE,
        () -> new CsvExport(stream).write(context, request, query, columns));
  }

  private boolean write(
      ReadContext context,
      ExportGridRequest request,
      CompiledQuery query,
      List<SourceColumn> columns) {
    Condition rows = query.where.and(query.source.exportable(context));
    progress.setRevision(context.revision());
    if (request.getWithTotal()) {
      progress.setTotal(context.sql().fetchCount(query.source.from, rows));
    }
    if (request.getByteOrderMark()) {
      chunk.write(BYTE_ORDER_MARK, 0, BYTE_ORDER_MARK.length);
    }
    csv.writeRecord(
        columns.stream()
            .map(column -> FormulaEscaping.escapeFormula(column.meta().getLabel()))
            .toList());
    TextRows.readAll(
        context.sql(),
        DSL.select(Lists.transform(columns, SourceColumn::exportedAsText))
            .from(query.source.from)
            .where(rows)
            .orderBy(query.orderBy()),
        row -> {
          String[] cells = new String[row.size()];
          Arrays.setAll(cells, index -> toCell(columns.get(index), row.get(index)));
          csv.writeRecord(cells);
          progress.setRows(progress.getRows() + 1);
          if (chunk.size() >= CHUNK_BYTES) {
            send();
          }
        });
    send();
    return true;
  }

  private static String toCell(SourceColumn column, List<String> stored) {
    List<String> items = column.finished(stored);
    if (items.isEmpty()) {
      return "";
    }
    if (column.field.isNumber()) {
      return Amounts.format(items.get(0), column.field.definition().getUnit());
    }
    return column.field.type() == FIELD_TYPE_DATETIME
        ? items.get(0).replace(".000000Z", "Z")
        : FormulaEscaping.escapeFormula(
            column.field.isList() ? FieldValues.join(items) : items.get(0));
  }

  private void send() {
    try {
      csv.flush();
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    stream.send(progress.setChunk(chunk.toByteString()).build());
    chunk.reset();
  }
}
