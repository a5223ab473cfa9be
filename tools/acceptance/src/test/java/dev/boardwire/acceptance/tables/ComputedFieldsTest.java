package dev.boardwire.acceptance.tables;

import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.client.TableClient.formula;
import static dev.boardwire.client.TableClient.lookup;
import static dev.boardwire.client.TableClient.rollup;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.RollupFunction.ROLLUP_FUNCTION_AVERAGE;
import static dev.boardwire.v1.RollupFunction.ROLLUP_FUNCTION_COUNT;
import static dev.boardwire.v1.RollupFunction.ROLLUP_FUNCTION_MAX;
import static dev.boardwire.v1.RollupFunction.ROLLUP_FUNCTION_SUM;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Strings;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.AggregateFunction;
import dev.boardwire.v1.ApplyPackRequest;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.ViewKind;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ComputedFieldsTest extends OrdersFixture {
  private void addTotals() {
    client.tables().createField(linesId, formula("Total", "price * quantity").setUnit("$"));
    client.tables().createField(linesId, lookup("City", "order", "city"));
    client
        .tables()
        .createField(ordersId, rollup("Total", ROLLUP_FUNCTION_SUM, linesId, "order", "total"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
"""
price * count + 0.2;DECIMAL;0.50
price + 0.12345678901234567890123;DECIMAL;0.22345678901234567890123
1 / count * 3;DECIMAL;1
100000000000000000 / count;DECIMAL;33333333333333333.3333333333
9223372036854775807 * count;DECIMAL;27670116110564327421
price / (count - 3);DECIMAL;
count % 0;DECIMAL;
none + 1;DECIMAL;
coalesce(none, -1.5);DECIMAL;-1.5
round(2 / count, 2);DECIMAL;0.67
max(count, none, price) - abs(-2) + floor(2.7) + ceil(1 / count * 3);DECIMAL;4
count > 2 && !paid && !(none < 1);BOOLEAN;true
none == null || false;BOOLEAN;true
stage in ["won", "Lost"];BOOLEAN;true
name.startsWith("zo") && name.contains("'") && name.endsWith("{0}?");BOOLEAN;true
count >= 3 ? upper(name) + " × " + string(count) : null;TEXT;ZOË'S {0}? × 3
size(name) + field("größe");DECIMAL;12
due - start;INTEGER;2
start + count;DATE;2024-03-02
start - 100000000000;DATE;
string(due) + "/" + string(month(due));TEXT;2024-03-01/3
due > date("2024-02-29");BOOLEAN;true
(closed - opened) * 24;DECIMAL;1.5
opened + 0.5;DATETIME;2024-02-28T22:00:00Z
""")
  void formulaGivesTheSameValueInAWriteAReadAndAnIndexedView(
      String expression, String type, String expected) {
    Table table =
        client
            .tables()
            .create(
                "Samples",
                field("Price", FIELD_TYPE_DECIMAL),
                field("Count", FIELD_TYPE_INTEGER),
                field("None", FIELD_TYPE_INTEGER),
                field("Größe", FIELD_TYPE_INTEGER),
                field("Paid", FIELD_TYPE_BOOLEAN),
                field("Name", FIELD_TYPE_TEXT),
                field("Stage", FIELD_TYPE_SELECT, "Won", "Lost"),
                field("Start", FIELD_TYPE_DATE),
                field("Due", FIELD_TYPE_DATE),
                field("Opened", FIELD_TYPE_DATETIME),
                field("Closed", FIELD_TYPE_DATETIME),
                formula("Result", expression));
    client
        .views()
        .create(
            "By result",
            ViewKind.VIEW_KIND_SHARED,
            client.grids().select(table.getId()).sortBy("result"));
    TableRecord record =
        client
            .records()
            .create(
                table.getId(),
                Map.of(
                    "price",
                    "0.10",
                    "count",
                    3,
                    "größe",
                    2,
                    "name",
                    "Zoë's {0}?",
                    "stage",
                    "Won",
                    "start",
                    "2024-02-28",
                    "due",
                    "2024-03-01",
                    "opened",
                    "2024-02-28T10:00:00Z",
                    "closed",
                    "2024-02-28T11:30:00Z"));
    assertThat(table.getFields(11).getType().name()).isEqualTo("FIELD_TYPE_" + type);
    assertThat(Rows.column(client.grids().select(table.getId()), "result"))
        .containsExactly(Strings.nullToEmpty(expected));
    assertThat(FieldValues.toText(record.getValuesMap().get("result")))
        .isEqualTo(Strings.nullToEmpty(expected));
    assertThat(client.records().get(table.getId(), record.getId())).isEqualTo(record);
    await()
        .pollInterval(Duration.ofMillis(20))
        .atMost(Duration.ofMinutes(1))
        .until(() -> new StoredData(server).viewIndexesOf(table.getId()).size() == 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
"""
price * ;cannot be read at column 8
price * item;cannot apply * to a number and a text
prise;needs the field "prise"
sqrt(price);calls "sqrt"
order.city;add a lookup
order;cannot give a list, a person or a relation
quantity ? 1 : 2;cannot apply ?:
quantity > 1 ? 1 : "a";cannot apply ?:
bad + 1;bad → bad
date("2024-02-30");is not a date
"a\\u0000";NUL
[1][0];cannot take an item
""")
  void wrongFormulaIsRefusedByNameAndCause(String expression, String cause) {
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> client.tables().createField(linesId, formula("Bad", expression))))
        .hasMessageContainingAll("\"Bad\"", cause);
  }

  @Test
  void lookupsAndRollupsFilterSortGroupExportAndStayLive() {
    addTotals();
    client
        .tables()
        .createField(ordersId, rollup("Lines", ROLLUP_FUNCTION_COUNT, linesId, "order", ""));
    client
        .tables()
        .createField(
            ordersId, rollup("Mean", ROLLUP_FUNCTION_AVERAGE, linesId, "order", "quantity"));
    client
        .tables()
        .createField(ordersId, rollup("Dearest", ROLLUP_FUNCTION_MAX, linesId, "order", "price"));
    String first = order("1", "Oslo");
    order("2", "Rome");
    order("3", "Bern");
    line("tea", "0.10", 3, "1");
    line("pot", "20", 2, "1");
    String cup = line("cup", "5", 1, "2");
    assertThat(Rows.csv(client.grids().select(ordersId).sortBy("total")))
        .isEqualTo(
            "Number,City,Status,Total,Lines,Mean,Dearest\r\n3,Bern,,$0,0,,\r\n2,Rome,,$5,1,1,$5\r\n1,Oslo,,$40.30,2,2.5,$20\r\n");
    assertThat(
            client
                .grids()
                .select(linesId)
                .groupBy("city")
                .aggregate(AggregateFunction.AGGREGATE_FUNCTION_SUM, "total")
                .page()
                .getGroupsList())
        .extracting(group -> group.getValue().getText() + " " + group.getAggregates(0).getDecimal())
        .containsExactly("Oslo 40.30", "Rome 5");
    assertThat(client.records().get(ordersId, first).getValuesOrThrow("total").getDecimal())
        .isEqualTo("40.30");
    try (LiveGrid live =
        client.grids().select(ordersId).where(Where.number("total").atLeast(30)).live()) {
      long revision =
          client
              .records()
              .batchWrite(linesId, List.of(write(Map.of("quantity", 6)).setUpdateId(cup)))
              .getRevision();
      assertThat(live.awaitRevision(revision).rows()).hasSize(2);
      assertThat(live.awaitRevision(client.records().delete(linesId, cup).getRevision()).rows())
          .hasSize(1);
    }
  }

  @Test
  void nothingShowsFromATableThatTheCallerMayNotRead() {
    addTotals();
    client.tables().createField(linesId, lookup("Status", "order", "status"));
    client.tables().createField(linesId, formula("Where", "coalesce(city, 'nowhere')"));
    client
        .tables()
        .createField(ordersId, rollup("Lines", ROLLUP_FUNCTION_COUNT, linesId, "order", ""));
    String orderId = order("1", "Oslo");
    String lineId = line("tea", "2", 3, "1");
    Boardwire ofLines = memberWith(ScopeRole.SCOPE_ROLE_ADMIN, linesId);
    Boardwire ofOrders = memberWith(ScopeRole.SCOPE_ROLE_VIEWER, ordersId);
    assertThat(Rows.lines(ofLines.grids().select(linesId)))
        .containsExactly("tea|$2|3|" + orderId + "|$6|||");
    assertThat(Rows.lines(ofOrders.grids().select(ordersId))).containsExactly("1|Oslo|||");
    assertThat(ofLines.grids().select(linesId).where(Where.text("city").is("Oslo")).count())
        .isZero();
    assertThat(
            List.of(
                    ofLines.records().get(linesId, lineId),
                    ofLines.history().listTableActivity(linesId).toList(),
                    ofLines.grids().select(linesId).describe(),
                    ofLines.tables().get(linesId))
                .toString())
        .doesNotContain("Oslo", "Paid");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> ofLines.tables().createField(linesId, lookup("Number", "order", "number"))))
        .hasMessageContaining("a table that you can read");
  }

  @Test
  void whatAFieldNeedsCannotGoAndItsTypeFollows() {
    addTotals();
    order("1", "12");
    line("tea", "2", 3, "1");
    assertThat(
            assertRefused(ERROR_REASON_IN_USE, () -> client.tables().deleteField(linesId, "price")))
        .hasMessageContaining("\"Total\"");
    assertThat(
            assertRefused(ERROR_REASON_IN_USE, () -> client.tables().deleteField(linesId, "total")))
        .hasMessageContainingAll("\"Orders\"", "\"Total\"");
    assertThat(
            assertRefused(ERROR_REASON_IN_USE, () -> client.tables().deleteField(ordersId, "city")))
        .hasMessageContainingAll("\"Lines\"", "\"City\"");
    assertRefused(ERROR_REASON_IN_USE, () -> retype(linesId, "quantity", FIELD_TYPE_TEXT));
    assertRefused(ERROR_REASON_IN_USE, () -> client.tables().delete(linesId));
    client.tables().createField(linesId, lookup("Whole", "order", "total"));
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () ->
                    client
                        .tables()
                        .updateField(
                            linesId, formula("Total", "whole / 2").setKey("total"), "formula")))
        .hasMessageContaining("needs itself");
    retype(ordersId, "city", FIELD_TYPE_INTEGER);
    assertThat(Rows.shape(client.tables().get(linesId).getFieldsList())).contains("City:integer");
    assertThat(lines(linesId)).containsExactly("tea|$2|3|1|$6|12|$6");
  }

  @Test
  void cardsCannotShowOrFollowWhatDependsOnOtherRecords() {
    addTotals();
    TestBoard board = server.newBoard("Open");
    RecordBoard.Builder held =
        RecordBoard.newBuilder()
            .setId(board.id())
            .setProperty("status")
            .addLanes(RecordLane.newBuilder().setLaneId(board.laneId("Open")).setValue("Open"))
            .addTables(RecordSource.newBuilder().setTableId(ordersId).addShownKeys("total"));
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT, () -> client.recordBoards().set(held.build())))
        .hasMessageContaining("depends on other records");
  }

  @ParameterizedTest
  @ValueSource(strings = {"true", "false", "2", "1.5", "'a'", "date('2027-01-31')"})
  void constantFormulaCanBeSortedBy(String constant) {
    String tableId =
        client
            .tables()
            .create(
                "Constant " + constant, field("Due", FIELD_TYPE_DATE), formula("Same", constant))
            .getId();
    client.records().create(tableId, Map.of());

    assertThat(Rows.column(client.grids().select(tableId).sortBy("same"), "same"))
        .singleElement()
        .satisfies(value -> assertThat(constant).contains(value));
  }

  @Test
  void todayIsTheReadersDay() {
    String tableId =
        client
            .tables()
            .create("Days", field("Due", FIELD_TYPE_DATE), formula("Left", "due - today"))
            .getId();
    client
        .records()
        .create(
            tableId,
            Map.of(
                "due", LocalDate.ofInstant(server.clock().instant(), ZoneOffset.UTC).plusDays(3)));
    server.clock().advance(Duration.ofDays(1));
    assertThat(Rows.column(client.grids().select(tableId), "left")).containsExactly("2");
  }

  @Test
  void packDeclaresThemInAnyOrder() {
    client
        .packs()
        .apply(
            ApplyPackRequest.newBuilder()
                .setJson(
"""
{"name": "shop", "tables": [
  {"name": "Carts", "fields": [{"label": "Name"}, {"label": "Sum", "rollup": {"function": "sum", "table": "Picks", "relationKey": "cart", "fieldKey": "cost"}}]},
  {"name": "Picks", "fields": [{"label": "Cart", "type": "relation", "relatedTable": "Carts"}, {"label": "Cost", "formula": "units * 2"}, {"label": "Units", "type": "integer"}]}]}
""")
                .build());
    Map<String, String> ids =
        client.tables().list().stream()
            .collect(toMap(Table::getName, Table::getId, (one, other) -> one));
    client.records().create(ids.get("Carts"), Map.of("name", "Mine"));
    client.records().create(ids.get("Picks"), Map.of("cart", "Mine", "units", 4));
    assertThat(lines(ids.get("Carts"))).containsExactly("Mine|8");
  }

  /**
   * An arithmetic expression, and its value by the manual's rules, which is null if it is empty.
   */
  private record Arithmetic(String text, BigDecimal value) {}

  private static Arithmetic randomArithmetic(Random random, int depth) {
    if (depth == 0) {
      return List.of(
              new Arithmetic("price", new BigDecimal("-2.50")),
              new Arithmetic("quantity", new BigDecimal("7")),
              new Arithmetic("0", BigDecimal.ZERO),
              new Arithmetic("0.1", new BigDecimal("0.1")),
              new Arithmetic("-3", new BigDecimal("-3")))
          .get(random.nextInt(5));
    }
    Arithmetic left = randomArithmetic(random, random.nextInt(depth));
    Arithmetic right = randomArithmetic(random, depth - 1);
    String sign = List.of("+", "-", "*", "/", "coalesce").get(random.nextInt(5));
    if (sign.equals("coalesce")) {
      return new Arithmetic(
          "coalesce(" + left.text + ", " + right.text + ")",
          left.value != null ? left.value : right.value);
    }
    return new Arithmetic(
        "(" + left.text + " " + sign + " " + right.text + ")",
        left.value == null || right.value == null
            ? null
            : switch (sign) {
              case "+" -> left.value.add(right.value);
              case "-" -> left.value.subtract(right.value);
              case "*" -> left.value.multiply(right.value);
              default ->
                  right.value.signum() == 0
                      ? null
                      : left.value.divide(right.value, 40, RoundingMode.HALF_UP);
            });
  }

  @Test
  void randomArithmeticGivesWhatExactDecimalsGiveAndDamagedFormulasAreRefused() {
    Random random = new Random(1);
    String lineId = line("tea", "-2.50", 7, "");
    client.tables().createField(linesId, formula("Result", "1"));
    List<String> scraps =
        List.of(
            "(",
            ")",
            "'",
            "item",
            "null",
            "today",
            "!",
            "? 1 :",
            "in [1]",
            ".size()",
            "{}",
            "1e400",
            "0x1F",
            "1u",
            "b'a'",
            "😀",
            "round(",
            ",",
            "< ",
            "string(order)",
            "has(a.b)");
    for (int round = 0; round < 80; round++) {
      Arithmetic sample = randomArithmetic(random, 4);
      client
          .tables()
          .updateField(linesId, formula("Result", sample.text).setKey("result"), "formula");
      String shown =
          FieldValues.toText(client.records().get(linesId, lineId).getValuesMap().get("result"));
      if (sample.value == null) {
        assertThat(shown).as(sample.text).isEmpty();
      } else {
        assertThat(new BigDecimal(shown))
            .as(sample.text)
            .isEqualByComparingTo(sample.value.setScale(10, RoundingMode.HALF_UP));
      }
      String damaged =
          new StringBuilder(sample.text)
              .insert(
                  random.nextInt(sample.text.length()), scraps.get(random.nextInt(scraps.size())))
              .toString();
      Throwable refusal =
          catchThrowable(
              () ->
                  client
                      .tables()
                      .updateField(
                          linesId, formula("Result", damaged).setKey("result"), "formula"));
      if (refusal != null) {
        assertThat(refusal).as(damaged).hasMessageContaining("The formula \"Result\"");
      }
      assertThat(lines(linesId)).as(damaged).hasSize(1);
    }
  }
}
