package dev.boardwire.admin.commands.tables;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.TrashOptions;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.CreateBoardFieldRequest;
import dev.boardwire.v1.DateOrder;
import dev.boardwire.v1.DecimalMark;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.Score;
import dev.boardwire.v1.SelectOption;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.UpdateFieldRequest;
import dev.boardwire.v1.WrittenFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for the fields of a table, or for the custom fields of a board's cards. */
@Command(
    description = "Add, change and remove fields.",
    footer = {
      "",
      "Examples:",
      "  boardwire table field add Deals Owner --type person --required",
      "  boardwire table field add Lines Total --formula 'price * quantity'",
      "  boardwire table field add Lines City --lookup order.city",
      "  boardwire table field add Orders Total --rollup 'sum(Lines.total)'",
      "  boardwire table field update Deals Stage --option Lead --option Signed --replace Won=Signed",
      "  boardwire board field add Roadmap Estimate --type integer --min 1"
    })
public final class FieldCommands extends BaseCommand {
  private static final String OWNER_HELP = "The name or id of the table or the board.";
  private static final String FIELD_HELP = "The field's key or label.";

  private final boolean isOfBoard;

  public FieldCommands(Invocation invocation, boolean isOfBoard) {
    super(invocation);
    this.isOfBoard = isOfBoard;
  }

  private record Owner(String id, List<FieldDefinition> fields) {}

  /** What a field has beside its key and its label. */
  static final class Details {
    @Option(
        names = "--type",
        paramLabel = "TYPE",
        description =
            "text, integer, decimal, boolean, date, datetime, time-range, select, multi-select, email, url, person, relation or score.")
    @Nullable FieldType type;

    @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
    @Nullable String description;

    @Option(names = "--required", negatable = true, description = "It can never be empty.")
    @Nullable Boolean required;

    @Option(names = "--unique", negatable = true, description = "No value can be there twice.")
    @Nullable Boolean unique;

    @Option(
        names = "--default",
        paramLabel = "VALUE",
        description = "What a new record or card gets. Empty for nothing.")
    @Nullable String defaultValue;

    @Option(
        names = "--min",
        paramLabel = "VALUE",
        description = "The least number or the earliest day. Empty for none.")
    @Nullable String minimum;

    @Option(
        names = "--max",
        paramLabel = "VALUE",
        description = "The greatest number or the latest day. Empty for none.")
    @Nullable String maximum;

    @Option(
        names = "--option",
        paramLabel = "NAME",
        description =
            "An option of a select, with #RRGGBB after it for a color. Repeat it for each.")
    @Nullable List<String> options;

    @Option(
        names = "--table",
        paramLabel = "TABLE",
        description = "The table whose records a relation names.")
    @Nullable String table;

    @Option(names = "--many", negatable = true, description = "A person or a relation is a list.")
    @Nullable Boolean many;

    @Option(
        names = "--of",
        paramLabel = "FIELD",
        split = ",",
        description = "The fields that a score adds up, with --weights or --matrix.")
    @Nullable List<String> inputs;

    @Option(
        names = "--unit",
        paramLabel = "UNIT",
        description = "What a number is an amount of, such as $, EUR or %%. Empty for none.")
    @Nullable String unit;

    @Mixin ScoreOptions score = new ScoreOptions();
    @Mixin ComputedOptions computed = new ComputedOptions();

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(FieldDefinition.Builder field, Owner owner, GridResolver names) {
      Score.Builder scoring = field.getScore().toBuilder();
      Optional.ofNullable(inputs)
          .ifPresent(
              given ->
                  scoring
                      .clearFieldKeys()
                      .addAllFieldKeys(
                          given.stream().map(name -> Finder.keyOf(owner.fields(), name)).toList()));
      score.applyTo(scoring);
      return computed
          .applyTo(field, owner.id(), owner.fields(), names)
          .set("type", type, field::setType)
          .set("description", description, field::setDescription)
          .set("unit", unit, field::setUnit)
          .set("required", required, field::setRequired)
          .set("unique", unique, field::setUnique)
          .set("default_value", defaultValue, text -> field.setDefaultValue(FieldValues.of(text)))
          .set("minimum", minimum, text -> field.setMinimum(FieldValues.of(text)))
          .set("maximum", maximum, text -> field.setMaximum(FieldValues.of(text)))
          .set(
              "options",
              options,
              given ->
                  field
                      .clearOptions()
                      .addAllOptions(given.stream().map(Details::toOption).toList()))
          .set(
              "related_table_id", table, name -> field.setRelatedTableId(names.table(name).getId()))
          .set("many", many, field::setMany)
          .set("score", scoring.build().equals(field.getScore()) ? null : scoring, field::setScore);
    }

    private static SelectOption toOption(String given) {
      String name = given.replaceFirst("(?<=.)#\\p{XDigit}{6}$", "");
      return SelectOption.newBuilder()
          .setName(name)
          .setColor(given.substring(name.length()))
          .build();
    }
  }

  private Owner owner(String name) {
    if (isOfBoard) {
      Board board = names().board(name);
      return new Owner(board.getId(), board.getFieldsList());
    }
    Table table = gridNames().table(name);
    return new Owner(table.getId(), table.getFieldsList());
  }

  static void print(Invocation invocation, List<FieldDefinition> fields) {
    LocalTimes times = invocation.times();
    invocation
        .output()
        .list(
            fields,
            "KEY, LABEL, TYPE, RULES",
            field ->
                List.of(
                    field.getKey(),
                    field.getLabel(),
                    Formats.of(field.getType()),
                    Formats.list(
                        Formats.flag(!field.getUnit().isEmpty(), "in " + field.getUnit()),
                        Formats.flag(field.getRequired(), "required"),
                        Formats.flag(field.getUnique(), "unique"),
                        Formats.flag(field.getMany() && field.getOptionsCount() == 0, "many"),
                        Formats.flag(
                            field.hasDefaultValue(),
                            "default " + times.of(field.getDefaultValue())),
                        Formats.flag(field.hasMinimum(), "from " + times.of(field.getMinimum())),
                        Formats.flag(field.hasMaximum(), "up to " + times.of(field.getMaximum())),
                        field.getOptionsList().stream()
                            .map(SelectOption::getName)
                            .collect(joining(" | ")),
                        Formats.flag(
                            !field.getRelatedTableId().isEmpty(),
                            "to " + field.getRelatedTableId()),
                        Formats.flag(
                            field.hasScore(),
                            "of " + String.join(" + ", field.getScore().getFieldKeysList())),
                        Formats.flag(
                            !field.getScore().getThreshold().isEmpty(),
                            "passes at " + field.getScore().getThreshold()),
                        ComputedOptions.describe(field))));
  }

  @Command(name = "list", description = "List the fields.")
  void list(@Parameters(paramLabel = "OWNER", description = OWNER_HELP) String name) {
    print(invocation, owner(name).fields());
  }

  @Command(name = "add", description = "Add a field.")
  void add(
      @Parameters(paramLabel = "OWNER", description = OWNER_HELP) String name,
      @Parameters(paramLabel = "LABEL", description = "What people call it.") String label,
      @Option(
              names = "--key",
              paramLabel = "KEY",
              defaultValue = "",
              description = "What programs call it. Default: made from the label.")
          String key,
      @Mixin Details details) {
    Owner owner = owner(name);
    FieldDefinition.Builder field = FieldDefinition.newBuilder().setLabel(label).setKey(key);
    details.applyTo(field, owner, gridNames());
    if (details.type == null) {
      field.setType(
          details.options != null
              ? FIELD_TYPE_SELECT
              : details.table != null
                  ? FIELD_TYPE_RELATION
                  : field.hasScore() ? FIELD_TYPE_SCORE : FIELD_TYPE_TEXT);
    }
    List<FieldDefinition> fields =
        isOfBoard
            ? wire()
                .boards()
                .createField(
                    CreateBoardFieldRequest.newBuilder()
                        .setBoardId(owner.id())
                        .setField(field)
                        .build())
                .getBoard()
                .getFieldsList()
            : wire().tables().createField(owner.id(), field).getFieldsList();
    FieldDefinition added = fields.get(fields.size() - 1);
    output.result(
        added,
        "Added the field "
            + TerminalText.quote(added.getLabel())
            + ", with the key "
            + added.getKey());
  }

  @Command(
      name = "update",
      description =
          "Change a field. If some values do not fit a new type or rule, it names them and changes nothing.")
  void update(
      @Parameters(paramLabel = "OWNER", description = OWNER_HELP) String name,
      @Parameters(paramLabel = "FIELD", description = FIELD_HELP) String fieldName,
      @Option(
              names = "--label",
              paramLabel = "LABEL",
              description = "A new label. The key stays, so views go on working.")
          @Nullable String label,
      @Option(
              names = "--replace",
              paramLabel = "OLD=NEW",
              description = "Turn one value into another on the way. Repeat it for more.")
          @Nullable Map<String, String> replace,
      @Option(
              names = "--date-order",
              paramLabel = "ORDER",
              description =
                  "For text that becomes dates, where it does not show: day-first or month-first.")
          @Nullable DateOrder order,
      @Option(
              names = "--decimal",
              paramLabel = "MARK",
              description =
                  "For text that becomes numbers, where it does not show: point or comma.")
          @Nullable DecimalMark mark,
      @Mixin Details details) {
    WrittenFormat.Builder format =
        WrittenFormat.newBuilder().setTimeZone(invocation.zone().getId());
    Optional.ofNullable(order)
        .ifPresent(given -> format.setIsDayFirst(given == DateOrder.DATE_ORDER_DAY_FIRST));
    Optional.ofNullable(mark)
        .ifPresent(given -> format.setHasDecimalComma(given == DecimalMark.DECIMAL_MARK_COMMA));
    Owner owner = owner(name);
    String key = Finder.keyOf(owner.fields(), fieldName);
    FieldDefinition.Builder field = find(owner.fields(), key).toBuilder();
    Map<String, String> replacements = Objects.requireNonNullElse(replace, Map.of());
    // A mask cannot be empty, and replacing alone changes no setting.
    FieldMask mask =
        details
            .applyTo(field, owner, gridNames())
            .set(
                "label",
                label == null && replace != null ? field.getLabel() : label,
                field::setLabel)
            .mask();
    List<FieldDefinition> fields =
        isOfBoard
            ? wire()
                .boards()
                .updateField(
                    UpdateBoardFieldRequest.newBuilder()
                        .setBoardId(owner.id())
                        .setField(field)
                        .setUpdateMask(mask)
                        .putAllReplacements(replacements)
                        .setFormat(format)
                        .build())
                .getBoard()
                .getFieldsList()
            : wire()
                .tables()
                .updateField(
                    UpdateFieldRequest.newBuilder()
                        .setTableId(owner.id())
                        .setField(field)
                        .setUpdateMask(mask)
                        .putAllReplacements(replacements)
                        .setFormat(format)
                        .build())
                .getTable()
                .getFieldsList();
    output.result(
        find(fields, key), "Updated the field " + TerminalText.quote(find(fields, key).getLabel()));
  }

  private FieldDefinition find(List<FieldDefinition> fields, String key) {
    return fields.stream()
        .filter(field -> field.getKey().equals(key))
        .findAny()
        .orElseThrow(
            () ->
                new CommandException(
                    "There is no field " + TerminalText.quote(key),
                    "See: boardwire "
                        + (isOfBoard ? "board field list BOARD" : "table field list TABLE")));
  }

  @Command(name = "delete", description = "Put a field in the trash, with its values.")
  void delete(
      @Parameters(paramLabel = "OWNER", description = OWNER_HELP) String name,
      @Parameters(paramLabel = "FIELD", description = FIELD_HELP) String fieldName,
      @Option(names = "--yes", description = "Not needed, since it can be restored.")
          @SuppressWarnings("UnusedVariable")
          boolean isConfirmed) {
    Owner owner = owner(name);
    FieldDefinition field = find(owner.fields(), Finder.keyOf(owner.fields(), fieldName));
    output.result(
        isOfBoard
            ? wire()
                .boards()
                .deleteField(
                    DeleteBoardFieldRequest.newBuilder()
                        .setBoardId(owner.id())
                        .setKey(field.getKey())
                        .build())
                .getBoard()
            : wire().tables().deleteField(owner.id(), field.getKey()),
        "Put the field %s in the trash. To undo: boardwire %s field restore %s %1$s"
            .formatted(
                TerminalText.quote(field.getLabel()), isOfBoard ? "board" : "table", owner.id()));
  }

  @Command(name = "restore", description = "Bring a deleted field back, with its values.")
  void restore(
      @Parameters(paramLabel = "OWNER", description = OWNER_HELP) String name,
      @Parameters(paramLabel = "FIELD", description = "The field's label.") String label,
      @Mixin TrashOptions options) {
    String id = owner(name).id();
    options.restore(
        this,
        "field",
        label,
        isOfBoard
            ? ListTrashItemsRequest.newBuilder()
                .setBoardId(id)
                .setKind(TrashKind.TRASH_KIND_BOARD_FIELD)
            : ListTrashItemsRequest.newBuilder()
                .setTableId(id)
                .setKind(TrashKind.TRASH_KIND_FIELD));
  }
}
