package dev.boardwire.server.tables.records;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.UnrecordedResult;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.tables.schema.StagedWork;
import dev.boardwire.server.tables.schema.TableCleanupTask;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableWork;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Stages many records out of sight, a step at a time, and then shows them in one command. */
public final class BulkRecordLoader implements AutoCloseable {
  private static final int STEP_ROWS = 5000;
  private static final int STEP_CHARACTERS = Limits.MEBIBYTE;

  private static final int CHARACTERS_PER_CELL = 8;

  /** Leaves room in an id for any number of rows. */
  private static final long COUNTER_BITS = (1L << 40) - 1;

  /** A row of a file, with the items of each of the load's fields. */
  private record LoadedRow(long line, String id, List<List<String>> cells) {}

  private final WriteExecutor writer;
  private final TableCleanupTask cleanup;
  private final Caller caller;
  private final Table begun;
  private final List<TypedField> fields;
  private final String stamps;
  private final UUID firstId = UUID.fromString(Ids.next());
  private List<LoadedRow> step = new ArrayList<>();
  private int stepCharacters;
  private long rows;
  private CompletableFuture<?> storing = CompletableFuture.completedFuture(null);
  private boolean isShown;

  private BulkRecordLoader(
      WriteExecutor writer,
      TableCleanupTask cleanup,
      Caller caller,
      Command<Table> begin,
      Instant now) {
    this.writer = writer;
    this.cleanup = cleanup;
    this.caller = caller;
    begun = writer.run(caller, begin);
    fields = RecordTable.storedFields(begun).stream().map(TypedField::new).toList();
    String time = now.truncatedTo(ChronoUnit.MICROS).toString();
    stamps =
        String.join(
            "\t",
            "",
            "1",
            time,
            time,
            caller.memberId(),
            caller.memberId(),
            Integer.toString(begun.getWork().getNumber()));
  }

  /** Starts a table, which counts as deleted until it is shown. */
  public static BulkRecordLoader intoNew(
      WriteExecutor writer, TableCleanupTask cleanup, Caller caller, Table given, Instant now) {
    return new BulkRecordLoader(
        writer,
        cleanup,
        caller,
        context -> {
          Table table =
              StagedWork.with(
                      context.stampNew(TableManager.prepare(context, given, Ids.next())),
                      TableWork.newBuilder())
                  .toBuilder()
                  .setDeleteTime(context.time())
                  .build();
          context.insertWithoutEvent(TableManager.TABLE, table);
          TableCleanupTask.schedule(context, table, StagedWork.TIMEOUT);
          return table;
        },
        now);
  }

  public static BulkRecordLoader into(
      WriteExecutor writer, TableCleanupTask cleanup, Caller caller, String tableId, Instant now) {
    return new BulkRecordLoader(
        writer,
        cleanup,
        caller,
        context ->
            StagedWork.begin(context, TableManager.open(context, tableId), TableWork.newBuilder()),
        now);
  }

  /** The table as it was when the load began. Its fields cannot change until that ends. */
  public Table table() {
    return begun;
  }

  /** The fields that a row has a cell for. */
  public List<TypedField> fields() {
    return fields;
  }

  public long rows() {
    return rows;
  }

  /** Returns a refusal that names a place in the file. */
  public static Refusal invalidAt(long line, String label, String cause) {
    return Refusal.badFile("Line %d, column %s: %s".formatted(line, Texts.quote(label), cause));
  }

  /**
   * Takes cells as {@link TypedField#read} returns them, and tells whether that has ended a step.
   */
  public boolean add(long line, List<List<String>> cells) {
    // Ids that count up keep the order of the file.
    step.add(
        new LoadedRow(
            line,
            new UUID(
                    firstId.getMostSignificantBits(),
                    (firstId.getLeastSignificantBits() & ~COUNTER_BITS) + rows++)
                .toString(),
            cells));
    int characters = 0;
    for (int index = 0; index < cells.size(); index++) {
      FieldDefinition field = fields.get(index).definition();
      if (cells.get(index).isEmpty() && field.getRequired()) {
        throw invalidAt(line, field.getLabel(), "is required");
      }
      for (String item : cells.get(index)) {
        characters += item.length();
      }
    }
    if (characters > Limits.RECORD_BYTES / 3
        && cells.stream().flatMap(List::stream).mapToLong(Utf8::encodedLength).sum()
            > Limits.RECORD_BYTES) {
      throw Refusal.overLimit("Line " + line + " starts a row of over 1 MiB, which is the limit");
    }
    stepCharacters += characters + CHARACTERS_PER_CELL * cells.size();
    if (step.size() < STEP_ROWS && stepCharacters < STEP_CHARACTERS) {
      return false;
    }
    flush();
    return true;
  }

  /** The next step is read and written out while the database takes this one. */
  private void flush() {
    List<LoadedRow> full = step;
    step = new ArrayList<>();
    stepCharacters = 0;
    ByteString ready =
        fields.stream().anyMatch(TypedField::isReference) ? null : toLines(full, null);
    WorkerPool.await(storing);
    storing = writer.submit(caller, context -> store(context, full, ready));
  }

  private boolean store(WriteContext context, List<LoadedRow> full, @Nullable ByteString ready) {
    RecordTable records = new RecordTable(StagedWork.resume(context, begun, StagedWork.TIMEOUT));
    ByteString lines = ready != null ? ready : toLines(full, expecting(context, full));
    String target =
        "%s (id, version, create_time, update_time, creator_id, updater_id, work%s)"
            .formatted(
                records.name(),
                fields.stream()
                    .map(field -> ", " + RecordTable.columnOf(field.definition()))
                    .collect(joining()));
    RecordTable.refusingLimits(() -> TextRows.write(context.sql(), target, lines));
    for (TypedField field : fields) {
      if (field.definition().getUnique()) {
        requireUnique(context, records, field.definition(), full);
      }
    }
    return true;
  }

  private static void requireUnique(
      WriteContext context, RecordTable records, FieldDefinition field, List<LoadedRow> full) {
    Map<String, String> duplicates =
        records.duplicatesAmong(context, field, Lists.transform(full, LoadedRow::id));
    for (LoadedRow row : Lists.reverse(full)) {
      String value = duplicates.get(row.id());
      if (value != null) {
        throw invalidAt(
            row.line(),
            field.getLabel(),
            Texts.quote(value) + " is already taken, in the table or on another line");
      }
    }
  }

  private ReferenceResolver expecting(WriteContext context, List<LoadedRow> full) {
    ReferenceResolver references = new ReferenceResolver(context, Relations.RECORDS);
    for (LoadedRow row : full) {
      for (int index = 0; index < fields.size(); index++) {
        references.expect(fields.get(index), row.cells().get(index));
      }
    }
    return references;
  }

  private ByteString toLines(List<LoadedRow> full, @Nullable ReferenceResolver references) {
    StringBuilder lines = new StringBuilder(STEP_CHARACTERS);
    for (LoadedRow row : full) {
      lines.append(row.id()).append(stamps);
      for (int index = 0; index < fields.size(); index++) {
        TypedField field = fields.get(index);
        List<String> items = row.cells().get(index);
        try {
          items = references == null ? items : references.resolve(field, items);
        } catch (InvalidValueException invalid) {
          throw invalidAt(row.line(), field.definition().getLabel(), invalid.reason());
        }
        lines.append('\t');
        if (items.isEmpty()) {
          lines.append("\\N");
        } else {
          TextRows.appendEscaped(lines, field.isList() ? TextRows.arrayOf(items) : items.get(0));
        }
      }
      lines.append('\n');
    }
    return UnsafeByteOperations.unsafeWrap(lines.toString().getBytes(UTF_8));
  }

  /**
   * Shows all the records in one revision. A new table gets the caller as its admin. A dry run goes
   * as far, and is then undone.
   *
   * @param updates of records that were there, which are made in the same revision
   */
  public <R extends Message> R show(
      Message request,
      List<RecordWrite> updates,
      boolean isDryRun,
      BiFunction<Table, Long, R> respond) {
    flush();
    WorkerPool.await(storing);
    AtomicLong revision = new AtomicLong();
    R response =
        WorkerPool.await(
            writer.submit(
                caller,
                request,
                context -> {
                  context.noteRestoring();
                  Table table = show(context);
                  context.react();
                  if (!updates.isEmpty()) {
                    RecordBatch.writeAll(context, table, updates);
                    context.react();
                  }
                  if (isDryRun) {
                    throw new UnrecordedResult(respond.apply(table, 0L));
                  }
                  revision.set(context.revision());
                  return respond.apply(table, context.revision());
                }));
    // A repeat of the request that got there first has shown its own rows, and not these.
    isShown = revision.get() != 0;
    return response;
  }

  private Table show(WriteContext context) {
    Table table =
        StagedWork.resume(context, begun, StagedWork.TIMEOUT).toBuilder()
            .clearWork()
            .clearDeleteTime()
            .build();
    context.saveWithoutEvent(TableManager.TABLE, table);
    if (begun.hasDeleteTime()) {
      context.record(Events.of(EventType.EVENT_TYPE_CREATED, table.getId(), table));
      MembershipManager.setOnTable(context, table.getId(), caller.memberId(), SCOPE_ROLE_ADMIN);
    }
    context.record(Events.of(EventType.EVENT_TYPE_RELOAD, table.getId(), table));
    TableCleanupTask.schedule(context, table, TableCleanupTask.COLUMN_GRACE);
    return table;
  }

  /** Clears away what has not been shown. */
  @Override
  public void close() {
    if (!isShown) {
      cleanup.abandon(caller, begun);
    }
  }
}
