package dev.boardwire.admin.commands.tables;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.util.stream.Collectors.joining;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.FileUploader;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.TrashOptions;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.Finder;
import dev.boardwire.client.TableClient;
import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.PreviewRow;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableImportResult;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.UpdateTableRequest;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for tables. */
@Command(
    description = "Create and import tables, and say who may use them.",
    footer = {
      "",
      "Examples:",
      "  boardwire table import penguins.csv --name Penguins",
      "  boardwire table create Deals Name Value:decimal Stage:select=Lead,Won,Lost"
    })
public final class TableCommands extends BaseCommand {
  public TableCommands(Invocation invocation) {
    super(invocation);
  }

  private Table table(String name) {
    return gridNames().table(name);
  }

  @Command(name = "list", description = "List the tables that you may see.")
  void list() {
    output.list(
        wire().tables().list(),
        "NAME, FIELDS, CREATED, ID",
        table ->
            List.of(
                table.getName(),
                table.getFieldsCount(),
                times.of(table.getCreateTime()),
                table.getId()));
  }

  @Command(
      name = "create",
      description = "Create a table.",
      footer = {
        "",
        "\"table field add\" gives a field rules, and makes relations and computed fields."
      })
  void create(
      @Parameters(index = "0", paramLabel = "NAME", description = "Its name.") String name,
      @Parameters(
              index = "1..*",
              arity = "0..*",
              paramLabel = "FIELD",
              description = "LABEL, LABEL:TYPE, or LABEL:select=A,B.")
          @Nullable List<String> fields) {
    Table table =
        wire()
            .tables()
            .create(
                name,
                Objects.requireNonNullElse(fields, List.<String>of()).stream()
                    .map(TableCommands::toField)
                    .toArray(FieldDefinition.Builder[]::new));
    output.result(table, "Created the table " + TerminalText.quote(name));
  }

  private static FieldDefinition.Builder toField(String given) {
    Matcher typed = Pattern.compile("(?s)(.+?):([\\w-]+)(?:=(.*))?").matcher(given);
    return typed.matches()
        ? TableClient.field(
            typed.group(1),
            Converters.constantOf(FieldType.class, typed.group(2)),
            typed.group(3) == null ? new String[0] : typed.group(3).split(",", -1))
        : TableClient.field(given, FIELD_TYPE_TEXT);
  }

  @Command(
      name = "import",
      description = "Make a table of a CSV or xlsx file, or add its rows to one.")
  void importFile(
      @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
          Path file,
      @Option(
              names = "--name",
              paramLabel = "NAME",
              description = "The new table's name. Default: the file's.")
          @Nullable String name,
      @Option(names = "--into", paramLabel = "TABLE", description = "Add the rows to this table.")
          @Nullable String into,
      @Option(
              names = "--by",
              paramLabel = "FIELD",
              description =
                  "With --into: a unique field. A row whose value a record has updates that record.")
          @Nullable String by,
      @Mixin ImportOptions options) {
    if (by != null && into == null) {
      throw CommandException.wrongUsage("--by goes with --into");
    }
    if (name != null && into != null) {
      throw CommandException.wrongUsage("Give --name or --into, and not both");
    }
    if (name == null && into == null && file.toString().equals("-")) {
      throw CommandException.wrongUsage("Name the table, with --name");
    }
    Table target = into == null ? Table.getDefaultInstance() : table(into);
    TableImportResult result =
        new FileUploader(invocation, TransferClient.MOST_TABLE_BYTES, "Name a CSV or xlsx file.")
            .run(
                file,
                (path, progress) ->
                    into != null
                        ? wire()
                            .transfer()
                            .importRecords(
                                path,
                                ImportRecordsRequest.newBuilder()
                                    .setTableId(target.getId())
                                    .setMatchKey(
                                        by == null ? "" : Finder.keyOf(target.getFieldsList(), by))
                                    .setDryRun(options.isDryRun)
                                    .setOptions(options.toMessage(invocation.zone()))
                                    .build(),
                                progress)
                        : wire()
                            .transfer()
                            .importTable(
                                path,
                                ImportTableRequest.newBuilder()
                                    .setName(name != null ? name : Formats.stemOf(file))
                                    .setDryRun(options.isDryRun)
                                    .setOptions(options.toMessage(invocation.zone()))
                                    .build(),
                                progress));
    result.getWarningsList().forEach(output::warn);
    if (output.isJson()) {
      output.json(toJson(result));
      return;
    }
    output.line(
        (options.isDryRun ? "Would import " : "Imported ")
            + TerminalText.count(result.getRows(), by == null ? "row" : "new row")
            + " into "
            + TerminalText.quote(result.getTable().getName())
            + Formats.flag(
                by != null,
                ", with %,d updated and %,d unchanged"
                    .formatted(result.getUpdatedRows(), result.getUnchangedRows())));
    List<FieldDefinition> fields = result.getTable().getFieldsList();
    if (into == null) {
      FieldCommands.print(invocation, fields);
    }
    if (options.isDryRun) {
      output.line("");
      output.table(
          fields.stream().map(FieldDefinition::getKey).collect(joining(", ")),
          result.getFirstRowsList().stream()
              .map(
                  row ->
                      fields.stream()
                          .<Object>map(
                              field ->
                                  Amounts.format(
                                      times.of(
                                          row.getValuesOrDefault(
                                              field.getKey(), FieldValue.getDefaultInstance())),
                                      field.getUnit()))
                          .toList())
              .toList());
    }
  }

  private static JsonObject toJson(TableImportResult result) {
    JsonObject json = new JsonObject();
    json.addProperty("tableId", result.getRevision() == 0 ? "" : result.getTable().getId());
    json.addProperty("rows", result.getRows());
    JsonArray fields = JsonOutput.ofAll(result.getTable().getFieldsList());
    fields.forEach(
        field ->
            field
                .getAsJsonObject()
                .entrySet()
                .removeIf(
                    member ->
                        !Set.of("key", "label", "type", "unit").contains(member.getKey())
                            || member.getValue().getAsString().isEmpty()));
    if (result.getUpdatedRows() + result.getUnchangedRows() > 0) {
      json.addProperty("updatedRows", result.getUpdatedRows());
      json.addProperty("unchangedRows", result.getUnchangedRows());
    }
    if (result.getFirstRowsCount() > 0) {
      JsonArray rows = new JsonArray();
      for (PreviewRow row : result.getFirstRowsList()) {
        JsonObject values = new JsonObject();
        row.getValuesMap().forEach((key, value) -> values.add(key, JsonOutput.plain(value)));
        rows.add(values);
      }
      json.add("firstRows", rows);
    }
    json.add("fields", fields);
    json.add("warnings", JsonOutput.of(result).get("warnings"));
    json.addProperty("revision", result.getRevision());
    return json;
  }

  @Command(name = "show", description = "Show a table's fields. \"grid query\" shows its records.")
  void show(@Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name) {
    Table table = table(name);
    output.result(table, table.getName());
    if (!output.isJson()) {
      output.field("About", table.getDescription());
      output.field("Shown by", table.getDisplayKey());
      output.field(
          "Busy",
          Formats.flag(
              table.hasWork(),
              table.getWork().hasField()
                  ? "converting " + table.getWork().getField().getKey()
                  : "importing"));
      output.field("Id", table.getId());
      output.line("");
      FieldCommands.print(invocation, table.getFieldsList());
    }
  }

  @Command(name = "update", description = "Change a table.")
  void update(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
          @Nullable String description,
      @Option(
              names = "--display",
              paramLabel = "FIELD",
              description = "The field by which its records are shown and named.")
          @Nullable String display) {
    Table current = table(name);
    Table.Builder draft = Table.newBuilder().setId(current.getId());
    FieldMask mask =
        new UpdateMaskBuilder()
            .set("name", newName, draft::setName)
            .set("description", description, draft::setDescription)
            .set(
                "display_key",
                display,
                field -> draft.setDisplayKey(Finder.keyOf(current.getFieldsList(), field)))
            .mask();
    Table table =
        wire()
            .tables()
            .update(UpdateTableRequest.newBuilder().setTable(draft).setUpdateMask(mask).build())
            .getTable();
    output.result(table, "Updated the table " + TerminalText.quote(table.getName()));
  }

  @Command(
      name = "delete",
      description = "Put a table in the trash, with its records, views and history.")
  void delete(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Option(names = "--yes", description = "Not needed, since it can be restored.")
          @SuppressWarnings("UnusedVariable")
          boolean isConfirmed) {
    Table table = table(name);
    trashed(
        wire().tables().delete(table.getId()),
        "the table " + TerminalText.quote(table.getName()),
        table.getId());
  }

  @Command(name = "restore", description = "Bring a deleted table back.")
  void restore(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Mixin TrashOptions options) {
    options.restore(
        this,
        "table",
        name,
        ListTrashItemsRequest.newBuilder().setKind(TrashKind.TRASH_KIND_TABLE));
  }

  @Command(name = "members", description = "List who has a role on a table.")
  void members(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name) {
    UnaryOperator<String> handles = names().handles();
    output.list(
        wire().tables().listMembers(table(name).getId()),
        "MEMBER, ROLE",
        membership ->
            List.of(handles.apply(membership.getMemberId()), Formats.of(membership.getRole())));
  }

  @Command(name = "add-member", description = "Give a member a role on a table.")
  void addMember(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Parameters(paramLabel = "MEMBER", description = "Their handle, address, name or id.")
          String who,
      @Option(
              names = "--role",
              paramLabel = "ROLE",
              defaultValue = "editor",
              description = "viewer, editor or admin. Default: editor.")
          ScopeRole role) {
    Member member = names().member(who);
    output.result(
        wire().tables().setMember(table(name).getId(), member.getId(), role),
        "@" + member.getHandle() + " now has the role " + Formats.of(role));
  }

  @Command(name = "remove-member", description = "Take a member's role on a table away.")
  void removeMember(
      @Parameters(paramLabel = "TABLE", description = GridResolver.TABLE_HELP) String name,
      @Parameters(paramLabel = "MEMBER", description = "Their handle, address, name or id.")
          String who) {
    Member member = names().member(who);
    output.result(
        wire().tables().removeMember(table(name).getId(), member.getId()),
        "Took @" + member.getHandle() + " off the table");
  }
}
