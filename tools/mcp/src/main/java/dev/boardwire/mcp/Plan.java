package dev.boardwire.mcp;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Commit;
import dev.boardwire.client.JsonText;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.MutationResult;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The writes of one commit. A step can name a card that an earlier one adds, by its key or its
 * title.
 */
final class Plan {
  private static final Pattern STEP =
      Pattern.compile("mutations\\[([0-9]+)\\](?:\\.[a-z_]+)?[.:] ?");

  final Commit commit;
  private final Map<List<String>, Set<String>> addedCardIds = new HashMap<>();
  private final Set<String> earlierIds = new HashSet<>();

  /**
   * For each step, the number of mutations up to its end, and how to put its first one's result.
   */
  private final List<Integer> ends = new ArrayList<>();

  private final List<Function<MutationResult, Map<String, Object>>> reports = new ArrayList<>();

  Plan(Boardwire wire) {
    commit = wire.commit();
  }

  /** Ends a step, whose mutations have been added. */
  void report(Function<MutationResult, Map<String, Object>> report) {
    ends.add(commit.toRequest().getMutationsCount());
    reports.add(report);
  }

  /** A number still names the card that has it. */
  void noteAdded(ToolCall call, String name, String id) {
    if (!name.matches("#?[0-9]+")) {
      addedCardIds
          .computeIfAbsent(List.of(call.board().getId(), name), absent -> new HashSet<>())
          .add(id);
    }
  }

  /**
   * Looks whether a card with a key is there already, in which case the steps about it have been
   * done too.
   */
  void noteKeyed(ToolCall call, String id) {
    try {
      earlierIds.add(call.wire().cards().get(id).getId());
    } catch (BoardwireException.NotFound isNew) {
      // Its steps are to be done.
    }
  }

  boolean isAboutAnEarlierCard(ToolCall call) {
    return call.has("card") && !Collections.disjoint(earlierIds, addedAs(call, call.text("card")));
  }

  private Set<String> addedAs(ToolCall call, String name) {
    return addedCardIds.getOrDefault(List.of(call.board().getId(), name), Set.of());
  }

  String cardId(ToolCall call, String name) {
    Set<String> added = addedAs(call, name);
    if (added.size() > 1) {
      throw new IllegalArgumentException(
          "Several new cards are called "
              + JsonText.write(name)
              + ". Give each a key, and name it by that");
    }
    return added.stream()
        .findAny()
        .orElseGet(() -> call.wire().find().card(call.board().getId(), name).getId());
  }

  /**
   * Applies all the steps or none, and returns the result of each. A refusal names the step, and
   * not its mutation.
   */
  List<Map<String, Object>> apply() {
    try {
      CommitResponse response = commit.apply();
      return IntStream.range(0, reports.size())
          .mapToObj(
              step ->
                  reports
                      .get(step)
                      .apply(
                          response.getResults(
                              Math.min(
                                  response.getResultsCount() - 1,
                                  step == 0 ? 0 : ends.get(step - 1)))))
          .toList();
    } catch (BoardwireException refusal) {
      String message =
          STEP.matcher(String.valueOf(refusal.getMessage()))
              .replaceAll(
                  found ->
                      ends.size() == 1
                          ? ""
                          : "steps["
                              + ends.stream()
                                  .filter(end -> end <= Integer.parseInt(found.group(1)))
                                  .count()
                              + "]: ");
      throw new IllegalStateException(
          refusal instanceof BoardwireException.PermissionDenied
              ? message + ". " + Tool.ASK_AN_ADMIN
              : message,
          refusal);
    }
  }
}
