package dev.boardwire.server.workflows.rules;

import com.google.common.base.CharMatcher;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.workflows.automation.CardValues;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterGroup;
import dev.boardwire.v1.FilterOperator;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Rules out, without a query, most of the cards that do not fit a condition. Only the database ever
 * says that one does fit, so this leaves to it whatever it is unsure of.
 */
final class ConditionScreen {
  private static final Pattern NUMBER = Pattern.compile("-?[0-9]{1,30}(\\.[0-9]{1,30})?");

  /** How a column's items are compared. */
  private enum Comparison {
    TEXT,
    NAME,
    PERSON,
    NUMBER,
    FLAG,
    UNKNOWN
  }

  private final ReadContext context;
  private final Card card;

  ConditionScreen(ReadContext context, Card card) {
    this.context = context;
    this.card = card;
  }

  boolean excludes(Filter filter) {
    if (!FilterCompiler.isGroup(filter)) {
      return excludesByLeaf(filter);
    }
    return filter.getType() == FilterGroup.FILTER_GROUP_OR
        ? filter.getConditionsList().stream().allMatch(this::excludes)
        : filter.getConditionsList().stream().anyMatch(this::excludes);
  }

  private Comparison comparisonOf(String key) {
    return switch (key) {
      case "title", "description", "last_error", "priority" -> Comparison.TEXT;
      case "lane", "labels", "epic" -> Comparison.NAME;
      case "assignees", "creator" -> Comparison.PERSON;
      case "number" -> Comparison.NUMBER;
      case "done", "archived", "blocked" -> Comparison.FLAG;
      default ->
          key.startsWith(CardValues.CUSTOM_PREFIX)
              ? comparisonOfCustom(CardValues.customKeyOf(key))
              : Comparison.UNKNOWN;
    };
  }

  private Comparison comparisonOfCustom(String key) {
    for (FieldDefinition field :
        context.get(BoardStores.BOARD, card.getBoardId()).getFieldsList()) {
      if (field.getKey().equals(key) && !ComputedFields.isComputed(field)) {
        return switch (field.getType()) {
          case FIELD_TYPE_TEXT,
              FIELD_TYPE_EMAIL,
              FIELD_TYPE_URL,
              FIELD_TYPE_SELECT,
              FIELD_TYPE_MULTI_SELECT ->
              Comparison.TEXT;
          case FIELD_TYPE_PERSON -> Comparison.PERSON;
          case FIELD_TYPE_INTEGER, FIELD_TYPE_DECIMAL -> Comparison.NUMBER;
          case FIELD_TYPE_BOOLEAN -> Comparison.FLAG;
          default -> Comparison.UNKNOWN;
        };
      }
    }
    return Comparison.UNKNOWN;
  }

  private boolean excludesByLeaf(Filter leaf) {
    Comparison comparison = comparisonOf(leaf.getField());
    if (comparison == Comparison.UNKNOWN) {
      return false;
    }
    List<String> items = CardValues.itemsOf(card, leaf.getField());
    return switch (leaf.getOperator()) {
      case FILTER_OPERATOR_IS_NULL -> !items.isEmpty();
      case FILTER_OPERATOR_IS_NOT_NULL -> items.isEmpty();
      case FILTER_OPERATOR_NEQ, FILTER_OPERATOR_NOT_IN ->
          !Collections.disjoint(items, leaf.getValuesList());
      default ->
          items.isEmpty()
              || leaf.getValuesList().stream()
                  .allMatch(value -> noneCanFit(comparison, leaf, items, value));
    };
  }

  private boolean noneCanFit(Comparison comparison, Filter leaf, List<String> items, String value) {
    FilterOperator operator = leaf.getOperator();
    boolean isEquality =
        operator == FilterOperator.FILTER_OPERATOR_EQ
            || operator == FilterOperator.FILTER_OPERATOR_IN;
    return switch (comparison) {
      case TEXT -> lack(items, operator, value);
      case NAME, PERSON ->
          (isEquality && Ids.isUuid(value.toLowerCase(Locale.ROOT)))
              ? !items.contains(value.toLowerCase(Locale.ROOT))
              : comparison == Comparison.NAME
                  && lack(CardValues.wordsOf(context, "", card, leaf.getField()), operator, value);
      case NUMBER ->
          NUMBER.matcher(value).matches()
              && items.stream()
                  .noneMatch(
                      item ->
                          holds(operator, new BigDecimal(item).compareTo(new BigDecimal(value))));
      case FLAG ->
          isEquality && (value.equals("true") || value.equals("false")) && !items.contains(value);
      case UNKNOWN -> false;
    };
  }

  /** Beyond ASCII, Java and the database may not agree on the case of a letter. */
  private static boolean lack(List<String> texts, FilterOperator operator, String value) {
    String wanted = value.strip().toLowerCase(Locale.ROOT);
    return switch (operator) {
      case FILTER_OPERATOR_EQ,
          FILTER_OPERATOR_IN,
          FILTER_OPERATOR_CONTAINS,
          FILTER_OPERATOR_STARTS_WITH,
          FILTER_OPERATOR_ENDS_WITH ->
          CharMatcher.ascii().matchesAllOf(value)
              && texts.stream().noneMatch(text -> text.toLowerCase(Locale.ROOT).contains(wanted));
      default -> false;
    };
  }

  private static boolean holds(FilterOperator operator, int order) {
    return switch (operator) {
      case FILTER_OPERATOR_EQ, FILTER_OPERATOR_IN -> order == 0;
      case FILTER_OPERATOR_GT -> order > 0;
      case FILTER_OPERATOR_GTE -> order >= 0;
      case FILTER_OPERATOR_LT -> order < 0;
      case FILTER_OPERATOR_LTE -> order <= 0;
      default -> true;
    };
  }
}
