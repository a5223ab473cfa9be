package dev.boardwire.acceptance.grids;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_EMAIL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TIME_RANGE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_AND;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_CONTAINS;
import static dev.boardwire.v1.MemberKind.MEMBER_KIND_SERVICE_ACCOUNT;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_ASC;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.RecordClient;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Lookup;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Rollup;
import dev.boardwire.v1.RollupFunction;
import dev.boardwire.v1.Score;
import dev.boardwire.v1.Sort;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.ViewConfig;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Rows with a field of every type, and what a query must find among them, worked out in memory. */
final class ModelGrid {
  private static final String SCORE = "score";

  final List<ModelColumn> columns;
  final Map<String, Map<String, List<String>>> rows = new TreeMap<>();

  /** Adds the members and the related records that its rows can name. */
  ModelGrid(TestServer server) {
    List<String> names = List.of("ana", "Émile 50%", "Zoe");
    String suffix = " " + UUID.randomUUID();
    List<String> memberNames = names.stream().map(name -> name + suffix).toList();
    List<String> memberIds =
        memberNames.stream()
            .map(
                name ->
                    server
                        .client()
                        .members()
                        .create(
                            CreateMemberRequest.newBuilder()
                                .setMember(
                                    Member.newBuilder()
                                        .setName(name)
                                        .setKind(MEMBER_KIND_SERVICE_ACCOUNT))
                                .build())
                        .getMember()
                        .getId())
            .toList();
    String relatedId =
        server.client().tables().create("Related", field("Name", FIELD_TYPE_TEXT)).getId();
    // Made last to first, so that the order of their ids is not that of their names.
    List<String> recordIds =
        Lists.reverse(
            Lists.reverse(names).stream()
                .map(
                    name ->
                        server.client().records().create(relatedId, Map.of("name", name)).getId())
                .toList());
    columns =
        Lists.newArrayList(
            ModelColumn.of(
                field("text", FIELD_TYPE_TEXT),
                "_x",
                "=1+1",
                "100%",
                "a\\b",
                "apple",
                "Apple",
                "apple pie",
                "Émile",
                "NA",
                "O'Neil, \"{0}\"; ?",
                "Zoe",
                "한글"),
            ModelColumn.of(
                field("integer", FIELD_TYPE_INTEGER),
                "-9223372036854775808",
                "-1",
                "0",
                "2",
                "10",
                "9007199254740993"),
            ModelColumn.of(
                field("decimal", FIELD_TYPE_DECIMAL),
                "-3.75",
                "0",
                "0.1",
                "2.5",
                "2.50",
                "10",
                "12345678901234567890.000000001"),
            ModelColumn.of(field("boolean", FIELD_TYPE_BOOLEAN), "false", "true"),
            ModelColumn.of(
                field("date", FIELD_TYPE_DATE),
                "0001-01-01",
                "2024-02-29",
                "2024-03-01",
                "2025-04-03",
                "9999-12-31"),
            ModelColumn.of(
                field("time", FIELD_TYPE_DATETIME),
                "1969-12-31T23:59:59.500Z",
                "2026-01-30T21:59:59.999999Z",
                "2026-01-30T22:00:00Z",
                "2026-01-31T09:00:00Z",
                "2026-01-31T22:00:00Z"),
            ModelColumn.of(
                field("hours", FIELD_TYPE_TIME_RANGE), "06:00-09:30", "21:00-23:00", "21:00-29:30"),
            ModelColumn.of(
                field("select", FIELD_TYPE_SELECT, "Low", "Middle's", "High"),
                "Low",
                "Middle's",
                "High"),
            ModelColumn.of(
                field("tags", FIELD_TYPE_MULTI_SELECT, "red", "b,\"w\"", "NULL"),
                "red",
                "b,\"w\"",
                "NULL"),
            ModelColumn.of(
                field("email", FIELD_TYPE_EMAIL),
                "a_b@example.com",
                "ana@example.com",
                "Zoe@example.org"),
            ModelColumn.of(
                field("url", FIELD_TYPE_URL),
                "https://example.com/a%20b",
                "https://example.com/B",
                "https://example.org"),
            ModelColumn.of(field("person", FIELD_TYPE_PERSON), memberIds, memberNames),
            ModelColumn.of(
                field("people", FIELD_TYPE_PERSON).setMany(true), memberIds, memberNames),
            ModelColumn.of(
                field("relation", FIELD_TYPE_RELATION).setRelatedTableId(relatedId),
                recordIds,
                names),
            ModelColumn.of(
                field("relations", FIELD_TYPE_RELATION).setRelatedTableId(relatedId).setMany(true),
                recordIds,
                names),
            ModelColumn.of(
                field(SCORE, FIELD_TYPE_SCORE)
                    .setScore(
                        Score.newBuilder()
                            .addFieldKeys("integer")
                            .addWeights("0.5")
                            .addFieldKeys("decimal")
                            .addWeights("2")),
                "-0.5",
                "0",
                "1",
                "5",
                "20"),
            ModelColumn.of(
                field("formula", FIELD_TYPE_DECIMAL)
                    .setFormula("boolean ? decimal * 2 - integer : decimal"),
                "-3.75",
                "0",
                "2.5",
                "5",
                "10"),
            ModelColumn.of(
                field("lookup", FIELD_TYPE_TEXT)
                    .setLookup(Lookup.newBuilder().setRelationKey("relation").setFieldKey("name")),
                names.toArray(String[]::new)),
            ModelColumn.of(
                field("rollup", FIELD_TYPE_INTEGER)
                    .setRollup(
                        Rollup.newBuilder()
                            .setFunction(RollupFunction.ROLLUP_FUNCTION_COUNT)
                            .setRelationKey("relations")),
                "0",
                "1",
                "2",
                "3"));
  }

  String createTable(Boardwire client) {
    return client
        .tables()
        .create(
            "Everything",
            columns.stream()
                .map(column -> column.definition().toBuilder())
                .toArray(FieldDefinition.Builder[]::new))
        .getId();
  }

  Map<String, List<String>> randomRow(Random random) {
    Map<String, List<String>> row = new HashMap<>();
    columns.stream()
        .filter(column -> !Set.of(SCORE, "formula", "lookup", "rollup").contains(column.key()))
        .forEach(column -> row.put(column.key(), column.randomValue(random)));
    return row;
  }

  /** Adds rows to a table that {@link #createTable} made, and keeps them. */
  void fill(Boardwire client, String tableId, Random random, int count) {
    List<Map<String, List<String>>> added =
        Stream.generate(() -> randomRow(random)).limit(count).toList();
    List<TableRecord> records =
        client
            .records()
            .batchWrite(tableId, added.stream().map(RecordClient::write).toList())
            .getRecordsList();
    IntStream.range(0, count)
        .forEach(index -> rows.put(records.get(index).getId(), added.get(index)));
  }

  Filter randomFilter(Random random, int depth) {
    if (depth == 0 || random.nextInt(3) == 0) {
      return ModelColumn.any(random, columns).randomCondition(random);
    }
    Filter[] members =
        Stream.generate(() -> randomFilter(random, depth - 1))
            .limit(random.nextInt(12) == 0 ? 0 : 1 + random.nextInt(3))
            .toArray(Filter[]::new);
    return random.nextInt(5) < 2 ? Where.all(members) : Where.any(members);
  }

  ViewConfig randomConfig(Random random) {
    ViewConfig.Builder config = ViewConfig.newBuilder();
    if (random.nextInt(4) > 0) {
      config.setExpression(randomFilter(random, 3));
    }
    if (random.nextInt(4) == 0) {
      config.addFilters(randomFilter(random, 0));
    }
    if (random.nextInt(6) == 0) {
      config.setSearch(columns.get(0).randomPart(random));
    }
    for (int keys = random.nextInt(4); keys > 0; keys--) {
      config
          .addSortBuilder()
          .setField(ModelColumn.any(random, columns).key())
          .setDirection(random.nextBoolean() ? SORT_DIRECTION_ASC : SORT_DIRECTION_DESC);
    }
    return config.build();
  }

  private ModelColumn column(String key) {
    return columns.stream().filter(column -> column.key().equals(key)).findAny().orElseThrow();
  }

  List<String> valueOf(String id, String key) {
    if (key.equals(SCORE)) {
      return List.of(
          numberIn(id, "integer")
              .multiply(new BigDecimal("0.5"))
              .add(numberIn(id, "decimal").multiply(new BigDecimal("2")))
              .toPlainString());
    }
    Map<String, List<String>> row = rows.get(id);
    return switch (key) {
      case "formula" ->
          !row.get("boolean").contains("true")
              ? row.get("decimal")
              : row.get("decimal").isEmpty() || row.get("integer").isEmpty()
                  ? List.of()
                  : List.of(
                      numberIn(id, "decimal")
                          .multiply(new BigDecimal("2"))
                          .subtract(numberIn(id, "integer"))
                          .toPlainString());
      case "lookup" -> row.get("relation").stream().map(column("relation")::wordsOf).toList();
      case "rollup" -> List.of(Integer.toString(row.get("relations").size()));
      default -> row.get(key);
    };
  }

  BigDecimal numberIn(String id, String key) {
    return valueOf(id, key).stream().map(BigDecimal::new).findAny().orElse(BigDecimal.ZERO);
  }

  /** Returns the ids of the rows that match, in order. */
  List<String> find(ViewConfig config) {
    Comparator<String> order = Comparator.comparing(any -> 0);
    for (Sort sort : config.getSortList()) {
      Comparator<String> upwards = column(sort.getField())::order;
      order =
          order.thenComparing(
              id -> valueOf(id, sort.getField()).stream().findFirst().orElse(null),
              Comparator.nullsLast(
                  sort.getDirection() == SORT_DIRECTION_DESC ? upwards.reversed() : upwards));
    }
    return rows.keySet().stream()
        .filter(id -> !config.hasExpression() || matches(id, config.getExpression()))
        .filter(id -> config.getFiltersList().stream().allMatch(filter -> matches(id, filter)))
        .filter(
            id ->
                Splitter.on(' ')
                    .omitEmptyStrings()
                    .splitToStream(config.getSearch())
                    .allMatch(word -> hasWord(id, word)))
        .sorted(order)
        .toList();
  }

  private boolean hasWord(String id, String word) {
    return columns.stream()
        .filter(column -> column.isSearched() && !column.definition().hasLookup())
        .anyMatch(
            column ->
                column.matches(valueOf(id, column.key()), FILTER_OPERATOR_CONTAINS, List.of(word)));
  }

  private boolean matches(String id, Filter filter) {
    return switch (filter.getType()) {
      case FILTER_GROUP_AND ->
          filter.getConditionsList().stream().allMatch(member -> matches(id, member));
      case FILTER_GROUP_OR ->
          filter.getConditionsList().stream().anyMatch(member -> matches(id, member));
      default ->
          column(filter.getField())
              .matches(
                  valueOf(id, filter.getField()), filter.getOperator(), filter.getValuesList());
    };
  }
}
