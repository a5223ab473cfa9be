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
import dev.boardwire.server.transfer.boards.PortableFields;
import dev.boardwire.server.transfer.boards.UniqueFieldNames;
import dev.boardwire.server.transfer.formats.cardsheet.CardColumns.Role;
import dev.boardwire.server.transfer.formats.trello.TrelloColors;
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
  private final ImportSanitizer cleaner;
  private final CardColumns columns;
  private final Board.Builder board = Board.newBuilder();
  private final Map<Integer, CellReader> readers = new HashMap<>();
  private final Map<Integer, TypedField> fields = new LinkedHashMap<>();
  private final Map<String, Lane> lanes = new LinkedHashMap<>();
  private final Map<String, Label> labels = new LinkedHashMap<>();
  private final Map<String, Epic> epics = new LinkedHashMap<>();

  public CardSheetReader(TableFile file, ImportBoardRequest request) {
    this.file = file;
    cleaner = file.cleaner;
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
    List<ColumnProfile> surveys =
        file.survey(
            index ->
                columns.fieldOf(index).isPresent()
                    ? FIELD_TYPE_UNSPECIFIED
                    : columns.roleOf(index).filter(Role::isTime).isPresent()
                        ? FIELD_TYPE_DATE
                        : FIELD_TYPE_TEXT);
    UniqueFieldNames names = new UniqueFieldNames(cleaner);
    List<String> leftOut = new ArrayList<>();
    for (int index = 0; index < surveys.size(); index++) {
      Optional<String> label = columns.fieldOf(index);
      if (columns.roleOf(index).isPresent()) {
        readers.put(index, file.readerOf(index));
      } else if (surveys.get(index).isUsed() && label.isPresent()) {
        CellReader reader = file.readerOf(index);
        FieldDefinition field = names.next(label.get(), index + 1).setType(reader.type()).build();
        readers.put(index, reader);
        fields.put(index, new TypedField(field));
        board.addFields(field);
      } else if (surveys.get(index).isUsed()) {
        leftOut.add(surveys.get(index).label);
      }
    }
    if (!leftOut.isEmpty()) {
      cleaner.warn(
          "These columns were left out: %s.",
          Texts.line(String.join(", ", new LinkedHashSet<>(leftOut)), 1000));
    }
  }

  private String read(Sheet.Line row, int column) {
    try {
      return requireNonNull(readers.get(column)).read(row, column);
    } catch (InvalidValueException misfit) {
      throw misfitAt(row, column, misfit);
    }
  }

  private Refusal misfitAt(Sheet.Line row, int column, InvalidValueException misfit) {
    return BulkRecordLoader.misfitAt(row.number(), file.headings().get(column), misfit.reason());
  }

  private List<String> cells(Sheet.Line row, Role role) {
    return columns.of(role).stream()
        .map(column -> read(row, column))
        .filter(cell -> !cell.isBlank())
        .toList();
  }

  private String cell(Sheet.Line row, Role role) {
    return cells(row, role).stream().findFirst().orElse("");
  }

  /** Jira has a column for each item, and others commas between them. */
  private List<String> items(Sheet.Line row, Role role) {
    try {
      return cells(row, role).stream()
          .flatMap(
              cell -> columns.isJira ? Stream.of(cell.strip()) : FieldValues.split(cell).stream())
          .distinct()
          .toList();
    } catch (InvalidValueException misfit) {
      throw misfitAt(row, columns.of(role).get(0), misfit);
    }
  }

  private boolean isEpic(Sheet.Line row) {
    return TrelloJson.isWord(cell(row, Role.ISSUE_TYPE), "epic");
  }

  /** Names that differ only in case or spacing are one. */
  private static String keyOf(String name) {
    return Ids.of(
        Texts.normalize(name, Normalizer.Form.NFC)
            .replaceAll("[\\s\\u00A0]+", " ")
            .strip()
            .toLowerCase(Locale.ROOT));
  }

  private String laneOf(Sheet.Line row) {
    String name = cell(row, Role.LANE).strip();
    return name.isEmpty() ? "To do" : name;
  }

  private void survey(Sheet.Line row) {
    String owner = "Line " + row.number();
    if (board.getName().isEmpty()) {
      board.setName(Texts.line(cell(row, Role.BOARD), 200));
    }
    if (isEpic(row)) {
      Epic epic =
          Epic.newBuilder()
              .setId(owner)
              .setName(cleaner.name(cell(row, Role.TITLE), Epic.getDescriptor(), "name", owner))
              .setDescription(
                  cleaner.text(
                      cell(row, Role.DESCRIPTION), Epic.getDescriptor(), "description", owner))
              .setClosed(categoryOf(row) == LANE_CATEGORY_DONE)
              .build();
      // Under its line too, since its keys may be missing or be taken by a later one.
      epics.put(owner, cleaner.hold(epic));
      Stream.of(Role.ISSUE_ID, Role.NUMBER)
          .map(role -> cell(row, role))
          .filter(id -> !id.isEmpty())
          .forEach(id -> epics.put(cleaner.hold(keyOf(id)), epic));
      if (Stream.of(Role.COMMENTS, Role.LINKS, Role.LABELS, Role.ASSIGNEES, Role.START, Role.DUE)
              .anyMatch(role -> !cells(row, role).isEmpty())
          || fields.keySet().stream().anyMatch(column -> !read(row, column).isEmpty())) {
        cleaner.warn(
            "The epic %s came in with its name and description alone.",
            Texts.quote(epic.getName()));
      }
    } else {
      lanes.computeIfAbsent(
          keyOf(laneOf(row)),
          id ->
              cleaner.hold(
                  Lane.newBuilder()
                      .setId(id)
                      .setName(cleaner.text(laneOf(row), Lane.getDescriptor(), "name", owner))
                      .setCategory(categoryOf(row))
                      .build()));
      items(row, Role.LABELS)
          .forEach(
              text ->
                  labels.computeIfAbsent(
                      keyOf(text), id -> cleaner.hold(toLabel(id, text, owner))));
      cells(row, Role.EPIC)
          .forEach(
              name ->
                  epics.computeIfAbsent(
                      keyOf(name),
                      id ->
                          cleaner.hold(
                              Epic.newBuilder()
                                  .setId(id)
                                  .setName(
                                      cleaner.text(
                                          name.strip(), Epic.getDescriptor(), "name", owner))
                                  .build())));
    }
  }

  private LaneCategory categoryOf(Sheet.Line row) {
    String word = columns.of(Role.CATEGORY).isEmpty() ? laneOf(row) : cell(row, Role.CATEGORY);
    return columns.isJira
        ? CATEGORIES.getOrDefault(word.strip().toLowerCase(Locale.ROOT), LANE_CATEGORY_UNSPECIFIED)
        : LANE_CATEGORY_UNSPECIFIED;
  }

  private Label toLabel(String id, String text, String owner) {
    Matcher parts = COLORED.matcher(Texts.cut(text, 1000));
    Optional<String> color =
        parts.matches() ? TrelloColors.toHex(parts.group(2)) : Optional.empty();
    return Label.newBuilder()
        .setId(id)
        .setName(
            cleaner.text(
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

  private void readCard(Sheet.Line row, Consumer<Message> rows) {
    String owner = "Line " + row.number();
    Descriptor type = Card.getDescriptor();
    Card.Builder card =
        Card.newBuilder()
            .setId(owner)
            .setLaneId(keyOf(laneOf(row)))
            .setTitle(cleaner.name(cell(row, Role.TITLE), type, "title", owner))
            .setDescription(cleaner.text(cell(row, Role.DESCRIPTION), type, "description", owner))
            .setNumber(
                Objects.requireNonNullElse(
                    Ints.tryParse(cell(row, Role.NUMBER).strip().replaceFirst("^(#|\\w+-)", "")),
                    0))
            .setPriority(priorityOf(cell(row, Role.PRIORITY).strip()))
            .setDueComplete(flag(row, Role.DONE))
            .setArchived(flag(row, Role.ARCHIVED))
            .addAllLabelIds(
                cleaner.values(
                    Lists.transform(items(row, Role.LABELS), CardSheetReader::keyOf),
                    type,
                    "label_ids",
                    "labels",
                    owner))
            .addAllAssigneeNames(
                cleaner.values(
                    Lists.transform(
                        items(row, Role.ASSIGNEES),
                        name -> Texts.cut(name, ImportSanitizer.NAME_CHARACTERS)),
                    type,
                    "assignee_names",
                    "assignees",
                    owner));
    moment(row, Role.START).ifPresent(card::setStart);
    moment(row, Role.DUE).ifPresent(card::setDue);
    cleaner.time(cell(row, Role.CREATED), "time of creation", owner).ifPresent(card::setCreateTime);
    cleaner
        .time(cell(row, Role.UPDATED), "time of change", owner)
        .ifPresent(card::setLastActivityTime);
    Stream.of(Role.EPIC, Role.PARENT, Role.EPIC_LINK)
        .flatMap(role -> Stream.ofNullable(epics.get(keyOf(cell(row, role)))))
        .findFirst()
        .ifPresent(epic -> card.setEpicId(epic.getId()));
    if (card.getEpicId().isEmpty() && !cell(row, Role.PARENT).isEmpty()) {
      cleaner.warn("Issues whose parent is not an epic in the file came in as cards of their own.");
    }
    fields.forEach(
        (column, field) -> {
          try {
            List<String> items = field.read(read(row, column));
            if (!items.isEmpty()) {
              card.putValues(field.key(), field.toValue(items));
            }
          } catch (InvalidValueException misfit) {
            throw misfitAt(row, column, misfit);
          }
        });
    PortableFields.requireFits(card, owner);
    rows.accept(card.build());
    readContents(row, owner, rows);
  }

  /** Jira writes a comment as time;author;text, and a file as time;author;name;address. */
  private void readContents(Sheet.Line row, String owner, Consumer<Message> rows) {
    for (String text : cells(row, Role.COMMENTS)) {
      Matcher entry = JIRA_ENTRY.matcher(text);
      Optional<Timestamp> time =
          columns.isJira && entry.matches() ? timeOf(entry.group(1)) : Optional.empty();
      cleaner
          .comment(
              owner,
              time.isPresent() ? entry.group(3) : text,
              time.isPresent() ? entry.group(2) : "",
              time,
              owner)
          .ifPresent(rows);
    }
    for (String text : items(row, Role.LINKS)) {
      Matcher entry = JIRA_ENTRY.matcher(text);
      String rest = columns.isJira && entry.matches() ? entry.group(3) : ";" + text;
      int end = rest.indexOf(';');
      cleaner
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
  private Optional<Moment> moment(Sheet.Line row, Role role) {
    return cleaner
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

  private boolean flag(Sheet.Line row, Role role) {
    try {
      return !cell(row, role).isEmpty() && FieldLiterals.flag(cell(row, role).strip());
    } catch (InvalidValueException misfit) {
      throw misfitAt(row, columns.of(role).get(0), misfit);
    }
  }

  private Priority priorityOf(String word) {
    Priority priority = PRIORITIES.get(word.toLowerCase(Locale.ROOT));
    if (priority == null && !word.isEmpty()) {
      cleaner.warn("The priority %s is not known, and was left out.", Texts.quote(word));
    }
    return Objects.requireNonNullElse(priority, PRIORITY_UNSPECIFIED);
  }
}
