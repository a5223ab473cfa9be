package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import com.google.protobuf.Message;
import dev.boardwire.server.content.fields.ColumnProfile;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableCleanupTask;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.UniqueFieldNames;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.ImportRecordsResponse;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.ImportTableResponse;
import dev.boardwire.v1.PreviewRow;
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
  private static final int PREVIEW_ROWS = 10;
  private static final int PREVIEW_CHARACTERS = 100;

  /** What is asked for beside the file. The request is what a repeat is recognised by. */
  private record LoadPlan(Caller caller, Message request, String matchKey, boolean isDryRun) {}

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
              TableFile file = open(arrived, request.getOptions(), true);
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
                    new LoadPlan(arrived.caller(), request, "", request.getDryRun()),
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
                          FieldDefinitions.keyOf(file.labelOf(index))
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
        file.survey(
            index ->
                FieldDefinition.newBuilder()
                    .setType(given.getOrDefault(index, FIELD_TYPE_UNSPECIFIED))
                    .build());
    UniqueFieldNames names = new UniqueFieldNames(file.sanitizer);
    boolean hasHeadings = !headings.stream().allMatch(String::isBlank);
    Map<String, Integer> columns = new HashMap<>();
    for (int index = 0; index < headings.size(); index++) {
      if (!headings.get(index).isBlank() || profiles.get(index).isUsed()) {
        FieldDefinition.Builder field =
            names
                .next(hasHeadings ? headings.get(index) : file.labelOf(index), index + 1)
                .setType(file.readerOf(index).type())
                .setUnit(profiles.get(index).unit())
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
              TableFile file = open(arrived, request.getOptions(), false);
              Map<String, Integer> columns =
                  matchFields(file, table, request.getOptions().getNoHeadings());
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
                    new LoadPlan(
                        arrived.caller(), request, request.getMatchKey(), request.getDryRun()),
                    result -> ImportRecordsResponse.newBuilder().setResult(result).build());
              }
            });
  }

  /**
   * A column that matches no field is refused, unless the server works it out, or it is quite
   * empty.
   */
  private static Map<String, Integer> matchFields(TableFile file, Table table, boolean isByPlace) {
    List<FieldDefinition> stored = RecordTable.storedFields(table);
    List<String> headings =
        isByPlace ? Lists.transform(stored, FieldDefinition::getLabel) : file.headings();
    if (headings.size() != file.headings().size()) {
      throw Refusal.badFile(
          "The file has %d columns, and the table has %d fields. Give it headings"
              .formatted(file.headings().size(), headings.size()));
    }
    UniqueFieldNames names = new UniqueFieldNames(new ImportSanitizer());
    Map<String, Integer> columns = new HashMap<>();
    Map<Integer, FieldDefinition> fields = new HashMap<>();
    List<Integer> unnamed = new ArrayList<>();
    for (int index = 0; index < headings.size(); index++) {
      String label = names.next(headings.get(index), index + 1).getLabel();
      FieldDefinition field = fieldCalled(table, label).orElse(null);
      if (field != null && !ComputedFields.isComputed(field)) {
        if (columns.put(field.getKey(), index) != null) {
          throw Refusal.badFile("Two columns are for the field " + Texts.quote(field.getLabel()));
        }
        fields.put(index, field);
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
    List<ColumnProfile> profiles =
        file.survey(
            index ->
                fields.getOrDefault(
                    index, FieldDefinition.newBuilder().setType(FIELD_TYPE_TEXT).build()));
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

  private static TableFile open(
      UploadReceiver.ReceivedUpload<?> arrived, CsvOptions options, boolean mayLackHeadings) {
    if (options.getColumnsCount() > 0) {
      throw Refusal.invalid("options.columns", "is only for a board");
    }
    return new TableFile(arrived.file(), options, mayLackHeadings, arrived.progress());
  }

  private <R extends Message> R finish(
      TableFile file,
      BulkRecordLoader load,
      Map<String, Integer> columns,
      LoadPlan plan,
      Function<TableImportResult, R> respond) {
    TableImportResult.Builder result = TableImportResult.newBuilder();
    TableFile.RowConsumer adding =
        (line, cells) -> {
          if (load.add(line, cells)) {
            file.reportStored(load.rows());
          }
        };
    RecordMatcher matcher =
        plan.matchKey().isEmpty()
            ? null
            : new RecordMatcher(
                reader, plan.caller(), load, columns.keySet(), plan.matchKey(), adding);
    file.read(
        load.fields(),
        columns,
        (line, cells) -> {
          if (plan.isDryRun() && result.getFirstRowsCount() < PREVIEW_ROWS) {
            result.addFirstRows(previewOf(load.fields(), cells));
          }
          (matcher == null ? adding : matcher).accept(line, cells);
        });
    if (matcher != null) {
      matcher.flush();
      result.setUpdatedRows(matcher.updates().size()).setUnchangedRows(matcher.unchanged());
    }
    return load.show(
        plan.request(),
        matcher == null ? List.of() : matcher.updates(),
        plan.isDryRun(),
        (table, revision) ->
            respond.apply(
                result
                    .clone()
                    .setTable(table)
                    .setRows(load.rows())
                    .addAllWarnings(file.sanitizer.warnings())
                    .setRevision(revision)
                    .build()));
  }

  private static PreviewRow previewOf(List<TypedField> fields, List<List<String>> cells) {
    PreviewRow.Builder row = PreviewRow.newBuilder();
    Streams.forEachPair(
        fields.stream(),
        cells.stream(),
        (field, items) -> {
          if (!items.isEmpty()) {
            FieldValue value = field.toValue(items);
            row.putValues(
                field.key(),
                value.hasText() || value.hasList()
                    ? FieldValues.text(Texts.line(FieldValues.toText(value), PREVIEW_CHARACTERS))
                    : value);
          }
        });
    return row.build();
  }
}
