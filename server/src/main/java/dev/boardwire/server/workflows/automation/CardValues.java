package dev.boardwire.server.workflows.automation;

import com.google.common.collect.ImmutableMap;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Moment;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Reads a card's values by the keys that its board's grid gives them. A custom field's key needs no
 * prefix, unless a built-in one has it.
 */
public final class CardValues {
  public static final String CUSTOM_PREFIX = "values.";

  private static final Map<String, Function<Card, List<String>>> BUILT_IN =
      ImmutableMap.<String, Function<Card, List<String>>>builder()
          .put("id", card -> FieldValues.itemsOf(card.getId()))
          .put("number", card -> List.of(String.valueOf(card.getNumber())))
          .put("title", card -> FieldValues.itemsOf(card.getTitle()))
          .put("description", card -> FieldValues.itemsOf(card.getDescription()))
          .put("board", card -> FieldValues.itemsOf(card.getBoardId()))
          .put("lane", card -> FieldValues.itemsOf(card.getLaneId()))
          .put("epic", card -> FieldValues.itemsOf(card.getEpicId()))
          .put("labels", Card::getLabelIdsList)
          .put("assignees", Card::getAssigneeIdsList)
          .put("creator", card -> FieldValues.itemsOf(card.getCreatorId()))
          .put(
              "priority",
              card ->
                  card.getPriorityValue() == 0
                      ? List.of()
                      : List.of(Enums.wordFor(card.getPriority())))
          .put("start", card -> itemsOf(card.getStart()))
          .put("due", card -> itemsOf(card.getDue()))
          .put("done", card -> List.of(String.valueOf(card.getDueComplete())))
          .put("archived", card -> List.of(String.valueOf(card.getArchived())))
          .put("blocked", card -> List.of(String.valueOf(card.getBlocked())))
          .put("last_error", card -> FieldValues.itemsOf(card.getLastError()))
          .buildOrThrow();

  private CardValues() {}

  private static List<String> itemsOf(Moment moment) {
    return FieldValues.itemsOf(
        moment.hasTime() ? Times.toInstant(moment.getTime()).toString() : moment.getDate());
  }

  public static boolean isBuiltIn(String key) {
    return BUILT_IN.containsKey(key);
  }

  /** Returns the key of the custom field that a name stands for. */
  public static String customKeyOf(String name) {
    return name.startsWith(CUSTOM_PREFIX) ? name.substring(CUSTOM_PREFIX.length()) : name;
  }

  /**
   * Returns a column's items, with other things by their ids. A field that the board lacks has
   * none.
   */
  public static List<String> itemsOf(Card card, String key) {
    Function<Card, List<String>> builtIn = BUILT_IN.get(key);
    return builtIn != null
        ? builtIn.apply(card)
        : FieldValues.itemsOf(card.getValuesMap().get(customKeyOf(key)));
  }

  /**
   * Returns a column's items for a person to read, or refuses a key that the card's board lacks.
   */
  public static List<String> wordsOf(ReadContext context, String path, Card card, String key) {
    UnaryOperator<String> nameOf =
        switch (key) {
          case "board" -> id -> context.get(BoardStores.BOARD, id).getName();
          case "lane" -> id -> context.get(BoardStores.LANE, id).getName();
          case "epic" -> id -> context.find(BoardStores.EPIC, id).map(Epic::getName).orElse("");
          case "labels" -> id -> context.find(BoardStores.LABEL, id).map(Label::getName).orElse("");
          case "assignees", "creator" -> id -> MemberManager.nameOf(context, id);
          default ->
              !isBuiltIn(key)
                      && customField(context, path, card.getBoardId(), key).getType()
                          == FieldType.FIELD_TYPE_PERSON
                  ? id -> MemberManager.nameOf(context, id)
                  : UnaryOperator.identity();
        };
    return itemsOf(card, key).stream().map(nameOf).toList();
  }

  @CanIgnoreReturnValue
  public static FieldDefinition customField(
      ReadContext context, String path, String boardId, String name) {
    return FieldDefinitions.find(
        path, context.get(BoardStores.BOARD, boardId).getFieldsList(), customKeyOf(name));
  }
}
