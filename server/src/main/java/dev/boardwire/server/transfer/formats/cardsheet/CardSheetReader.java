package dev.boardwire.server.transfer.formats.cardsheet;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_ACTIVE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_BACKLOG;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_DONE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_UNSPECIFIED;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.content.fields.ColumnProfile;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.written.ParsedTime;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.transfer.boards.BoardOutline;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.NamedColors;
import dev.boardwire.server.transfer.boards.PortableFields;
import dev.boardwire.server.transfer.boards.UniqueFieldNames;
import dev.boardwire.server.transfer.formats.cardsheet.CardColumns.ColumnRole;
import dev.boardwire.server.transfer.sheets.CellReader;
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
import java.text.Normalizer;
import java.time.LocalDate;
import java.time.LocalTime;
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
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a board from a CSV or xlsx file with a row for each card. */
public final class CardSheetReader implements BoardOutline {
  /** Trello writes a label's colour after its name. */
  private static final Pattern COLORED = Pattern.compile("(?s)(.*?)\\s*\\(([#\\w]{1,20})\\)");

  private static final Pattern JIRA_ENTRY = Pattern.compile("(?s)([^;]{6,40});([^;]*);(.*)");
  private static final Map<String, LaneCategory> CATEGORIES =
      Map.of(
          "to_do",
          LANE_CATEGORY_BACKLOG,
          "todo",
          LANE_CATEGORY_BACKLOG,
          "backlog",
          LANE_CATEGORY_BACKLOG,
          "in_progress",
          LANE_CATEGORY_ACTIVE,
          "done",
          LANE_CATEGORY_DONE,
          "canceled",
          LANE_CATEGORY_DONE);
  private static final List<ColumnRole> LINK_ROLES =
      List.of(ColumnRole.PARENT, ColumnRole.BLOCKED_BY, ColumnRole.BLOCKS);
  private static final String DEFAULT_LANE = "To do";

  private final TableFile file;
  private final ImportSanitizer sanitizer;
  private final CardColumns columns;
  private final CardSheetCells cells;
  private final CardSheetLinks links;
  private final boolean hasLinks;

  /** The lanes of the cards that name one, by their ids, for sub-tasks that do not. */
  private final Map<String, String> lanesOfCards = new HashMap<>();

  private final Board.Builder board = Board.newBuilder();
  private final Map<Integer, CellReader> readers = new HashMap<>();
  private final Map<Integer, TypedField> fields = new LinkedHashMap<>();
  private final List<String> laneless = new ArrayList<>();
  private final Map<String, Lane> lanes = new LinkedHashMap<>();
  private final Map<String, Label> labels = new LinkedHashMap<>();
  private final Map<String, Epic> epics = new LinkedHashMap<>();

  public CardSheetReader(TableFile file, ImportBoardRequest request) {
    this.file = file;
    sanitizer = file.sanitizer;
    columns =
        new CardColumns(
            IntStream.range(0, file.headings().size()).mapToObj(file::labelOf).toList(),
            request.getOptions().getColumnsMap(),
            file::hasDateRange);
    cells = new CardSheetCells(file, columns, readers);
    links = new CardSheetLinks(sanitizer);
    List<ColumnProfile> profiles = planFields();
    hasLinks =
        LINK_ROLES.stream()
            .flatMap(role -> columns.of(role).stream())
            .anyMatch(column -> profiles.get(column).isUsed());
    file.forEachRow(this::survey);
    links.resolve(name -> epics.containsKey(keyOf(name)));
    if (laneless.stream()
        .anyMatch(id -> links.parentOf(id).filter(lanesOfCards::containsKey).isEmpty())) {
      addLane(DEFAULT_LANE, LANE_CATEGORY_UNSPECIFIED, "The file");
    }
    if (board.getName().isBlank()) {
      board.setName(Texts.line(request.getFileName().replaceFirst("\\.\\w{1,5}$", ""), 200));
    }
    if (board.getName().isBlank()) {
      board.setName("Imported cards");
    }
  }

  private List<ColumnProfile> planFields() {
    List<ColumnProfile> profiles =
        file.survey(
            index ->
                FieldDefinition.newBuilder()
                    .setType(
                        columns.fieldOf(index).isPresent()
                            ? FIELD_TYPE_UNSPECIFIED
                            : columns.roleOf(index).filter(ColumnRole::isTime).isPresent()
                                ? FIELD_TYPE_DATE
                                : FIELD_TYPE_TEXT)
                    .build());
    UniqueFieldNames names = new UniqueFieldNames(sanitizer);
    List<String> leftOut = new ArrayList<>();
    for (int index = 0; index < profiles.size(); index++) {
      Optional<String> label = columns.fieldOf(index);
      if (columns.roleOf(index).isPresent()) {
        readers.put(index, file.readerOf(index));
      } else if (profiles.get(index).isUsed() && label.isPresent()) {
        CellReader reader = file.readerOf(index);
        FieldDefinition field =
            names
                .next(label.get(), index + 1)
                .setType(reader.type())
                .setUnit(reader.unit())
                .build();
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
    return profiles;
  }

  private boolean isEpic(Sheet.SheetRow row) {
    return !columns.of(ColumnRole.ISSUE_TYPE).isEmpty()
        && JiraWords.keyOf(cells.first(row, ColumnRole.ISSUE_TYPE)).equals("epic");
  }

  /** Names that differ only in case, width or spacing are one. */
  private static String keyOf(String name) {
    return Ids.of(
        Texts.normalize(name, Normalizer.Form.NFKC)
            .replaceAll("[\\s\\u00A0]+", " ")
            .strip()
            .toLowerCase(Locale.ROOT));
  }

  private String laneOf(Sheet.SheetRow row) {
    String name = cells.first(row, ColumnRole.LANE).strip();
    return name.isEmpty() ? DEFAULT_LANE : name;
  }

  private void survey(Sheet.SheetRow row) {
    String owner = CardSheetLinks.idOf(row.number());
    if (board.getName().isEmpty()) {
      board.setName(Texts.line(cells.first(row, ColumnRole.BOARD), 200));
    }
    if (isEpic(row)) {
      Epic epic =
          Epic.newBuilder()
              .setId(owner)
              .setName(
                  sanitizer.name(
                      cells.first(row, ColumnRole.TITLE), Epic.getDescriptor(), "name", owner))
              .setDescription(
                  sanitizer.text(
                      cells.first(row, ColumnRole.DESCRIPTION),
                      Epic.getDescriptor(),
                      "description",
                      owner))
              .setClosed(categoryOf(row) == LANE_CATEGORY_DONE)
              .build();
      // Under its line too, since its keys may be missing or be taken by a later one.
      epics.put(owner, sanitizer.hold(epic));
      Stream.of(ColumnRole.ID, ColumnRole.NUMBER)
          .map(role -> cells.first(row, role))
          .filter(id -> !id.isEmpty())
          .forEach(id -> epics.put(sanitizer.hold(keyOf(id)), epic));
      if (Stream.of(
                  ColumnRole.COMMENTS,
                  ColumnRole.LINKS,
                  ColumnRole.LABELS,
                  ColumnRole.ASSIGNEES,
                  ColumnRole.START,
                  ColumnRole.DUE)
              .anyMatch(role -> !cells.all(row, role).isEmpty())
          || fields.keySet().stream().anyMatch(column -> !row.at(column).isBlank())) {
        sanitizer.warn(
            "The epic %s came in with its name and description alone.",
            Texts.quote(epic.getName()));
      }
    } else {
      surveyPlace(row, owner);
      cells
          .items(row, ColumnRole.LABELS)
          .forEach(
              text ->
                  labels.computeIfAbsent(
                      keyOf(text), id -> sanitizer.hold(toLabel(id, text, owner))));
      cells
          .all(row, ColumnRole.EPIC)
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

  /** Notes a card's lane and its links. A sub-task that names no lane goes to its parent's. */
  private void surveyPlace(Sheet.SheetRow row, String owner) {
    if (cells.first(row, ColumnRole.LANE).isEmpty()
        && !cells.first(row, ColumnRole.PARENT).isEmpty()) {
      laneless.add(owner);
    } else {
      String laneId = addLane(laneOf(row), categoryOf(row), owner);
      if (hasLinks) {
        lanesOfCards.put(owner, laneId);
      }
    }
    if (hasLinks) {
      links.addCard(
          row.number(),
          Stream.of(ColumnRole.ID, ColumnRole.NUMBER, ColumnRole.TITLE)
              .filter(role -> !columns.isJira || role != ColumnRole.TITLE)
              .map(role -> cells.first(row, role)));
      LINK_ROLES.forEach(
          role -> cells.all(row, role).forEach(text -> links.addMention(row.number(), role, text)));
    }
  }

  /** Returns the id of the lane of a name, which it adds if that is new. */
  @CanIgnoreReturnValue
  private String addLane(String name, LaneCategory category, String owner) {
    return lanes
        .computeIfAbsent(
            keyOf(name),
            id ->
                sanitizer.hold(
                    Lane.newBuilder()
                        .setId(id)
                        .setName(sanitizer.text(name, Lane.getDescriptor(), "name", owner))
                        .setCategory(category)
                        .build()))
        .getId();
  }

  private LaneCategory categoryOf(Sheet.SheetRow row) {
    String word =
        columns.of(ColumnRole.CATEGORY).isEmpty()
            ? laneOf(row)
            : cells.first(row, ColumnRole.CATEGORY);
    return columns.isJira
            || columns.tool == CardColumns.Tool.LINEAR
            || !columns.of(ColumnRole.CATEGORY).isEmpty()
        ? CATEGORIES.getOrDefault(JiraWords.keyOf(word), LANE_CATEGORY_UNSPECIFIED)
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
    String owner = CardSheetLinks.idOf(row.number());
    Descriptor type = Card.getDescriptor();
    Card.Builder card =
        Card.newBuilder()
            .setId(owner)
            .setLaneId(
                links
                    .parentOf(owner)
                    .filter(parent -> cells.first(row, ColumnRole.LANE).isEmpty())
                    .map(lanesOfCards::get)
                    .orElse(keyOf(laneOf(row))))
            .setParentId(links.parentOf(owner).orElse(""))
            .addAllBlockerIds(
                sanitizer.values(links.blockersOf(owner), type, "blocker_ids", "blockers", owner))
            .setTitle(sanitizer.name(cells.first(row, ColumnRole.TITLE), type, "title", owner))
            .setDescription(
                sanitizer.text(
                    cells.first(row, ColumnRole.DESCRIPTION), type, "description", owner))
            .setNumber(
                Objects.requireNonNullElse(
                    Ints.tryParse(
                        cells.first(row, ColumnRole.NUMBER).strip().replaceFirst("^(#|\\w+-)", "")),
                    0))
            .setPriority(cells.priority(row))
            .setDueComplete(cells.flag(row, ColumnRole.DONE))
            .setArchived(cells.flag(row, ColumnRole.ARCHIVED))
            .addAllLabelIds(
                sanitizer.values(
                    Lists.transform(cells.items(row, ColumnRole.LABELS), CardSheetReader::keyOf),
                    type,
                    "label_ids",
                    "labels",
                    owner))
            .addAllAssigneeNames(
                sanitizer.values(
                    Lists.transform(
                        cells.items(row, ColumnRole.ASSIGNEES),
                        name -> Texts.cut(name, ImportSanitizer.NAME_CHARACTERS)),
                    type,
                    "assignee_names",
                    "assignees",
                    owner));
    readTimes(row, card);
    Stream.of(ColumnRole.EPIC, ColumnRole.PARENT, ColumnRole.EPIC_LINK)
        .flatMap(role -> Stream.ofNullable(epics.get(keyOf(cells.first(row, role)))))
        .findFirst()
        .ifPresent(epic -> card.setEpicId(epic.getId()));

    fields.forEach(
        (column, field) -> {
          List<String> items = cells.valueOf(row, column, field);
          if (!items.isEmpty()) {
            card.putValues(field.key(), field.toValue(items));
          }
        });
    PortableFields.requireFits(card, owner);
    rows.accept(card.build());
    readContents(row, owner, rows);
  }

  /** Jira writes a comment as time;author;text, and a file as time;author;name;address. */
  private void readContents(Sheet.SheetRow row, String owner, Consumer<Message> rows) {
    for (String text : cells.all(row, ColumnRole.COMMENTS)) {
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
    for (String text : cells.items(row, ColumnRole.LINKS)) {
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
        : Optional.of(Times.toTimestamp(time.toInstant(day, cells.zone())));
  }

  /** Jira writes a day as its midnight. */
  private Optional<Moment> toMoment(String time, String owner) {
    return sanitizer
        .moment(time, "date", owner)
        .map(
            moment -> {
              ZonedDateTime local = Times.toInstant(moment.getTime()).atZone(cells.zone());
              return columns.isJira
                      && moment.hasTime()
                      && local.toLocalTime().equals(LocalTime.MIDNIGHT)
                  ? Moment.newBuilder().setDate(local.toLocalDate().toString()).build()
                  : moment;
            });
  }

  /** A range in either column gives the date that the other lacks. */
  private void readTimes(Sheet.SheetRow row, Card.Builder card) {
    List<String> start = cells.times(row, ColumnRole.START);
    List<String> due = cells.times(row, ColumnRole.DUE);
    String owner = card.getId();
    toMoment(!start.isEmpty() ? start.get(0) : due.size() > 1 ? due.get(0) : "", owner)
        .ifPresent(card::setStart);
    toMoment(!due.isEmpty() ? due.get(due.size() - 1) : start.size() > 1 ? start.get(1) : "", owner)
        .ifPresent(card::setDue);
    sanitizer
        .time(
            Iterables.getFirst(cells.times(row, ColumnRole.CREATED), ""), "time of creation", owner)
        .ifPresent(card::setCreateTime);
    sanitizer
        .time(Iterables.getFirst(cells.times(row, ColumnRole.UPDATED), ""), "time of change", owner)
        .ifPresent(card::setLastActivityTime);
  }

  @Override
  public Map<String, String> columns() {
    return columns.used();
  }
}
