package dev.boardwire.acceptance.transfer;

import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.DateOrder.DATE_ORDER_DAY_FIRST;
import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_COMMA;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.ExportGridRequest;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableImportResult;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class TableImportTest extends TableFileFixture {

  static Stream<Arguments> files() {
    return Stream.of(
        arguments("item;price\ntea;3,75\n", "item:text|price:decimal / tea|3.75"),
        arguments("day\n03/04/2025\n25/04/2025\n", "day:date / 2025-04-03 / 2025-04-25"),
        arguments("day\n03/04/2025\n04/25/2025\n", "day:date / 2025-03-04 / 2025-04-25"),
        arguments(
            "a\tb\r\n1\ttrue\r\n\r\n\t\r\n2\tFALSE\r\n", "a:integer|b:boolean / 1|true / 2|false"),
        arguments(
            "Sales in 2025\n\nitem,price\ntea,\"1,234.50\"\n",
            "item:text|price:decimal / tea|1234.50"),
        arguments("sep=;\nitem;price\ntea;1.234,5\n", "item:text|price:decimal / tea|1234.5"),
        arguments(
            "a,a,,b\n1,2,3,4\n", "a:integer|a 2:integer|Column 3:integer|b:integer / 1|2|3|4"),
        arguments("country,people\nNA,NA\nDE,83\n", "country:text|people:integer / NA| / DE|83"),
        arguments(
            "code,id\n007,12345678901234567890\n12,2\n",
            "code:text|id:text / 007|12345678901234567890 / 12|2"),
        arguments(
            "note,n\n\"two\r\nlines, \"\"quoted\"\"\",-3\n",
            "note:text|n:integer / two\r\nlines, \"quoted\"|-3"),
        arguments(
            "at\n2026-01-31T10:00:00+01:00\n2026-02-01 08:30\n",
            "at:datetime / 2026-01-31T09:00:00Z / 2026-02-01T08:30:00Z"),
        arguments("a,b\nN\0UL,1\n", "a:text|b:integer / NUL|1"),
        arguments(
            "n,area\n(1200.5),(030)\n２-,(040)\n", "n:decimal|area:text / -1200.5|(030) / -2|(040)"),
        arguments("only,headings\n", "only:text|headings:text / "));
  }

  @ParameterizedTest
  @MethodSource("files")
  void fileIsReadAsItsAuthorMeantAndSurvivesAnExport(String text, String expected) {
    TableImportResult imported = importText(text);

    assertThat(contentOf(imported)).isEqualTo(expected);
    assertThat(contentOf(importText(Rows.csv(rowsOf(imported))))).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, Zoë", "UTF-16LE, 한글", "UTF-16BE, 한글", "UTF-32LE, 한글"})
  void byteOrderMarkSaysTheEncoding(Charset encoding, String name) {
    byte[] content = ("\uFEFFname;n\r\n" + name + ";1\r\n").getBytes(encoding);
    assertThat(contentOf(importBytes(content, CsvOptions.newBuilder())))
        .isEqualTo("name:text|n:integer / " + name + "|1");
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-16LE, Zoë, 1",
    "windows-1252, Café €, 3",
    "windows-1250, Žluťoučký, 3",
    "windows-1254, Çığ, 3",
    "Shift_JIS, 東京, 3"
  })
  void otherEncodingIsRefusedByLineUntilItIsNamed(Charset encoding, String name, int line) {
    byte[] content = ("name;n\r\nplain;1\r\n" + name + ";2\r\n").getBytes(encoding);
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_FILE, () -> importBytes(content, CsvOptions.newBuilder())))
        .hasMessageContainingAll("Line " + line + " is not UTF-8", "--encoding", "windows-1252");
    assertThat(
            contentOf(importBytes(content, CsvOptions.newBuilder().setEncoding(encoding.name()))))
        .endsWith(name + "|2");
  }

  @Test
  void koreanTextAndFormulasAreExportedForExcelAndComeBackUnchanged() {
    String tableId = client.tables().create("Names", field("이름", FIELD_TYPE_TEXT)).getId();
    List<String> names = List.of("김민준", "=1+1", "'=kept", "-dash", "@home", " padded ", "\tTab");
    client
        .records()
        .batchWrite(tableId, names.stream().map(name -> write(Map.of("이름", name))).toList());
    ByteArrayOutputStream exported = new ByteArrayOutputStream();

    client
        .grids()
        .export(
            ExportGridRequest.newBuilder().setGridId(tableId).setByteOrderMark(true).build(),
            exported,
            (rows, total) -> {});

    assertThat(exported.toString(UTF_8))
        .startsWith("\uFEFF이름\r\n김민준\r\n'=1+1\r\n''=kept\r\n'-dash\r\n'@home\r\n");
    assertThat(
            Rows.column(rowsOf(importBytes(exported.toByteArray(), CsvOptions.newBuilder())), "이름"))
        .isEqualTo(names);
  }

  @Test
  void typeFitsTheLastRowToo() {
    TableImportResult result = importText("n,code\n" + "1,2\n".repeat(12_000) + "1.5,x\n");

    assertThat(Rows.shape(result.getTable().getFieldsList()))
        .containsExactly("n:decimal", "code:text");
    assertThat(result.getWarningsList())
        .containsExactly("The column \"code\" is text, since line 12002 has \"x\".");
    assertThat(Rows.lines(rowsOf(result).offset(12_000))).containsExactly("1.5|x");
  }

  @Test
  void doubtStopsTheImportAndNamesTheOptionThatSettlesIt() {
    String days = "name,day\na,03/04/2025\n";
    String prices = "name;price\na;1.234\n";

    assertThat(assertRefused(ERROR_REASON_INVALID_FILE, () -> importText(days)))
        .hasMessageContainingAll("Line 2, column \"day\"", "--date-order");
    assertThat(assertRefused(ERROR_REASON_INVALID_FILE, () -> importText(prices)))
        .hasMessageContainingAll("Line 2, column \"price\"", "--decimal");
    assertThat(
            contentOf(
                importBytes(
                    days.getBytes(UTF_8),
                    CsvOptions.newBuilder().setDateOrder(DATE_ORDER_DAY_FIRST))))
        .endsWith("a|2025-04-03");
    assertThat(
            contentOf(
                importBytes(
                    prices.getBytes(UTF_8),
                    CsvOptions.newBuilder().setDecimalMark(DECIMAL_MARK_COMMA))))
        .endsWith("a|1234");
  }

  static Stream<Arguments> badFiles() {
    String wide =
        IntStream.range(0, 600).mapToObj(index -> "c" + index).collect(joining(",")) + "\n";
    return Stream.of(
        arguments(
            wide + "1,".repeat(599) + "1\n",
            "Line 1 has 600 columns, and a table can have at most 500"),
        arguments(
            "a,b\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 columns, and the headings on line 1 have 2"),
        arguments("a,b\n\"1\n1\",2\n3,4,5\n6,7\n", "Line 4 has 3 columns"),
        arguments("[{\"a\": 1}]", "The file is JSON"),
        arguments("<html><table>", "HTML or XML"),
        arguments("a,b\n1,2\n3,\"open\n6,7\n", "Line 3 opens a quote that is never closed"),
        arguments("a,b\n1," + "x".repeat(1_100_000) + "\n", "Line 2 starts a row of over 1 MiB"),
        arguments("", "empty"),
        arguments("%PDF-1.7", "neither a CSV file nor an xlsx workbook"),
        arguments("PK\3\4broken", "not an xlsx workbook"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("badFiles")
  void badFileIsRefusedByLineOrLimitAndLeavesNoTable(String text, String cause) {
    long before = client.tables().list().stream().count();

    assertThatThrownBy(() -> importText(text)).hasMessageContaining(cause);
    assertThat(client.tables().list()).hasSize((int) before);
  }

  @Test
  void rowsJoinAnExistingTableInOneRevisionOrNotAtAll() {
    String tableId =
        client
            .tables()
            .create(
                "Parts",
                field("Part code", FIELD_TYPE_TEXT).setUnique(true),
                field("Stock", FIELD_TYPE_INTEGER),
                field("Shelf", FIELD_TYPE_TEXT).setDefaultValue(FieldValues.of("A")))
            .getId();
    client.records().create(tableId, Map.of("part_code", "Taken"));
    String good =
        IntStream.range(0, 6000)
            .mapToObj(index -> index + ",Part " + index + "\n")
            .collect(joining("", "stock,PART CODE\n", ""));
    Function<String, TableImportResult> add =
        text -> client.transfer().importRecords(file(text.getBytes(UTF_8)), tableId);
    Set<Long> totals = ConcurrentHashMap.newKeySet();

    try (LiveGrid live =
        client
            .grids()
            .select(tableId)
            .withTotal()
            .live((content, changes) -> totals.add(content.outline().getTotal()))) {
      assertThatThrownBy(() -> add.apply(good + "many,Last\n"))
          .hasMessageContaining("Line 6002, column \"Stock\": \"many\"");
      assertThatThrownBy(() -> add.apply(good + "1,Taken\n"))
          .hasMessageContaining("Line 6002, column \"Part code\": \"Taken\" is already taken");
      assertThatThrownBy(() -> add.apply("stock,colour\n1,red\n"))
          .hasMessageContaining("\"colour\" is not a field");
      assertThat(new StoredData(server).count(StoredData.recordsOf(tableId))).isEqualTo(1);

      LiveGrid.Content content = live.awaitRevision(add.apply(good).getRevision());

      assertThat(content.outline().getTotal()).isEqualTo(6001);
      assertThat(FieldValues.shown(content.rows().get(1), "shelf")).isEqualTo("A");
    }
    assertThat(totals).isSubsetOf(1L, 6001L);
  }

  @Test
  void repeatedImportMakesOneTable() {
    Path file = file("a\n1\n".getBytes(UTF_8));
    ImportTableRequest request =
        ImportTableRequest.newBuilder().setName("Once").setRequestId("once").build();

    List<TableImportResult> results =
        Concurrently.run(
            2,
            index ->
                client.transfer().importTable(file, request, new TransferClient.Progress() {}));

    assertThat(results.get(0)).isEqualTo(results.get(1));
    assertThat(client.tables().list()).extracting(Table::getName).containsOnlyOnce("Once");
  }

  @Test
  void workbookIsReadWithItsDatesAndCodes() throws IOException {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    try (Workbook workbook = new Workbook(content, "Test", "1.0")) {
      Worksheet sheet = workbook.newWorksheet("Orders");
      sheet.value(0, 0, "Orders of 2025");
      List<String> headings = List.of("item", "price", "day", "zip", "paid", "note");
      headings.forEach(heading -> sheet.value(2, headings.indexOf(heading), heading));
      sheet.value(3, 0, "tea");
      sheet.value(3, 1, 0.1 + 0.2);
      sheet.value(3, 2, LocalDate.of(2025, 4, 3));
      sheet.style(3, 2).format("dd/mm/yyyy").set();
      sheet.value(3, 3, 1067);
      sheet.style(3, 3).format("00000").set();
      sheet.value(3, 4, true);
      Worksheet other = workbook.newWorksheet("Other");
      other.value(0, 0, "n");
      other.value(0, 1, "typed");
      other.value(1, 0, 1.234);
      other.value(1, 1, "12,5");
    }

    assertThat(contentOf(importBytes(content.toByteArray(), CsvOptions.newBuilder())))
        .isEqualTo(
            "item:text|price:decimal|day:date|zip:text|paid:boolean|note:text / tea|0.3|2025-04-03|01067|true|");
    assertThat(
            contentOf(
                importBytes(content.toByteArray(), CsvOptions.newBuilder().setSheet("Other"))))
        .isEqualTo("n:decimal|typed:decimal / 1.234|12.5");
  }
}
