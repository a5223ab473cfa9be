package dev.boardwire.server.workflows.packs;

import com.google.protobuf.Message;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.workflows.automation.References;
import dev.boardwire.server.workflows.portable.AutomationCarrier;
import dev.boardwire.server.workflows.rules.RuleCatalog;
import dev.boardwire.server.workflows.schedules.ScheduleManager;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.Schedule;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * Makes a pack's rules and schedules, as far as they are missing. They come last, since they can
 * name any of its boards and tables.
 */
record PackAutomationInstaller(
    WriteContext context,
    AutomationCarrier carrier,
    PackTableInstaller tables,
    Map<String, String> boardIds) {
  /** Returns the item of a board or a table with what has been added to it. */
  PackItem apply(PackItem item, List<Rule> rules, List<Schedule> schedules) {
    boolean isBoard = item.getKind().equals("board");
    String boardId = isBoard ? item.getId() : "";
    PackItem.Builder added = item.toBuilder();
    List<Rule> presentRules = RuleCatalog.listIn(context, item.getId());
    List<Schedule> presentSchedules = ScheduleManager.listOn(context, item.getId());
    for (Rule rule : rules) {
      if (presentRules.stream()
          .noneMatch(other -> other.getName().equalsIgnoreCase(rule.getName()))) {
        PackErrors.within(
            "rule",
            rule.getName(),
            () ->
                carrier
                    .rules()
                    .create(
                        context,
                        withIds(rule, boardId).toBuilder()
                            .setBoardId(boardId)
                            .setTableId(isBoard ? "" : item.getId())
                            .build()));
        added.addAdditions("rule " + Texts.quote(rule.getName()));
      }
    }
    for (Schedule schedule : schedules) {
      String title = schedule.getCard().getTitle();
      if (presentSchedules.stream()
          .noneMatch(other -> other.getCard().getTitle().equalsIgnoreCase(title))) {
        PackErrors.within(
            "schedule",
            title,
            () -> carrier.schedules().create(context, withIds(schedule, boardId), ""));
        added.addAdditions("schedule " + Texts.quote(title));
      }
    }
    return (item.getCreated() ? added.clearAdditions() : added).build();
  }

  private <M extends Message> M withIds(M declared, String boardId) {
    return PackErrors.valid(
        References.rename(
            declared,
            (noun, name) ->
                switch (noun) {
                  case "table" -> tables.idOf("table", name);
                  case "lane" -> partOf(noun, name, boardId, this::lanesCalled);
                  case "label" -> partOf(noun, name, boardId, this::labelsCalled);
                  default ->
                      Optional.ofNullable(boardIds.get(name))
                          .orElseThrow(
                              () ->
                                  Refusal.invalid(
                                      noun, Texts.quote(name) + " is not a board of the pack"));
                }));
  }

  /**
   * Finds a lane or a label on the board itself, or else as "BOARD/NAME", or else on the one board
   * of the pack that has it.
   */
  private String partOf(
      String noun, String name, String ownBoardId, BiFunction<String, String, List<String>> find) {
    List<String> ids = ownBoardId.isEmpty() ? List.of() : find.apply(ownBoardId, name);
    if (ids.isEmpty()) {
      ids =
          boardIds.entrySet().stream()
              .flatMap(
                  board ->
                      find
                          .apply(
                              board.getValue(),
                              name.startsWith(board.getKey() + "/")
                                  ? name.substring(board.getKey().length() + 1)
                                  : name)
                          .stream())
              .toList();
    }
    if (ids.size() != 1) {
      throw Refusal.invalid(
          noun,
          Texts.quote(name)
              + (ids.isEmpty()
                  ? " is not a " + noun + " of the pack's boards"
                  : " is on several boards. Write BOARD/NAME"));
    }
    return ids.get(0);
  }

  private List<String> lanesCalled(String boardId, String name) {
    return PackBoardInstaller.lanesCalled(context, boardId, name);
  }

  private List<String> labelsCalled(String boardId, String name) {
    return PackBoardInstaller.labelsCalled(context, boardId, name);
  }
}
