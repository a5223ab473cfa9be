package dev.boardwire.server.transfer.formats.cardsheet;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_ACTIVE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_BACKLOG;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_DONE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_UNSPECIFIED;
import static dev.boardwire.v1.Priority.PRIORITY_HIGH;
import static dev.boardwire.v1.Priority.PRIORITY_LOW;
import static dev.boardwire.v1.Priority.PRIORITY_MEDIUM;
import static dev.boardwire.v1.Priority.PRIORITY_UNSPECIFIED;
import static dev.boardwire.v1.Priority.PRIORITY_URGENT;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.transfer.boards.BoardOutline;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.NamedColors;
import dev.boardwire.server.transfer.boards.PortableFields;
import dev.boardwire.server.transfer.boards.UniqueFieldNames;
import dev.boardwire.server.transfer.formats.cardsheet.CardColumns.ColumnRole;
import dev.boardwire.server.transfer.formats.trello.TrelloJson;
import dev.boardwire.server.transfer.sheets.CellReader;
import dev.boardwire.server.transfer.sheets.ColumnProfile;
import dev.boardwire.server.transfer.sheets.ParsedTime;
import dev.boardwire.server.transfer.sheets.Sheet;
import dev.boardwire.server.transfer.sheets.TableFile;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.Priority;
import java.text.Normalizer;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a board from a CSV or xlsx file with a row for each card. */
public final class CardSheetReader implements BoardOutline {
  /** Trello writes a label's colour after its name. */
  private static final Pattern COLORED = Pattern.compile("(?s)(.*?)\\s*\\(([#\\w]{1,20})\\)");

  private static final Pattern JIRA_ENTRY = Pattern.compile("(?s)([^;]{6,40});([^;]*);(.*)");
  private static final Map<String, Priority> PRIORITIES =
      ImmutableMap.<String, Priority>builder()
          .put("none", PRIORITY_UNSPECIFIED)
          .put("lowest", PRIORITY_LOW)
          .put("trivial", PRIORITY_LOW)
          .put("minor", PRIORITY_LOW)
          .put("low", PRIORITY_LOW)
          .put("medium", PRIORITY_MEDIUM)
          .put("normal", PRIORITY_MEDIUM)
          .put("major", PRIORITY_HIGH)
          .put("high", PRIORITY_HIGH)
          .put("highest", PRIORITY_URGENT)
          .put("critical", PRIORITY_URGENT)
          .put("blocker", PRIORITY_URGENT)
          .put("urgent", PRIORITY_URGENT)
          .buildOrThrow();
  private static final Map<String, LaneCategory> CATEGORIES =
      Map.of(
          "to do",
          LANE_CATEGORY_BACKLOG,
          "in progress",
          LANE_CATEGORY_ACTIVE,
          "done",
          LANE_CATEGORY_DONE);

  private final TableFile file;
  private final ImportSanitizer sanitizer;
  private final CardColumns columns;
  private final Board.Builder board = Board.newBuilder();
  private final Map<Integer, CellReader> readers = new HashMap<>();
  private final Map<Integer, TypedField> fields = new LinkedHashMap<>();
  private final Map<String, Lane> lanes = new LinkedHashMap<>();
  private final Map<String, Label> labels = new LinkedHashMap<>();
  private final Map<String, Epic> epics = new LinkedHashMap<>();

  public CardSheetReader(TableFile file, ImportBoardRequest request) {
    this.file = file;
    sanitizer = file.sanitizer;
    columns = new CardColumns(file.headings());
    planFields();
    file.forEachRow(this::survey);
    if (board.getName().isBlank()) {
      board.setName(Texts.line(request.getFileName().replaceFirst("\\.\\w{1,5}$", ""), 200));
    }
    if (board.getName().isBlank()) {
      board.setName("Imported cards");
    }
  }

  private void planFields() {
    List<ColumnProfile> profiles =
        file.survey(
            index ->
                columns.fieldOf(index).isPresent()
                    ? FIELD_TYPE_UNSPECIFIED
                    : columns.roleOf(index).filter(ColumnRole::isTime).isPresent()
                        ? FIELD_TYPE_DATE
                        : FIELD_TYPE_TEXT);
    UniqueFieldNames names = new UniqueFieldNames(sanitizer);
    List<String> leftOut = new ArrayList<>();
    for (int index = 0; index < profiles.size(); index++) {
      Optional<String> label = columns.fieldOf(index);
      if (columns.roleOf(index).isPresent()) {
        readers.put(index, file.readerOf(index));
      } else if (profiles.get(index).isUsed() && label.isPresent()) {
        CellReader reader = file.readerOf(index);
        FieldDefinition field = names.next(label.get(), index + 1).setType(reader.type()).build();
        readers.put(index, reader);
        fields.put(index, new TypedField(field));
        board.addFields(field);
      } else if (profiles.get(index).isUsed()) {
        leftOut.add(profiles.get(index).label);
      }
    }
    if (!leftOut.isEmpty()) {
      sanitizer.warn(
          "These columns were left out: %s.",
          Texts.line(String.join(", ", new LinkedHashSet<>(leftOut)), 1000));
    }
  }

  private String read(Sheet.SheetRow row, int column) {
    try {
      return requireNonNull(readers.get(column)).read(row, column);
    } catch (InvalidValueException invalid) {
      throw invalidAt(row, column, invalid);
    }
  }

  private Refusal invalidAt(Sheet.SheetRow row, int column, InvalidValueException invalid) {
    return BulkRecordLoader.invalidAt(row.number(), file.headings().get(column), invalid.reason());
  }

  private List<String> cells(Sheet.SheetRow row, ColumnRole role) {
    return columns.of(role).stream()
        .map(column -> read(row, column))
        .filter(cell -> !cell.isBlank())
        .toList();
  }

  private String cell(Sheet.SheetRow row, ColumnRole role) {
    return cells(row, role).stream().findFirst().orElse("");
  }

  /** Jira has a column for each item, and others commas between them. */
  private List<String> items(Sheet.SheetRow row, ColumnRole role) {
    try {
      return cells(row, role).stream()
          .flatMap(
              cell -> columns.isJira ? Stream.of(cell.strip()) : FieldValues.split(cell).stream())
          .distinct()
          .toList();
    } catch (InvalidValueException invalid) {
      throw invalidAt(row, columns.of(role).get(0), invalid);
    }
  }

  private boolean isEpic(Sheet.SheetRow row) {
    return TrelloJson.isWord(cell(row, ColumnRole.ISSUE_TYPE), "epic");
  }

  /** Names that differ only in case or spacing are one. */
  private static String keyOf(String name) {
    return Ids.of(
        Texts.normalize(name, Normalizer.Form.NFC)
            .replaceAll("[\\s\\u00A0]+", " ")
            .strip()
            .toLowerCase(Locale.ROOT));
  }

  private String laneOf(Sheet.SheetRow row) {
    String name = cell(row, ColumnRole.LANE).strip();
    return name.isEmpty() ? "To do" : name;
  }

  private void survey(Sheet.SheetRow row) {
    String owner = "Line " + row.number();
    if (board.getName().isEmpty()) {
      board.setName(Texts.line(cell(row, ColumnRole.BOARD), 200));
    }
    if (isEpic(row)) {
      Epic epic =
          Epic.newBuilder()
              .setId(owner)
              .setName(
                  sanitizer.name(cell(row, ColumnRole.TITLE), Epic.getDescriptor(), "name", owner))
              .setDescription(
                  sanitizer.text(
                      cell(row, ColumnRole.DESCRIPTION),
                      Epic.getDescriptor(),
                      "description",
                      owner))
              .setClosed(categoryOf(row) == LANE_CATEGORY_DONE)
              .build();
      // Under its line too, since its keys may be missing or be taken by a later one.
      epics.put(owner, sanitizer.hold(epic));
      Stream.of(ColumnRole.ISSUE_ID, ColumnRole.NUMBER)
          .map(role -> cell(row, role))
          .filter(id -> !id.isEmpty())
          .forEach(id -> epics.put(sanitizer.hold(keyOf(id)), epic));
      if (Stream.of(
                  ColumnRole.COMMENTS,
                  ColumnRole.LINKS,
                  ColumnRole.LABELS,
                  ColumnRole.ASSIGNEES,
                  ColumnRole.START,
                  ColumnRole.DUE)
              .anyMatch(role -> !cells(row, role).isEmpty())
          || fields.keySet().stream().anyMatch(column -> !read(row, column).isEmpty())) {
        sanitizer.warn(
            "The epic %s came in with its name and description alone.",
            Texts.quote(epic.getName()));
      }
    } else {
      lanes.computeIfAbsent(
          keyOf(laneOf(row)),
          id ->
              sanitizer.hold(
                  Lane.newBuilder()
                      .setId(id)
                      .setName(sanitizer.text(laneOf(row), Lane.getDescriptor(), "name", owner))
                      .setCategory(categoryOf(row))
                      .build()));
      items(row, ColumnRole.LABELS)
          .forEach(
              text ->
                  labels.computeIfAbsent(
                      keyOf(text), id -> sanitizer.hold(toLabel(id, text, owner))));
      cells(row, ColumnRole.EPIC)
          .forEach(
              name ->
                  epics.computeIfAbsent(
                      keyOf(name),
                      id ->
                          sanitizer.hold(
                              Epic.newBuilder()
                                  .setId(id)
                                  .setName(
                                      sanitizer.text(
                                          name.strip(), Epic.getDescriptor(), "name", owner))
                                  .build())));
    }
  }

  private LaneCategory categoryOf(Sheet.SheetRow row) {
    String word =
        columns.of(ColumnRole.CATEGORY).isEmpty() ? laneOf(row) : cell(row, ColumnRole.CATEGORY);
    return columns.isJira
        ? CATEGORIES.getOrDefault(word.strip().toLowerCase(Locale.ROOT), LANE_CATEGORY_UNSPECIFIED)
        : LANE_CATEGORY_UNSPECIFIED;
  }

  private Label toLabel(String id, String text, String owner) {
    Matcher parts = COLORED.matcher(Texts.cut(text, 1000));
    Optional<String> color = parts.matches() ? NamedColors.toHex(parts.group(2)) : Optional.empty();
    return Label.newBuilder()
        .setId(id)
        .setName(
            sanitizer.text(
                color.isPresent() ? parts.group(1) : text, Label.getDescriptor(), "name", owner))
        .setColor(color.orElse(""))
        .build();
  }

  @Override
  public Board board() {
    return board.build();
  }

  @Override
  public void read(Consumer<Message> rows) {
    labels.values().forEach(rows);
    // Jira's rows are in no order of status. One of no category is taken to be under way.
    lanes.values().stream()
        .sorted(
            Comparator.comparing(
                lane ->
                    lane.getCategory() == LANE_CATEGORY_UNSPECIFIED
                        ? LANE_CATEGORY_ACTIVE
                        : lane.getCategory()))
        .forEach(rows);
    epics.values().stream().distinct().forEach(rows);
    file.forEachRow(
        row -> {
          if (!isEpic(row)) {
            readCard(row, rows);
          }
        });
  }

  private void readCard(Sheet.SheetRow row, Consumer<Message> rows) {
    String owner = "Line " + row.number();
    Descriptor type = Card.getDescriptor();
    Card.Builder card =
        Card.newBuilder()
            .setId(owner)
            .setLaneId(keyOf(laneOf(row)))
            .setTitle(sanitizer.name(cell(row, ColumnRole.TITLE), type, "title", owner))
            .setDescription(
                sanitizer.text(cell(row, ColumnRole.DESCRIPTION), type, "description", owner))
            .setNumber(
                Objects.requireNonNullElse(
                    Ints.tryParse(
                        cell(row, ColumnRole.NUMBER).strip().replaceFirst("^(#|\\w+-)", "")),
                    0))
            .setPriority(priorityOf(cell(row, ColumnRole.PRIORITY).strip()))
            .setDueComplete(flag(row, ColumnRole.DONE))
            .setArchived(flag(row, ColumnRole.ARCHIVED))
            .addAllLabelIds(
                sanitizer.values(
                    Lists.transform(items(row, ColumnRole.LABELS), CardSheetReader::keyOf),
                    type,
                    "label_ids",
                    "labels",
                    owner))
            .addAllAssigneeNames(
                sanitizer.values(
                    Lists.transform(
                        items(row, ColumnRole.ASSIGNEES),
                        name -> Texts.cut(name, ImportSanitizer.NAME_CHARACTERS)),
                    type,
                    "assignee_names",
                    "assignees",
                    owner));
    moment(row, ColumnRole.START).ifPresent(card::setStart);
    moment(row, ColumnRole.DUE).ifPresent(card::setDue);
    sanitizer
        .time(cell(row, ColumnRole.CREATED), "time of creation", owner)
        .ifPresent(card::setCreateTime);
    sanitizer
        .time(cell(row, ColumnRole.UPDATED), "time of change", owner)
        .ifPresent(card::setLastActivityTime);
    Stream.of(ColumnRole.EPIC, ColumnRole.PARENT, ColumnRole.EPIC_LINK)
        .flatMap(role -> Stream.ofNullable(epics.get(keyOf(cell(row, role)))))
        .findFirst()
        .ifPresent(epic -> card.setEpicId(epic.getId()));
    if (card.getEpicId().isEmpty() && !cell(row, ColumnRole.PARENT).isEmpty()) {
      sanitizer.warn(
          "Issues whose parent is not an epic in the file came in as cards of their own.");
    }
    fields.forEach(
        (column, field) -> {
          try {
            List<String> items = field.read(read(row, column));
            if (!items.isEmpty()) {
              card.putValues(field.key(), field.toValue(items));
            }
          } catch (InvalidValueException invalid) {
            throw invalidAt(row, column, invalid);
          }
        });
    PortableFields.requireFits(card, owner);
    rows.accept(card.build());
    readContents(row, owner, rows);
  }

  /** Jira writes a comment as time;author;text, and a file as time;author;name;address. */
  private void readContents(Sheet.SheetRow row, String owner, Consumer<Message> rows) {
    for (String text : cells(row, ColumnRole.COMMENTS)) {
      Matcher entry = JIRA_ENTRY.matcher(text);
      Optional<Timestamp> time =
          columns.isJira && entry.matches() ? timeOf(entry.group(1)) : Optional.empty();
      sanitizer
          .comment(
              owner,
              time.isPresent() ? entry.group(3) : text,
              time.isPresent() ? entry.group(2) : "",
              time,
              owner)
          .ifPresent(rows);
    }
    for (String text : items(row, ColumnRole.LINKS)) {
      Matcher entry = JIRA_ENTRY.matcher(text);
      String rest = columns.isJira && entry.matches() ? entry.group(3) : ";" + text;
      int end = rest.indexOf(';');
      sanitizer
          .attachment(owner, rest.substring(0, Math.max(0, end)), rest.substring(end + 1), owner)
          .ifPresent(rows);
    }
  }

  private Optional<Timestamp> timeOf(String text) {
    ParsedTime time = ParsedTime.read(text);
    LocalDate day = time == null ? null : time.day(true);
    return time == null || day == null
        ? Optional.empty()
        : Optional.of(Times.toTimestamp(time.toInstant(day, zone())));
  }

  private ZoneId zone() {
    return readers.values().iterator().next().zone();
  }

  /** Jira writes a day as its midnight. */
  private Optional<Moment> moment(Sheet.SheetRow row, ColumnRole role) {
    return sanitizer
        .moment(
            cell(row, role), role.name().toLowerCase(Locale.ROOT) + " date", "Line " + row.number())
        .map(
            moment -> {
              ZonedDateTime local = Times.toInstant(moment.getTime()).atZone(zone());
              return columns.isJira
                      && moment.hasTime()
                      && local.toLocalTime().equals(LocalTime.MIDNIGHT)
                  ? Moment.newBuilder().setDate(local.toLocalDate().toString()).build()
                  : moment;
            });
  }

  private boolean flag(Sheet.SheetRow row, ColumnRole role) {
    try {
      return !cell(row, role).isEmpty() && FieldLiterals.flag(cell(row, role).strip());
    } catch (InvalidValueException invalid) {
      throw invalidAt(row, columns.of(role).get(0), invalid);
    }
  }

  private Priority priorityOf(String word) {
    Priority priority = PRIORITIES.get(word.toLowerCase(Locale.ROOT));
    if (priority == null && !word.isEmpty()) {
      sanitizer.warn("The priority %s is not known, and was left out.", Texts.quote(word));
    }
    return Objects.requireNonNullElse(priority, PRIORITY_UNSPECIFIED);
  }
}
