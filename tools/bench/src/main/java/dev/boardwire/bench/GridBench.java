package dev.boardwire.bench;

import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.TableClient;
import dev.boardwire.client.Where;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.postgresql.PGConnection;

/** Importing a million rows beside COPY, and paging through a view of them beside keyset SQL. */
final class GridBench {
  private static final int ROWS = 1_000_000;
  private static final double IMPORT_BAR = 4.5;
  private static final int PAGE = 25;
  private static final int PAGES = 1000;
  private static final int PAGES_A_SECOND = 200;
  private static final int LARGEST_PAGE = 1000;
  private static final int FAR_PAGE = 10_000;
  private static final int WARM_UP_PAGES = 5000;
  private static final String FIRST =
      "select * from orders where status = 'open' %s order by amount desc, id limit " + PAGE;
  private static final String AFTER = FIRST.formatted("and amount <= ? and (amount < ? or id > ?)");

  private final Product product;
  private final Path file;
  private final Plan plan;
  private final int size;
  private String tableId = "";

  GridBench(Product product, Programs programs, Plan plan) throws IOException {
    this.plan = plan;
    size = plan.size(ROWS);
    this.product = product;
    file = BigFile.write(programs.folder(), size);
  }

  List<Row> run() throws Exception {
    try (Boardwire client = product.connect();
        Connection connection = product.database().connect()) {
      Row imports = measureImports(client, connection);
      List<Row> rows = new ArrayList<>(measurePages(client, connection));
      rows.add(imports);
      return rows;
    }
  }

  /** A quick run has time for only one round. */
  private Row measureImports(Boardwire client, Connection connection) throws Exception {
    String name = Plan.name("Import a CSV of # rows", size);
    System.err.println("Importing");
    Sample first = importFile(client);
    return plan.isQuick()
        ? new Row(name, Row.Figure.P50, IMPORT_BAR, 0, first, copyFile(connection))
        : Row.measure(
            name, Row.Figure.P50, IMPORT_BAR, () -> importFile(client), () -> copyFile(connection));
  }

  private Sample importFile(Boardwire client) throws Exception {
    if (!tableId.isEmpty()) {
      client.tables().delete(tableId);
      client.trash().purgeItem(tableId);
    }
    product.database().execute("checkpoint");
    Sample sample =
        Sample.ofRepeated(
            1,
            () -> {
              tableId = client.transfer().importTable(file, "Orders").getTable().getId();
              BenchException.check(
                  client.grids().select(tableId).page().getRowsCount() == PAGE,
                  "the imported table cannot be queried");
            });
    BenchException.check(
        client.grids().select(tableId).count() == size, "the import lost or gained rows");
    return sample;
  }

  private Sample copyFile(Connection connection) throws Exception {
    product
        .database()
        .execute(
            "drop table if exists orders; create table orders (id bigint generated always as identity primary key, "
                + BigFile.COLUMNS
                + ")");
    product.database().execute("checkpoint");
    return Sample.ofRepeated(
        1,
        () -> {
          try (InputStream bytes = Files.newInputStream(file)) {
            long rows =
                connection
                    .unwrap(PGConnection.class)
                    .getCopyAPI()
                    .copyIn(
                        "copy orders ("
                            + BigFile.COLUMNS.replaceAll("(\\w+) \\w+", "$1")
                            + ") from stdin (format csv, header)",
                        bytes);
            BenchException.check(rows == size, "COPY lost or gained rows");
          }
        });
  }

  private List<Row> measurePages(Boardwire client, Connection connection) throws Exception {
    String viewId =
        client
            .views()
            .create(
                "Open",
                VIEW_KIND_SHARED,
                client
                    .grids()
                    .select(tableId)
                    .where(Where.text("status").is("open"))
                    .sortByDescending("amount"))
            .getId();
    product.database().execute("create index on orders (status, amount desc, id)");
    awaitIndexes(2);
    product.database().execute("vacuum analyze");
    QueryGridRequest first = client.grids().select(tableId).view(viewId).toRequest();
    System.err.println("Walking to page " + FAR_PAGE);
    QueryGridResponse before = QueryGridResponse.getDefaultInstance();
    for (int left = (FAR_PAGE - 1) * PAGE; left > 0; left -= before.getRowsCount()) {
      before =
          client
              .grids()
              .queryPage(
                  first.toBuilder()
                      .setPageSize(Math.min(left, LARGEST_PAGE))
                      .setPageToken(before.getNextPageToken())
                      .build());
    }
    try (PreparedStatement start = connection.prepareStatement(FIRST.formatted(""));
        PreparedStatement after = connection.prepareStatement(AFTER)) {
      // The baseline finds its own way there, so that a walk which went astray is noticed.
      String last =
          product
              .database()
              .ask(
                  "select id from orders where status = 'open' order by amount desc, id limit 1 offset "
                      + ((FAR_PAGE - 1) * PAGE - 1));
      BigDecimal amount =
          new BigDecimal(product.database().ask("select amount from orders where id = " + last));
      after.setBigDecimal(1, amount);
      after.setBigDecimal(2, amount);
      after.setLong(3, Long.parseLong(last));
      return List.of(
          measurePage(
              Plan.name("A view's first page of #, p50", size),
              () -> client.grids().queryPage(first),
              start),
          measurePage("Its 10,000th page, p50", pageAfter(client, first, before), after),
          measurePage("Its first page by a formula, p50", pageByFormula(client), start));
    }
  }

  /** The formula keeps the order of the amounts, so the baseline has the same rows. */
  private Supplier<QueryGridResponse> pageByFormula(Boardwire client) throws Exception {
    client.tables().createField(tableId, TableClient.formula("Gross", "amount * 1.19 + 2"));
    String viewId =
        client
            .views()
            .create(
                "By gross",
                VIEW_KIND_SHARED,
                client
                    .grids()
                    .select(tableId)
                    .where(Where.text("status").is("open"))
                    .sortByDescending("gross"))
            .getId();
    awaitIndexes(3);
    product.database().execute("analyze");
    QueryGridRequest request = client.grids().select(tableId).view(viewId).toRequest();
    return () -> client.grids().queryPage(request);
  }

  private static Supplier<QueryGridResponse> pageAfter(
      Boardwire client, QueryGridRequest first, QueryGridResponse before) {
    QueryGridRequest request = first.toBuilder().setPageToken(before.getNextPageToken()).build();
    return () -> client.grids().queryPage(request);
  }

  private void awaitIndexes(int count) throws SQLException, InterruptedException {
    String indexes =
        "select count(*) from pg_index where indisvalid and indrelid = 'records_"
            + tableId.replace("-", "")
            + "'::regclass";
    for (int tries = 0; !product.database().ask(indexes).equals(Integer.toString(count)); tries++) {
      BenchException.check(tries < plan.size(1200), "the view got no index");
      Thread.sleep(100);
    }
  }

  private Row measurePage(
      String name, Supplier<QueryGridResponse> query, PreparedStatement baseline) throws Exception {
    int pages = plan.times(PAGES);
    List<Object> expected = numbersOf(baseline);
    Sample.Work ours =
        () ->
            BenchException.check(
                query.get().getRowsList().stream()
                    .map(row -> row.getValuesOrThrow("number").getInteger())
                    .toList()
                    .equals(expected),
                "a page differs from the baseline's");
    Sample.Work theirs =
        () ->
            BenchException.check(
                numbersOf(baseline).size() == PAGE, "the baseline's page is short");
    Sample.ofRepeated(plan.times(WARM_UP_PAGES), ours);
    Sample.ofRepeated(plan.times(WARM_UP_PAGES), theirs);
    return Row.measure(
            name,
            Row.Figure.P50,
            2.0,
            () -> OpenLoop.runInTurn(PAGES_A_SECOND, pages, ours),
            () -> OpenLoop.runInTurn(PAGES_A_SECOND, pages, theirs))
        .allowing(2);
  }

  private static List<Object> numbersOf(PreparedStatement query) throws SQLException {
    return Postgres.rowsOf(query).stream().map(row -> row[1]).toList();
  }
}
