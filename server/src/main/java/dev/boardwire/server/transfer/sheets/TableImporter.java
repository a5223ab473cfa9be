package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static java.util.stream.Collectors.joining;

import com.google.protobuf.Message;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.tables.schema.TableCleanupTask;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.UniqueFieldNames;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.ImportRecordsResponse;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.ImportTableResponse;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableImportResult;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Matches a file's columns to a table's fields, or makes fields for them, and loads its rows. */
public final class TableImporter {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final TableCleanupTask cleanup;
  private final Clock clock;

  public TableImporter(
      WriteExecutor writer, ReadExecutor reader, TableCleanupTask cleanup, Clock clock) {
    this.writer = writer;
    this.reader = reader;
    this.cleanup = cleanup;
    this.clock = clock;
  }

  public ImportTableResponse intoNew(UploadReceiver.ReceivedUpload<ImportTableRequest> arrived) {
    ImportTableRequest request = arrived.request();
    return writer
        .<ImportTableResponse>findResponse(arrived.caller(), request)
        .orElseGet(
            () -> {
              TableFile file =
                  new TableFile(arrived.file(), request.getOptions(), arrived.progress());
              Table.Builder table = Table.newBuilder().setName(request.getName());
              Map<String, Integer> columns =
                  addFields(file, request.getOptions().getTypesMap(), table);
              if (reader.run(
                  arrived.caller(),
                  context ->
                      !context
                          .firstIds(
                              TableManager.TABLE,
                              TableManager.readable(context, request.getName()),
                              1)
                          .isEmpty())) {
                file.sanitizer.warn(
                    "Another table is called %s too. To add rows to a table, import into it (--into).",
                    Texts.quote(request.getName()));
              }
              try (BulkRecordLoader load =
                  BulkRecordLoader.intoNew(
                      writer, cleanup, arrived.caller(), table.build(), clock.instant())) {
                return finish(
                    file,
                    load,
                    columns,
                    request,
                    result -> ImportTableResponse.newBuilder().setResult(result).build());
              }
            });
  }

  /** Returns each new field's column, by its key. */
  private static Map<String, Integer> addFields(
      TableFile file, Map<String, FieldType> types, Table.Builder table) {
    List<String> headings = file.headings();
    Map<Integer, FieldType> given = new HashMap<>();
    types.forEach(
        (name, type) -> {
          int column =
              IntStream.range(0, headings.size())
                  .filter(
                      index ->
                          FieldDefinitions.keyOf(headings.get(index))
                              .equals(FieldDefinitions.keyOf(name)))
                  .findFirst()
                  .orElseThrow(
                      () ->
                          Refusal.invalid(
                              "options.types", Texts.quote(name) + " is not a column of the file"));
          if (type == FIELD_TYPE_RELATION
              || type == FIELD_TYPE_SCORE
              || type == FieldType.UNRECOGNIZED) {
            throw Refusal.invalid(
                "options.types",
                "cannot make a relation or a score. Import the column as text, and then change its type");
          }
          given.put(column, type);
        });
    List<ColumnProfile> profiles =
        file.survey(index -> given.getOrDefault(index, FIELD_TYPE_UNSPECIFIED));
    UniqueFieldNames names = new UniqueFieldNames(file.sanitizer);
    Map<String, Integer> columns = new HashMap<>();
    for (int index = 0; index < headings.size(); index++) {
      if (!headings.get(index).isBlank() || profiles.get(index).isUsed()) {
        FieldDefinition.Builder field =
            names
                .next(headings.get(index), index + 1)
                .setType(file.readerOf(index).type())
                .addAllOptions(profiles.get(index).options());
        table.addFields(field);
        columns.put(field.getKey(), index);
      }
    }
    return columns;
  }

  public ImportRecordsResponse intoExisting(
      UploadReceiver.ReceivedUpload<ImportRecordsRequest> arrived) {
    ImportRecordsRequest request = arrived.request();
    return writer
        .<ImportRecordsResponse>findResponse(arrived.caller(), request)
        .orElseGet(
            () -> {
              if (request.getOptions().getTypesCount() > 0) {
                throw Refusal.invalid("options.types", "is only for a new table");
              }
              Table table =
                  reader.run(
                      arrived.caller(),
                      context -> TableManager.open(context, request.getTableId()));
              TableFile file =
                  new TableFile(arrived.file(), request.getOptions(), arrived.progress());
              Map<String, Integer> columns = matchFields(file, table);
              try (BulkRecordLoader load =
                  BulkRecordLoader.into(
                      writer, cleanup, arrived.caller(), table.getId(), clock.instant())) {
                if (!load.table().getFieldsList().equals(table.getFieldsList())) {
                  throw Refusal.inUse(
                      "The table's fields changed while the file was read. Import it again");
                }
                return finish(
                    file,
                    load,
                    columns,
                    request,
                    result -> ImportRecordsResponse.newBuilder().setResult(result).build());
              }
            });
  }

  /**
   * A column that matches no field is refused, unless the server works it out, or it is quite
   * empty.
   */
  private static Map<String, Integer> matchFields(TableFile file, Table table) {
    List<String> headings = file.headings();
    UniqueFieldNames names = new UniqueFieldNames(new ImportSanitizer());
    Map<String, Integer> columns = new HashMap<>();
    Map<Integer, FieldType> types = new HashMap<>();
    List<Integer> unnamed = new ArrayList<>();
    for (int index = 0; index < headings.size(); index++) {
      String label = names.next(headings.get(index), index + 1).getLabel();
      FieldDefinition field = fieldCalled(table, label).orElse(null);
      if (field != null && !field.hasScore()) {
        if (columns.put(field.getKey(), index) != null) {
          throw Refusal.badFile("Two columns are for the field " + Texts.quote(field.getLabel()));
        }
        types.put(index, field.getType());
      } else if (field != null
          || fieldCalled(table, label.replaceFirst(" passes$", ""))
              .filter(FieldDefinition::hasScore)
              .isPresent()) {
        file.sanitizer.warn(
            "The column %s was left out, since the server works it out.", Texts.quote(label));
      } else if (headings.get(index).isBlank()) {
        unnamed.add(index);
      } else {
        throw notAField(table, label);
      }
    }
    List<ColumnProfile> profiles = file.survey(index -> types.getOrDefault(index, FIELD_TYPE_TEXT));
    unnamed.stream()
        .map(profiles::get)
        .filter(ColumnProfile::isUsed)
        .findFirst()
        .ifPresent(
            column -> {
              throw notAField(table, column.label);
            });
    return columns;
  }

  private static Refusal notAField(Table table, String label) {
    return Refusal.badFile(
        "The column %s is not a field of the table, which has: %s"
            .formatted(
                Texts.quote(label),
                Texts.line(
                    table.getFieldsList().stream()
                        .map(FieldDefinition::getLabel)
                        .collect(joining(", ")),
                    300)));
  }

  private static Optional<FieldDefinition> fieldCalled(Table table, String label) {
    String key = FieldDefinitions.keyOf(label);
    return Stream.<Predicate<FieldDefinition>>of(
            field -> UniqueFieldNames.normalizeSpace(field.getLabel()).equals(label),
            field -> field.getKey().equals(label),
            field ->
                field.getKey().equalsIgnoreCase(key)
                    || FieldDefinitions.keyOf(field.getLabel()).equals(key))
        .flatMap(fits -> table.getFieldsList().stream().filter(fits))
        .findFirst();
  }

  private static <R extends Message> R finish(
      TableFile file,
      BulkRecordLoader load,
      Map<String, Integer> columns,
      Message request,
      Function<TableImportResult, R> respond) {
    file.load(load, columns);
    return load.show(
        request,
        (table, revision) ->
            respond.apply(
                TableImportResult.newBuilder()
                    .setTable(table)
                    .setRows(load.rows())
                    .addAllWarnings(file.sanitizer.warnings())
                    .setRevision(revision)
                    .build()));
  }
}
