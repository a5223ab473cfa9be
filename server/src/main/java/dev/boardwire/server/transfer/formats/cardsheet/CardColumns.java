package dev.boardwire.server.transfer.formats.cardsheet;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds what each column of a file of cards means: as the user says, or else by the headings that
 * other tools write.
 */
final class CardColumns {
  /**
   * The meaning of a column. Its headings are in the form of keys, and the first that a file has
   * counts.
   */
  @SuppressWarnings("ImmutableEnumChecker") // The list is.
  enum ColumnRole {
    TITLE("title", "card_name", "summary", "name", "task_name", "card", "task"),
    NUMBER("number", "issue_key"),
    LANE("lane", "list_name", "section_column", "status", "list", "column"),
    CATEGORY("status_category"),
    DESCRIPTION("description", "card_description"),
    PRIORITY("priority"),
    START("start", "start_date", "custom_field_start_date"),
    DUE("due", "due_date", "deadline"),
    DONE("done", "due_complete"),
    LABELS("labels", "label", "tags"),
    ASSIGNEES("assignees", "members", "assignee"),
    EPIC("epic"),
    ARCHIVED("archived"),
    CREATED("created"),
    UPDATED("last_activity_date", "updated"),
    BOARD("board_name", "project_name"),
    LINKS("attachment_links", "attachment"),
    COMMENTS("comment"),
    ID(),
    ISSUE_TYPE(),
    PARENT("parent_task", "parent_issue", "parent_item"),
    EPIC_LINK(),
    BLOCKED_BY("blocked_by", "blocked_by_dependencies", "inward_issue_link_blocks"),
    BLOCKS("blocking", "blocking_dependencies", "outward_issue_link_blocks");

    private final List<String> headings;

    ColumnRole(String... headings) {
      this.headings = List.of(headings);
    }

    String word() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    boolean isTime() {
      return this == START || this == DUE || this == CREATED || this == UPDATED;
    }
  }

  /**
   * A tool whose files have all of some headings, and the headings that count first in those. An
   * empty one gives its role no column.
   */
  @SuppressWarnings("ImmutableEnumChecker") // The collections are.
  enum Tool {
    JIRA(
        Set.of("issue_key", "summary"),
        Map.of(
            ColumnRole.ID,
            List.of("issue_id"),
            ColumnRole.ISSUE_TYPE,
            List.of("issue_type"),
            ColumnRole.PARENT,
            List.of("parent", "parent_id", "parent_key"),
            ColumnRole.EPIC_LINK,
            List.of("custom_field_epic_link"))),
    ASANA(
        Set.of("task_id", "section_column"),
        Map.of(
            ColumnRole.ID,
            List.of("task_id"),
            ColumnRole.DESCRIPTION,
            List.of("notes"),
            ColumnRole.DONE,
            List.of("completed_at"),
            ColumnRole.CREATED,
            List.of("created_at"),
            ColumnRole.UPDATED,
            List.of("last_modified"),
            ColumnRole.BOARD,
            List.of("projects"))),
    KANBOARD(
        Set.of("task_id", "swimlane", "column"),
        Map.of(
            ColumnRole.NUMBER,
            List.of("task_id"),
            ColumnRole.LANE,
            List.of("column"),
            ColumnRole.DONE,
            List.of("status"),
            ColumnRole.BOARD,
            List.of("project"),
            ColumnRole.ASSIGNEES,
            List.of("assignee_name", "assignee_username"),
            ColumnRole.CREATED,
            List.of("creation_date"),
            ColumnRole.UPDATED,
            List.of("modification_date"),
            ColumnRole.PRIORITY,
            List.of(""))),
    LINEAR(
        Set.of("id", "team", "title", "status"),
        Map.of(
            ColumnRole.NUMBER,
            List.of("id"),
            ColumnRole.DONE,
            List.of("completed"),
            ColumnRole.BOARD,
            List.of("team"))),
    OTHER(
        Set.of(),
        Map.of(
            ColumnRole.CREATED,
            List.of("created_time"),
            ColumnRole.UPDATED,
            List.of("last_edited_time"),
            ColumnRole.ASSIGNEES,
            List.of("assign")));

    private final Set<String> signs;
    private final Map<ColumnRole, List<String>> headings;

    Tool(Set<String> signs, Map<ColumnRole, List<String>> headings) {
      this.signs = signs;
      this.headings = headings;
    }
  }

  private static final Set<String> TRELLOS_OWN =
      Set.of(
          "card_id",
          "card_url",
          "attachment_count",
          "checklist_item_total_count",
          "checklist_item_completed_count",
          "vote_count",
          "comment_count",
          "list_id",
          "board_id",
          "due_reminder");
  private static final Pattern JIRA_FIELD = Pattern.compile("([^(]+)\\((.+)\\)");

  final Tool tool;
  final boolean isJira;
  private final List<String> headings;
  private final List<String> keys;
  private final ListMultimap<ColumnRole, Integer> columns = ArrayListMultimap.create();
  private final Map<Integer, ColumnRole> roles = new HashMap<>();

  /** The chosen headings are by the words of their roles. */
  CardColumns(List<String> headings, Map<String, String> chosen, IntPredicate hasDateRange) {
    this.headings = headings;
    // In an export of our own, what follows its fixed columns are custom fields, whatever their
    // names.
    int fixed =
        Collections.indexOfSubList(headings, CardCsvWriter.HEADINGS) == 0
            ? CardCsvWriter.HEADINGS.size()
            : headings.size();
    List<String> inEnglish =
        headings.subList(0, fixed).stream().map(CardColumns::jiraKeyOf).toList();
    isJira = inEnglish.containsAll(Tool.JIRA.signs);
    keys =
        IntStream.range(0, headings.size())
            .mapToObj(
                index ->
                    index >= fixed
                        ? ""
                        : isJira
                            ? inEnglish.get(index)
                            : FieldDefinitions.keyOf(headings.get(index)))
            .toList();
    tool =
        Stream.of(Tool.values())
            .filter(each -> keys.containsAll(each.signs))
            .findFirst()
            .orElseThrow();
    Set<ColumnRole> open = EnumSet.allOf(ColumnRole.class);
    chosen.forEach(
        (word, heading) -> {
          ColumnRole role = roleCalled(word);
          open.remove(role);
          if (!heading.isEmpty()) {
            assign(role, keys.get(columnCalled(heading)), columnCalled(heading));
          }
        });
    for (ColumnRole role : open) {
      Stream.concat(tool.headings.getOrDefault(role, List.of()).stream(), role.headings.stream())
          .takeWhile(key -> !key.isEmpty())
          .filter(key -> keys.contains(key) && !roles.containsKey(keys.indexOf(key)))
          .findFirst()
          .ifPresent(key -> assign(role, key, keys.indexOf(key)));
    }
    if (open.contains(ColumnRole.DUE) && !columns.containsKey(ColumnRole.DUE)) {
      IntStream.range(0, fixed)
          .filter(column -> !roles.containsKey(column) && hasDateRange.test(column))
          .findFirst()
          .ifPresent(column -> assign(ColumnRole.DUE, keys.get(column), column));
    }
    if (!columns.containsKey(ColumnRole.TITLE)) {
      throw Refusal.badFile(
          "This is not a board's export: it is not JSON, and as CSV it has no column Title, Card Name or Summary. Say which is the title, as with --column title="
              + Texts.quote(headings.get(0)));
    }
  }

  private static String jiraKeyOf(String heading) {
    return customFieldIn(heading)
        .map(name -> FieldDefinitions.keyOf("custom field " + name))
        .orElseGet(() -> JiraWords.keyOf(heading));
  }

  private static Optional<String> customFieldIn(String heading) {
    Matcher parts = JIRA_FIELD.matcher(Texts.cut(heading.strip(), 400));
    return parts.matches() && JiraWords.keyOf(parts.group(1)).equals("custom_field")
        ? Optional.of(parts.group(2))
        : Optional.empty();
  }

  private static ColumnRole roleCalled(String word) {
    return Stream.of(ColumnRole.values())
        .filter(role -> role.word().equalsIgnoreCase(word.replace('_', '-')))
        .findAny()
        .orElseThrow(
            () ->
                Refusal.invalid(
                    "options.columns",
                    Texts.quote(word)
                        + " is not one of "
                        + Stream.of(ColumnRole.values())
                            .map(ColumnRole::word)
                            .collect(joining(", "))));
  }

  private int columnCalled(String heading) {
    return Streams.concat(
            IntStream.of(headings.indexOf(heading)),
            IntStream.of(
                Lists.transform(headings, FieldDefinitions::keyOf)
                    .indexOf(FieldDefinitions.keyOf(heading))))
        .filter(index -> index >= 0)
        .findFirst()
        .orElseThrow(
            () ->
                Refusal.invalid(
                    "options.columns",
                    Texts.quote(heading)
                        + " is not a column of the file, which has: "
                        + Texts.line(String.join(", ", headings), 200)));
  }

  /** Jira writes a list as several columns with one heading. */
  private void assign(ColumnRole role, String key, int first) {
    IntStream.range(first, keys.size())
        .filter(index -> keys.get(index).equals(key))
        .limit(isJira || role == ColumnRole.LABELS ? keys.size() : 1)
        .forEach(
            index -> {
              columns.put(role, index);
              roles.put(index, role);
            });
  }

  List<Integer> of(ColumnRole role) {
    return columns.get(role);
  }

  Optional<ColumnRole> roleOf(int column) {
    return Optional.ofNullable(roles.get(column));
  }

  /** Returns the headings that are used, by the words of their roles. */
  Map<String, String> used() {
    return columns.keySet().stream()
        .collect(toMap(ColumnRole::word, role -> Texts.line(headings.get(of(role).get(0)), 200)));
  }

  /** Returns the label of the custom field that a column becomes, if it does. */
  Optional<String> fieldOf(int column) {
    if (roles.containsKey(column)
        || (keys.contains("card_id") && TRELLOS_OWN.contains(keys.get(column)))) {
      return Optional.empty();
    }
    return isJira ? customFieldIn(headings.get(column)) : Optional.of(headings.get(column));
  }
}
