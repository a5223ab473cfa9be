package dev.boardwire.acceptance.transfer;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.TransferClient;
import dev.boardwire.client.Where;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.ImportRecordsRequest;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableImportResult;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables as banks, spreadsheets and other programs really save them. */
class AwkwardTablesTest extends TableFileFixture {
  static Stream<Arguments> files() {
    return Stream.of(
        arguments(
            "fee\n£5.00\n\"-£1,100.25\"\n(£3.00)\n",
            "fee:decimal / £5.00 / -£1100.25 / -£3.00",
            "brackets"),
        arguments("fee;n\n1.100,25 €;1\n7 €;2\n", "fee:decimal|n:integer / €1100.25|1 / €7|2", ""),
        arguments("fee\nUSD 4.50\n7.25 USD\n", "fee:decimal / 4.50 USD / 7.25 USD", ""),
        arguments("fee\n$4\n€5\n", "fee:text / $4 / €5", "not all in $"),
        arguments("rate\n4.5%\n-20 %\n", "rate:decimal / 4.5% / -20%", ""),
        arguments("rate\n40%\n0.5\n", "rate:text / 40% / 0.5", "not all in %"),
        arguments("day\n2024.11.02.\n2024.12.24.\n", "day:date / 2024-11-02 / 2024-12-24", ""),
        arguments("day\n2. 11. 2024\n24. 12. 2024\n", "day:date / 2024-11-02 / 2024-12-24", ""),
        arguments("day\n2 novembre 2024\n24 déc. 2024\n", "day:date / 2024-11-02 / 2024-12-24", ""),
        arguments(
            "job,opens\na,8:30 AM\nb,2:00 PM\n",
            "job:text|opens:text / a|8:30 AM / b|2:00 PM",
            "times of day"),
        arguments(
            "job,paid\na,Yes\nb,no\n", "job:text|paid:boolean / a|true / b|false", "read as true"),
        arguments("job,paid\na,x\nb,\n", "job:text|paid:boolean / a|true / b|", "read as true"),
        arguments(
            "job,n\na,1\nb,soon\nc,3\nd,4\n",
            "job:text|n:text / a|1 / b|soon / c|3 / d|4",
            "line 3 has \"soon\""),
        arguments(
            "2024-11-02,Rent,-700\n2024-11-03,Pay,900\n",
            "Column 1:date|Column 2:text|Column 3:integer / 2024-11-02|Rent|-700 / 2024-11-03|Pay|900",
            "no headings"),
        arguments(
            "land,2023,2024\nPeru,31,33\nChad,17,18\n",
            "land:text|2023:integer|2024:integer / Peru|31|33 / Chad|17|18",
            ""),
        arguments(
            "shop,Spring,\n,in,out\na,1,2\nb,3,4\n",
            "shop:text|Spring in:integer|Spring out:integer / a|1|2 / b|3|4",
            "read together"),
        arguments(
            "item,mass\n,kg\na,1\nb,2\n", "item:text|mass kg:integer / a|1 / b|2", "read together"),
        arguments(
            "Tag;Betrag\n02.11.2024;1,50\n24.11.2024;2,25\nSumme;3,75\n",
            "Tag:date|Betrag:decimal / 2024-11-02|1.50 / 2024-11-24|2.25",
            "Line 4 is a total"),
        arguments(
            "item,n\na,4\nb,6\n,10\n", "item:text|n:integer / a|4 / b|6", "Line 4 is a total"),
        arguments(
            "day,item,n\n2024-11-02,a,4\n2024-11-03,b,6\nCyfanswm,,10\n",
            "day:date|item:text|n:integer / 2024-11-02|a|4 / 2024-11-03|b|6",
            "Line 4 is a total"),
        arguments(
            "item,n\na,1\nb,2\nSubtotal,3\nc,5\nSubtotal,5\nTotal,8\n",
            "item:text|n:integer / a|1 / b|2 / c|5",
            "Line 7 is a total"),
        arguments("item,n\na,4\nb,6\nc,10\n", "item:text|n:integer / a|4 / b|6 / c|10", ""),
        arguments(
            "item,n\na,4\nb,6\nTotal,11\n",
            "item:text|n:integer / a|4 / b|6 / Total|11",
            "not the sum"),
        arguments(
            "item,n,m\na,1,2\nb,3\nc,5,6\n",
            "item:text|n:integer|m:integer / a|1|2 / b|3| / c|5|6",
            "Line 3 has fewer cells"),
        arguments(
            "item,n,fee\nSoap,2,2.5\nComb,1,5\nColgate Total,3,3.2\nPick,1,4\n",
            "item:text|n:integer|fee:decimal / Soap|2|2.5 / Comb|1|5 / Colgate Total|3|3.2 / Pick|1|4",
            ""),
        arguments(
            "payee,n\nTotal Energies,45\nTotal Energies,45\nRent,7\n",
            "payee:text|n:integer / Total Energies|45 / Total Energies|45 / Rent|7",
            ""),
        arguments(
            "area,item,n\nEast,a,4\nEast Total,,4\nWest,b,1\nWest,c,2\nWest Total,,3\n",
            "area:text|item:text|n:integer / East|a|4 / West|b|1 / West|c|2",
            "Line 3 is a total"),
        arguments(
            "area,n,mean,most\na,1,2,7\nb,3,4,8\nTotal,4,3,8\nSource: the till,,,\n",
            "area:text|n:integer|mean:integer|most:integer / a|1|2|7 / b|3|4|8",
            "Line 4 is a total"),
        arguments(
            "item,n\na,10\nb,15\nTotal,25\nAverage,12.5\nCount,2\n",
            "item:text|n:integer / a|10 / b|15",
            "Line 6 is a summary"),
        arguments(
            "name,mail,age\nAnn,a@x.org,30\nBob,b@x.org,40\n\nCy,c@x.org\nDee,,\n",
            "name:text|mail:text|age:integer / Ann|a@x.org|30 / Bob|b@x.org|40 / Cy|c@x.org| / Dee||",
            "fewer cells"),
        arguments(
            "team,task,hours\n,Triage,TBD\nWeb,Login,3\nWeb,Logout,4\n",
            "team:text|task:text|hours:text / |Triage|TBD / Web|Login|3 / Web|Logout|4",
            "line 2 has \"TBD\""),
        arguments("item,fee\na,$5.00\nb, $-   \n", "item:text|fee:decimal / a|$5.00 / b|$0", ""),
        arguments(
            "name,Sort code\nAnn,20-11-13\nBob,30-12-14\n",
            "name:text|Sort code:text / Ann|20-11-13 / Bob|30-12-14",
            ""),
        arguments(
            "item,n\na,1\nb,2\n\nMade by the till\n",
            "item:text|n:integer / a|1 / b|2",
            "left out as a footer"));
  }

  @ParameterizedTest
  @MethodSource("files")
  void fileIsReadAsItsAuthorMeantWithAWarningOfWhatWasAssumed(
      String text, String expected, String warning) {
    TableImportResult imported = importText(text);
    assertThat(contentOf(imported)).isEqualTo(expected);
    if (warning.isEmpty()) {
      assertThat(imported.getWarningsList()).isEmpty();
    } else {
      assertThat(imported.getWarningsList()).anyMatch(each -> each.contains(warning));
    }
    assertThat(contentOf(importText(Rows.csv(rowsOf(imported))))).isEqualTo(expected);
  }

  @Test
  void optionsOverruleWhatWasFoundOutAboutHeadingsAndTotals() {
    assertThat(
            contentOf(
                importBytes(
                    "red,round\nblue,flat\n".getBytes(UTF_8),
                    CsvOptions.newBuilder().setNoHeadings(true))))
        .isEqualTo("Column 1:text|Column 2:text / red|round / blue|flat");
    assertThat(
            contentOf(
                importBytes(
                    "size,10\nsmall,20\n".getBytes(UTF_8),
                    CsvOptions.newBuilder().setHeaderLine(1))))
        .isEqualTo("size:text|10:integer / small|20");
    assertThat(
            importBytes(
                    "item,n\na,1\nb,2\nTotal,3\n".getBytes(UTF_8),
                    CsvOptions.newBuilder().setKeepTotals(true))
                .getRows())
        .isEqualTo(3);
  }

  @Test
  void workbookGivesMergedTextToEachRowAndKeepsUnits() throws IOException {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    try (Workbook workbook = new Workbook(content, "Test", "1.0")) {
      Worksheet sheet = workbook.newWorksheet("Sales");
      List<String> headings = List.of("area", "budget", "fee", "rate");
      headings.forEach(heading -> sheet.value(0, headings.indexOf(heading), heading));
      sheet.value(1, 0, "West");
      sheet.range(1, 0, 2, 0).merge();
      sheet.value(1, 1, 500);
      sheet.range(1, 1, 2, 1).merge();
      for (int row = 1; row <= 2; row++) {
        sheet.value(row, 2, row + 0.5);
        sheet.style(row, 2).format("#,##0.00 [$€-407]").set();
        sheet.value(row, 3, row / 4.0);
        sheet.style(row, 3).format("0%").set();
      }
    }
    assertThat(contentOf(importBytes(content.toByteArray(), CsvOptions.newBuilder())))
        .isEqualTo(
            "area:text|budget:integer|fee:decimal|rate:integer / West|500|€1.5|25% / West||€2.5|50%");
  }

  @Test
  void textIsConvertedAndTypedAndFilteredByTheRulesOfAnImport() {
    TableImportResult imported =
        importBytes(
            "fee,day,shape\n\"$2,300.75\",28/02/2025,Flat\n$9,01/02/2025,Tall\n".getBytes(UTF_8),
            CsvOptions.newBuilder()
                .putTypes("fee", FIELD_TYPE_TEXT)
                .putTypes("day", FIELD_TYPE_TEXT));
    String tableId = imported.getTable().getId();
    Map.of("fee", FIELD_TYPE_DECIMAL, "day", FIELD_TYPE_DATE, "shape", FIELD_TYPE_SELECT)
        .forEach(
            (key, type) ->
                client
                    .tables()
                    .updateField(
                        tableId, FieldDefinition.newBuilder().setKey(key).setType(type), "type"));
    client
        .records()
        .create(tableId, Map.of("fee", "$1,000.10", "day", "3 March 2025", "shape", "tall"));
    assertThat(Rows.lines(rowsOf(imported)))
        .containsExactly(
            "$2300.75|2025-02-28|Flat", "$9|2025-02-01|Tall", "$1000.10|2025-03-03|Tall");
    assertThat(rowsOf(imported).where(Where.number("fee").atLeast(100)).count()).isEqualTo(2);
    assertThatThrownBy(() -> client.records().create(tableId, Map.of("fee", "€5")))
        .hasMessageContaining("is in €, and the field is in $");
    assertThatThrownBy(() -> client.records().create(tableId, Map.of("fee", "1,234")))
        .hasMessageContaining("could be 1234 or 1.234");
    assertThatThrownBy(() -> client.records().create(tableId, Map.of("day", "03/04/2025")))
        .hasMessageContaining("could be 2025-04-03 or 2025-03-04");
  }

  @Test
  void dryRunShowsTypesCountsAndFirstRowsAndStoresNothing() {
    String rows =
        IntStream.range(0, 30)
            .mapToObj(index -> "p" + index + ",$" + index + "\n")
            .collect(joining("", "part,fee\n", ""));
    TableImportResult result =
        client
            .transfer()
            .importTable(
                file(rows.getBytes(UTF_8)),
                ImportTableRequest.newBuilder().setName("Trial").setDryRun(true).build(),
                new TransferClient.Progress() {});
    assertThat(Rows.shape(result.getTable().getFieldsList()))
        .containsExactly("part:text", "fee:decimal");
    assertThat(result.getRows()).isEqualTo(30);
    assertThat(result.getFirstRowsList())
        .hasSize(10)
        .first()
        .extracting(row -> FieldValues.toText(row.getValuesOrThrow("part")))
        .isEqualTo("p0");
    assertThat(client.tables().list()).extracting(Table::getName).doesNotContain("Trial");
  }

  @Test
  void importByAUniqueFieldUpdatesAndAddsAllOrNothing() {
    String tableId =
        client
            .tables()
            .create(
                "Stock",
                field("Part", FIELD_TYPE_TEXT).setUnique(true),
                field("Count", FIELD_TYPE_INTEGER),
                field("Shelf", FIELD_TYPE_TEXT))
            .getId();
    client.records().create(tableId, Map.of("part", "bolt", "count", 1, "shelf", "A"));
    client.records().create(tableId, Map.of("part", "nut", "count", 2, "shelf", "B"));
    BiFunction<String, Boolean, TableImportResult> upsert =
        (text, isDryRun) ->
            client
                .transfer()
                .importRecords(
                    file(text.getBytes(UTF_8)),
                    ImportRecordsRequest.newBuilder()
                        .setTableId(tableId)
                        .setMatchKey("part")
                        .setDryRun(isDryRun)
                        .build(),
                    new TransferClient.Progress() {});
    String good = "part,count\nbolt,10\nnut,2\npin,3\n";
    assertThat(upsert.apply(good, true))
        .extracting(
            TableImportResult::getRows,
            TableImportResult::getUpdatedRows,
            TableImportResult::getUnchangedRows)
        .containsExactly(1L, 1L, 1L);
    assertThatThrownBy(() -> upsert.apply(good + "bolt,11\n", false))
        .hasMessageContainingAll("Line 5", "earlier line");
    assertThat(Rows.lines(client.grids().select(tableId))).containsExactly("bolt|1|A", "nut|2|B");
    assertThat(upsert.apply(good, false).getUpdatedRows()).isEqualTo(1);
    assertThat(Rows.lines(client.grids().select(tableId)))
        .containsExactly("bolt|10|A", "nut|2|B", "pin|3|");
  }

  @ParameterizedTest
  @ValueSource(strings = {"item\tfee\na\t1.234\nb\t2.500\n", "item,fee\na,1.234 €\nb,2.500 €\n"})
  void pointThatMayGroupThousandsIsAskedAbout(String text) {
    assertThatThrownBy(() -> importText(text)).hasMessageContainingAll("Line 2", "--decimal");
  }
}
