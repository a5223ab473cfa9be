package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_DATE_RANGE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IN;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NOT_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NOT_IN;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;

import dev.boardwire.server.content.fields.LenientProtoJson;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Highlight;
import dev.boardwire.v1.ViewConfig;
import java.math.BigDecimal;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** A view's configuration as the JSON that clients keep and exchange. */
public final class ViewConfigJson {
  private static final Pattern JSON_NUMBER = Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?");

  private final RowSource source;

  private ViewConfigJson(RowSource source) {
    this.source = source;
  }

  public static ViewConfig read(String path, String json) {
    ViewConfig config = LenientProtoJson.read(path, json, ViewConfig.getDefaultInstance());
    try {
      MessageValidator.check(config);
    } catch (Refusal refusal) {
      throw refusal.within(path);
    }
    return config;
  }

  public static String write(RowSource source, ViewConfig config) {
    return Json.write(new ViewConfigJson(source).toJson(config));
  }

  private ObjectNode toJson(ViewConfig config) {
    ObjectNode json = Json.object();
    ArrayNode filters = json.putArray("filters");
    config.getFiltersList().forEach(filter -> filters.add(toJson(filter)));
    if (!config.getSearch().isEmpty()) {
      filters
          .addObject()
          .put("field", ViewConfigs.SEARCH)
          .put("operator", "contains")
          .put("value", config.getSearch());
    }
    if (config.hasExpression()) {
      json.set("expression", toJson(config.getExpression()));
    }
    if (config.getSkipFilterColumnsCount() > 0) {
      json.set("skipFilterColumns", Json.array(config.getSkipFilterColumnsList()));
    }
    ArrayNode sort = json.putArray("sort");
    config
        .getSortList()
        .forEach(
            key ->
                sort.addObject()
                    .put("field", key.getField())
                    .put("direction", key.getDirection() == SORT_DIRECTION_DESC ? "desc" : "asc"));
    ArrayNode columns = json.putArray("columns");
    config
        .getColumnsList()
        .forEach(
            column ->
                columns
                    .addObject()
                    .put("key", column.getKey())
                    .put("visible", column.getVisible())
                    .put("order", column.getOrder()));
    json.put("pageSize", config.getPageSize());
    for (Highlight highlight : config.getHighlightsList()) {
      ObjectNode attributes =
          json.withArrayProperty("highlights")
              .addObject()
              .set("condition", toJson(highlight.getCondition()))
              .put("style", highlight.getStyle())
              .put("title", highlight.getTitle())
              .putObject("attributes");
      new TreeMap<>(highlight.getAttributesMap()).forEach(attributes::put);
    }
    return json;
  }

  private ObjectNode toJson(Filter filter) {
    ObjectNode json = Json.object();
    if (FilterCompiler.isGroup(filter)) {
      ArrayNode conditions =
          json.put("type", filter.getType() == FILTER_GROUP_OR ? "OR" : "AND")
              .putArray("conditions");
      filter.getConditionsList().forEach(member -> conditions.add(toJson(member)));
      return json;
    }
    json.put("field", filter.getField())
        .put("operator", FilterOperators.wordFor(filter.getOperator()));
    ArrayNode values = json.arrayNode();
    filter
        .getValuesList()
        .forEach(value -> add(values, source.columns.get(filter.getField()), value));
    return switch (filter.getOperator()) {
      case FILTER_OPERATOR_IS_NULL, FILTER_OPERATOR_IS_NOT_NULL -> json;
      case FILTER_OPERATOR_IN, FILTER_OPERATOR_NOT_IN, FILTER_OPERATOR_DATE_RANGE ->
          json.set("value", values);
      default -> json.set("value", values.size() == 1 ? values.get(0) : values);
    };
  }

  private static void add(ArrayNode values, @Nullable SourceColumn column, String value) {
    if (value.isEmpty() && column != null && column.field.isTemporal()) {
      values.addNull();
    } else if (column != null && column.field.isNumber() && JSON_NUMBER.matcher(value).matches()) {
      values.add(new BigDecimal(value));
    } else if (column != null
        && column.field.type() == FIELD_TYPE_BOOLEAN
        && value.matches("true|false")) {
      values.add(Boolean.parseBoolean(value));
    } else {
      values.add(value);
    }
  }
}
