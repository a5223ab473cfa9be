package dev.boardwire.server.transfer.formats.cardsheet;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.platform.Refusal;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Finds what each column of a file of cards means, by the headings that Boardwire, Trello and Jira
 * write.
 */
final class CardColumns {
  /**
   * The meaning of a column. Its headings are in the form of keys, and the first that a file has
   * counts.
   */
  @SuppressWarnings("ImmutableEnumChecker") // The list is.
  enum ColumnRole {
    TITLE("title", "card_name", "summary", "name", "card", "task"),
    NUMBER("number", "issue_key"),
    LANE("lane", "list_name", "status", "list", "column"),
    CATEGORY("status_category"),
    DESCRIPTION("description", "card_description"),
    PRIORITY("priority"),
    START("start", "start_date", "custom_field_start_date"),
    DUE("due", "due_date"),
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
    ISSUE_ID("issue_id"),
    ISSUE_TYPE("issue_type"),
    PARENT("parent", "parent_id"),
    EPIC_LINK("custom_field_epic_link");

    private final List<String> headings;

    ColumnRole(String... headings) {
      this.headings = List.of(headings);
    }

    boolean isTime() {
      return this == START || this == DUE || this == CREATED || this == UPDATED;
    }
  }

  private static final Set<ColumnRole> JIRAS_ALONE =
      Set.of(
          ColumnRole.CATEGORY,
          ColumnRole.ISSUE_ID,
          ColumnRole.ISSUE_TYPE,
          ColumnRole.PARENT,
          ColumnRole.EPIC_LINK);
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
  private static final Pattern JIRA_FIELD = Pattern.compile("(?i)custom field \\((.+)\\)");

  final boolean isJira;
  private final List<String> headings;
  private final List<String> keys;
  private final ListMultimap<ColumnRole, Integer> columns = ArrayListMultimap.create();
  private final Map<Integer, ColumnRole> roles = new HashMap<>();

  CardColumns(List<String> headings) {
    this.headings = headings;
    // In an export of our own, what follows its fixed columns are custom fields, whatever their
    // names.
    int fixed =
        Collections.indexOfSubList(headings, CardCsvWriter.HEADINGS) == 0
            ? CardCsvWriter.HEADINGS.size()
            : headings.size();
    keys =
        IntStream.range(0, headings.size())
            .mapToObj(index -> index < fixed ? FieldDefinitions.keyOf(headings.get(index)) : "")
            .toList();
    isJira = keys.contains("issue_key") && keys.contains("summary");
    for (ColumnRole role : ColumnRole.values()) {
      if (isJira || !JIRAS_ALONE.contains(role)) {
        role.headings.stream()
            .filter(keys::contains)
            .findFirst()
            .ifPresent(key -> assign(role, key));
      }
    }
    if (!columns.containsKey(ColumnRole.TITLE)) {
      throw Refusal.badFile(
          "This is not a board's export: it is not JSON, and as CSV it has no column Title, Card Name or Summary");
    }
  }

  /** Jira writes a list as several columns with one heading. */
  private void assign(ColumnRole role, String key) {
    IntStream.range(0, keys.size())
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

  /** Returns the label of the custom field that a column becomes, if it does. */
  Optional<String> fieldOf(int column) {
    Matcher jiraField = JIRA_FIELD.matcher(headings.get(column).strip());
    if (roles.containsKey(column)
        || (keys.contains("card_id") && TRELLOS_OWN.contains(keys.get(column)))) {
      return Optional.empty();
    }
    return !isJira
        ? Optional.of(headings.get(column))
        : jiraField.matches() ? Optional.of(jiraField.group(1)) : Optional.empty();
  }
}
