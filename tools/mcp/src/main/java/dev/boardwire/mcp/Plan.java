package dev.boardwire.mcp;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Commit;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.MutationResult;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
  private final Map<List<String>, String> addedCardIds = new HashMap<>();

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

  void noteAdded(ToolCall call, String name, String id) {
    addedCardIds.put(List.of(call.board().getId(), name), id);
  }

  String cardId(ToolCall call, String name) {
    String added = addedCardIds.get(List.of(call.board().getId(), name));
    return added != null ? added : call.wire().find().card(call.board().getId(), name).getId();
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
                  reports.get(step).apply(response.getResults(step == 0 ? 0 : ends.get(step - 1))))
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
