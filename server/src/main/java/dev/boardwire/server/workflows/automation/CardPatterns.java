package dev.boardwire.server.workflows.automation;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.ChecklistPattern;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.Permission;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Checks card patterns, and creates their cards. */
public record CardPatterns(BoardOperations boardOperations, ActionRunner actions) {
  /** Finds a lane that the caller may see, or refuses. */
  public Lane lane(ReadContext context, String path, String laneId) {
    return boardOperations
        .findLane(context, laneId.toLowerCase(Locale.ROOT))
        .filter(
            lane -> context.rights().allows(Permission.PERMISSION_READ_BOARD, lane.getBoardId()))
        .orElseThrow(() -> Refusal.invalid(path, "is not a lane"));
  }

  public static void requireLabel(
      ReadContext context, String path, String boardId, String labelId) {
    if (context
        .find(BoardStores.LABEL, labelId)
        .filter(label -> label.getBoardId().equals(boardId) && !label.hasDeleteTime())
        .isEmpty()) {
      throw Refusal.invalid(path, "is not a label of the board");
    }
  }

  /** Returns the permissions that creating its card needs on its board. */
  public static List<Permission> permissionsFor(CardPattern pattern) {
    return pattern.getChecklistsCount() == 0
        ? List.of(Permission.PERMISSION_ADD_CARDS)
        : List.of(Permission.PERMISSION_ADD_CARDS, Permission.PERMISSION_EDIT_CARDS);
  }

  /**
   * Refuses what would fail whatever its variables are, and returns it with people by their ids.
   */
  public CardPattern checked(
      ReadContext context, String path, CardPattern pattern, Variables variables) {
    String boardId = lane(context, path + ".lane_id", pattern.getLaneId()).getBoardId();
    Texts.require(path + ".title", pattern.getTitle());
    variables.text(path + ".title", pattern.getTitle());
    variables.text(path + ".description", pattern.getDescription());
    checkMoment(path + ".due", pattern.getDue(), variables);
    pattern
        .getLabelIdsList()
        .forEach(id -> requireLabel(context, path + ".label_ids", boardId, id));
    for (ChecklistPattern checklist : pattern.getChecklistsList()) {
      for (String text : Iterables.concat(List.of(checklist.getName()), checklist.getItemsList())) {
        Texts.require(path + ".checklists", text);
        variables.text(path + ".checklists", text);
      }
    }
    ValueTemplates values = valuesOn(context, boardId, variables);
    Map<String, FieldValue> checkedValues =
        values.checked(path + ".values", pattern.getValuesMap());
    values.requireComplete(path + ".values", pattern.getValuesMap());
    NamedMembers members = new NamedMembers(context, variables);
    return pattern.toBuilder()
        .putAllValues(checkedValues)
        .clearAssignees()
        .addAllAssignees(
            pattern.getAssigneesList().stream()
                .map(name -> members.checked(path + ".assignees", name))
                .toList())
        .build();
  }

  public static ValueTemplates valuesOn(ReadContext context, String boardId, Variables variables) {
    return new ValueTemplates(
        context, context.get(BoardStores.BOARD, boardId).getFieldsList(), variables);
  }

  static void checkMoment(String path, String template, Variables variables) {
    if (Variables.isConstant(template)) {
      momentOf(path, template, variables);
    } else {
      variables.text(path, template);
    }
  }

  @CanIgnoreReturnValue
  static Optional<Moment> momentOf(String path, String template, Variables variables) {
    return Optional.of(variables.time(path, template))
        .filter(written -> !written.isEmpty())
        .map(
            written ->
                InvalidValueException.refusingAt(
                    path,
                    () ->
                        FieldLiterals.looksLikeDate(written)
                            ? Moment.newBuilder()
                                .setDate(FieldLiterals.date(written).toString())
                                .build()
                            : Moment.newBuilder()
                                .setTime(Times.toTimestamp(FieldLiterals.time(written)))
                                .build()));
  }

  /** Creates the card as the caller, and returns its id. */
  @CanIgnoreReturnValue
  public String create(WriteContext context, CardPattern pattern, Variables variables) {
    String boardId = lane(context, "lane_id", pattern.getLaneId()).getBoardId();
    Card.Builder card =
        Card.newBuilder()
            .setLaneId(pattern.getLaneId())
            .setTitle(variables.text("title", pattern.getTitle()))
            .setDescription(variables.markdown("description", pattern.getDescription()))
            .setPriority(pattern.getPriority())
            .addAllLabelIds(ImmutableSet.copyOf(pattern.getLabelIdsList()))
            .addAllAssigneeIds(
                new NamedMembers(context, variables).ids("assignees", pattern.getAssigneesList()))
            .putAllValues(
                valuesOn(context, boardId, variables).fill("values", pattern.getValuesMap()));
    momentOf("due", pattern.getDue(), variables).ifPresent(card::setDue);
    String cardId =
        ((CreateCardResponse)
                actions.run(context, CreateCardRequest.newBuilder().setCard(card).build()))
            .getCard()
            .getId();
    if (pattern.getChecklistsCount() > 0) { // As one step, so that a gate asks afresh only once.
      context.runNested(
          Permission.PERMISSION_EDIT_CARDS,
          CreateChecklistRequest.getDefaultInstance(),
          () ->
              pattern
                  .getChecklistsList()
                  .forEach(
                      checklist ->
                          boardOperations.addChecklist(
                              context,
                              cardId,
                              variables.text("checklists", checklist.getName()),
                              checklist.getItemsList().stream()
                                  .map(item -> variables.text("checklists", item))
                                  .toList())));
    }
    return cardId;
  }
}
