package dev.boardwire.admin.commands.tables;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.ListItemOptions;
import dev.boardwire.admin.support.TrashOptions;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.BatchWriteRecordsResponse;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.UpdateRecordRequest;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for records. */
@Command(
    description = "Add, show, change and remove a table's records. \"grid query\" lists them.",
    footer = {
      "",
      "Examples:",
      "  boardwire record add Deals name=Acme value=1200.50 stage=Lead",
      "  boardwire record update Deals Acme stage=Won"
    })
public final class RecordCommands extends BaseCommand {
  private static final String RECORD_HELP = "The record's id, or the value by which it is shown.";
  private static final String VALUES_HELP =
      "A field's key or label, and its value. Lists have commas, and nothing clears it.";
  private static final int MAX_BATCH_BYTES = 3 * 1024 * 1024;

  public RecordCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "add", description = "Add a record.")
  void add(
      @Parameters(index = "0", paramLabel = "TABLE", description = GridResolver.TABLE_HELP)
          String name,
      @Parameters(
              index = "1..*",
              arity = "1..*",
              paramLabel = "FIELD=VALUE",
              description = VALUES_HELP)
          Map<String, String> values) {
    Table table = gridNames().table(name);
    TableRecord record =
        wire()
            .records()
            .create(
                table.getId(), GridResolver.values(table.getFieldsList(), values, times.zone()));
    output.result(record, "Added the record " + record.getId());
  }

  @Command(name = "show", description = "Show a record.")
  void show(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Parameters(paramLabel = "RECORD", description = RECORD_HELP) String recordName) {
    Table table = gridNames().table(name);
    TableRecord record = gridNames().record(table, recordName);
    output.result(record, record.getId() + ", version " + record.getVersion());
    if (!output.isJson()) {
      printValues(invocation, table.getFieldsList(), record.getValuesMap());
    }
  }

  /**
   * Prints a line for each field that has a value, with people and related records by their names.
   */
  public static void printValues(
      Invocation invocation, List<FieldDefinition> fields, Map<String, FieldValue> values) {
    int width =
        fields.stream()
            .filter(field -> values.containsKey(field.getKey()))
            .mapToInt(field -> TerminalText.width(field.getLabel()))
            .max()
            .orElse(0);
    for (FieldDefinition field : fields) {
      FieldValue value = values.getOrDefault(field.getKey(), FieldValue.getDefaultInstance());
      List<String> ids =
          value.hasList()
              ? value.getList().getItemsList()
              : Formats.withoutEmpty(List.of(value.getText()));
      invocation
          .output()
          .field(
              TerminalText.pad(field.getLabel(), width),
              switch (field.getType()) {
                case FIELD_TYPE_PERSON ->
                    ids.stream().map(invocation.names().handles()).collect(joining(", "));
                case FIELD_TYPE_RELATION ->
                    ids.stream()
                        .map(
                            id ->
                                new GridResolver(invocation.wire())
                                    .titleOf(field.getRelatedTableId(), id))
                        .collect(joining(", "));
                default -> Amounts.format(invocation.times().of(value), field.getUnit());
              });
    }
  }

  @Command(name = "update", description = "Change some of a record's fields.")
  void update(
      @Parameters(index = "0", paramLabel = "TABLE", description = GridResolver.TABLE_HELP)
          String name,
      @Parameters(index = "1", paramLabel = "RECORD", description = RECORD_HELP) String recordName,
      @Parameters(
              index = "2..*",
              arity = "0..*",
              paramLabel = "FIELD=VALUE",
              description = VALUES_HELP)
          @Nullable Map<String, String> values,
      @Mixin ListItemOptions items,
      @Option(
              names = "--if-version",
              paramLabel = "N",
              description = "Refuse unless it is still at this version.")
          @Nullable Long version) {
    if (values == null && items.isEmpty()) {
      throw CommandException.wrongUsage("Say what to change, with FIELD=VALUE, --add or --remove");
    }
    Table table = gridNames().table(name);
    UpdateRecordRequest.Builder request =
        UpdateRecordRequest.newBuilder()
            .setTableId(table.getId())
            .setRecordId(gridNames().record(table, recordName).getId())
            .putAllValues(
                GridResolver.values(
                    table.getFieldsList(), values == null ? Map.of() : values, times.zone()))
            .putAllAddValues(ListItemOptions.byKey(table.getFieldsList(), items.added))
            .putAllRemoveValues(ListItemOptions.byKey(table.getFieldsList(), items.removed));
    Optional.ofNullable(version).ifPresent(request::setExpectedVersion);
    output.result(
        wire().records().update(request.build()).getRecord(),
        "Updated the record " + request.getRecordId());
  }

  @Command(
      name = "upsert",
      description = "Update the record that has a value of a unique field, or else add one.")
  void upsert(
      @Parameters(index = "0", paramLabel = "TABLE", description = GridResolver.TABLE_HELP)
          String name,
      @Parameters(
              index = "1..*",
              arity = "1..*",
              paramLabel = "FIELD=VALUE",
              description = VALUES_HELP)
          Map<String, String> values,
      @Option(
              names = "--by",
              required = true,
              paramLabel = "FIELD",
              description = "The unique field.")
          String by) {
    Table table = gridNames().table(name);
    TableRecord record =
        wire()
            .records()
            .upsert(
                table.getId(),
                Finder.keyOf(table.getFieldsList(), by),
                GridResolver.values(table.getFieldsList(), values, times.zone()));
    output.result(
        record, "Saved the record " + record.getId() + ", at version " + record.getVersion());
  }

  @Command(
      name = "batch",
      description = "Add or upsert up to 1,000 records, all or none.",
      footer = {
        "",
        "The file is a JSON array of objects, each with a record's values. One that has \"_id\" updates that record, or with \"_delete\": true removes it."
      })
  void batch(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
          String file,
      @Option(names = "--by", paramLabel = "FIELD", description = "Upsert by this unique field.")
          @Nullable String by) {
    String text = invocation.fileOrInput(Path.of(file), MAX_BATCH_BYTES);
    JsonOutput.faultIn(text)
        .ifPresent(
            place -> {
              throw new CommandException(file + " is not JSON at " + place, "Nothing was written.");
            });
    if (!(JsonParser.parseString(text) instanceof JsonArray items)
        || !items.asList().stream().allMatch(JsonElement::isJsonObject)) {
      throw new CommandException(file + " is not a JSON array of objects", "Nothing was written.");
    }
    Table table = gridNames().table(name);
    BatchWriteRecordsResponse response =
        wire()
            .records()
            .batchWrite(
                table.getId(),
                items.asList().stream()
                    .map(item -> toWrite(table, item.getAsJsonObject(), by))
                    .toList());
    output.result(response, "Wrote " + TerminalText.count(response.getRecordsCount(), "record"));
  }

  private static RecordWrite.Builder toWrite(Table table, JsonObject item, @Nullable String by) {
    RecordWrite.Builder write = RecordWrite.newBuilder();
    JsonElement id = item.remove("_id");
    if (new JsonPrimitive(true).equals(item.remove("_delete"))) {
      write.setDeleteId(id == null ? "" : textOf(id));
    } else if (id != null) {
      write.setUpdateId(textOf(id));
    } else if (by != null) {
      write.setMatchKey(Finder.keyOf(table.getFieldsList(), by));
    }
    item.asMap()
        .forEach(
            (field, value) ->
                write.putValues(
                    Finder.keyOf(table.getFieldsList(), field),
                    FieldValues.of(
                        value instanceof JsonArray list
                            ? list.asList().stream().map(RecordCommands::textOf).toList()
                            : textOf(value))));
    return write;
  }

  private static String textOf(JsonElement value) {
    return value.isJsonNull()
        ? ""
        : value.isJsonPrimitive() ? value.getAsString() : value.toString();
  }

  @Command(name = "delete", description = "Put a record in the trash.")
  void delete(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Parameters(paramLabel = "RECORD", description = RECORD_HELP) String recordName) {
    Table table = gridNames().table(name);
    String id = gridNames().record(table, recordName).getId();
    trashed(wire().records().delete(table.getId(), id), "the record", id);
  }

  @Command(name = "restore", description = "Bring a deleted record back.")
  void restore(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Parameters(paramLabel = "RECORD", description = RECORD_HELP) String recordName,
      @Mixin TrashOptions options) {
    options.restore(
        this,
        "record",
        recordName,
        ListTrashItemsRequest.newBuilder()
            .setTableId(gridNames().table(name).getId())
            .setKind(TrashKind.TRASH_KIND_RECORD));
  }
}
