package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.DueFilter;
import dev.boardwire.v1.Priority;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose some of a board's cards. */
final class CardFilterOptions {
  @Option(names = "--text", paramLabel = "WORDS", description = "Only those with these words.")
  String text = "";

  @Option(
      names = "--label",
      paramLabel = "LABEL",
      description = "Only those with this label. Repeat it for any of several.")
  List<String> labels = new ArrayList<>();

  @Option(names = "--assignee", paramLabel = "MEMBER", description = "Likewise for assignees.")
  List<String> assignees = new ArrayList<>();

  @Option(names = "--priority", paramLabel = "LEVEL", description = "Likewise for priorities.")
  List<Priority> priorities = new ArrayList<>();

  @Option(
      names = "--due",
      paramLabel = "WHEN",
      description = "overdue, today, this-week, next-seven-days or none.")
  DueFilter due = DueFilter.DUE_FILTER_UNSPECIFIED;

  @Option(names = "--epic", paramLabel = "EPIC", description = "Only this epic's own.")
  @Nullable String epic;

  CardFilter toFilter(NameResolver names, String boardId, ZoneId zone) {
    return CardFilter.newBuilder()
        .setText(text)
        .addAllLabelIds(labels.stream().map(name -> names.label(boardId, name).getId()).toList())
        .addAllAssigneeIds(assignees.stream().map(name -> names.member(name).getId()).toList())
        .addAllPriorities(priorities)
        .setDue(due)
        .setEpicId(epic == null ? "" : names.epic(boardId, epic).getId())
        .setTimeZone(zone.getId())
        .build();
  }
}
