package dev.boardwire.admin.commands.grids;

import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_ASC;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.TextFiles;
import dev.boardwire.v1.Sort;
import dev.boardwire.v1.ViewColumn;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that filter and sort a grid and choose its columns, for a query or for a view. */
final class ConfigOptions {
  private static final int MAX_BYTES = 1024 * 1024;

  @Option(names = "--where", paramLabel = "FILTER", description = FilterParser.HELP)
  List<String> filters = new ArrayList<>();

  @Option(
      names = "--search",
      paramLabel = "WORDS",
      description = "Words that each row must have somewhere.")
  @Nullable String search;

  @Option(
      names = "--sort",
      paramLabel = "COLUMN",
      split = ",",
      description = "The order. COLUMN:desc goes downwards.")
  List<String> sort = new ArrayList<>();

  @Option(
      names = "--columns",
      paramLabel = "COLUMN",
      split = ",",
      description = "The columns to show, in order.")
  List<String> columns = new ArrayList<>();

  @Option(
      names = "--config",
      paramLabel = "JSON",
      description =
          "A view's configuration, or @FILE that holds one. The options above are added to it.")
  @Nullable String config;

  boolean isGiven() {
    return config != null || hasShortOptions();
  }

  private boolean hasShortOptions() {
    return !filters.isEmpty() || search != null || !sort.isEmpty() || !columns.isEmpty();
  }

  /** Returns the configuration. Without --config, the options replace those parts of the base. */
  String toJson(String base, UnaryOperator<String> keyOf) {
    String given =
        config == null
            ? base
            : config.startsWith("@")
                ? TextFiles.read(Path.of(config.substring(1)), MAX_BYTES)
                : config;
    if (!hasShortOptions()) {
      return given;
    }
    if (!JsonOutput.isOneValue(given) || !JsonParser.parseString(given).isJsonObject()) {
      throw CommandException.wrongUsage("--config must be a JSON object");
    }
    JsonObject json = JsonParser.parseString(given).getAsJsonObject();
    if (!filters.isEmpty() && config == null) {
      Stream.of("filters", "expression", "skipFilterColumns").forEach(json::remove);
    }
    if (!filters.isEmpty()) {
      JsonArray all = json.get("filters") instanceof JsonArray present ? present : new JsonArray();
      filters.stream()
          .filter(filter -> !filter.isBlank())
          .flatMap(filter -> FilterParser.conditionsOf(FilterParser.parse(filter, keyOf)).stream())
          .map(JsonOutput::sparse)
          .forEach(all::add);
      json.add("filters", all);
    }
    if (search != null) {
      if (json.get("filters") instanceof JsonArray present) {
        present
            .asList()
            .removeIf(
                filter ->
                    filter instanceof JsonObject object
                        && new JsonPrimitive("_search").equals(object.get("field")));
      }
      json.addProperty("search", search);
    }
    replace(json, "sort", sort, toSort(sort, keyOf));
    replace(
        json,
        "columns",
        columns,
        Formats.withoutEmpty(columns).stream()
            .map(key -> ViewColumn.newBuilder().setKey(keyOf.apply(key.strip())).build())
            .toList());
    return json.toString();
  }

  private static void replace(
      JsonObject json, String name, List<String> given, List<? extends Message> parts) {
    if (!given.isEmpty()) {
      JsonArray array = new JsonArray();
      parts.forEach(part -> array.add(JsonOutput.sparse(part)));
      json.add(name, array);
    }
  }

  static List<Sort> toSort(List<String> given, UnaryOperator<String> keyOf) {
    return Formats.withoutEmpty(given).stream()
        .map(String::strip)
        .map(
            key ->
                Sort.newBuilder()
                    .setField(keyOf.apply(key.replaceFirst("(?i):(asc|desc)$", "")))
                    .setDirection(
                        key.toLowerCase(Locale.ROOT).endsWith(":desc")
                            ? SORT_DIRECTION_DESC
                            : SORT_DIRECTION_ASC)
                    .build())
        .toList();
  }
}
