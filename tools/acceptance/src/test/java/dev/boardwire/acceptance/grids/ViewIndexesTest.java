package dev.boardwire.acceptance.grids;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Where;
import dev.boardwire.v1.GridView;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ViewIndexesTest extends PlacesFixture {
  @Test
  void indexIsBuiltWhileWritesGoOnAndIsDroppedWithItsView() throws SQLException {
    GridView view;
    try (Connection holder = server.database().connect();
        Statement statement = holder.createStatement()) {
      // A build waits for this, and so stays under way for as long as the test needs.
      statement.execute(
          "begin; lock table " + StoredData.recordsOf(tableId) + " in row exclusive mode");
      view =
          admin
              .views()
              .create(
                  "Active",
                  VIEW_KIND_SHARED,
                  places(admin).where(Where.choice("status").is("active")).sortByDescending("due"));
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  stored.ask(
                      "select 1 from pg_stat_progress_create_index where relid = to_regclass(?)",
                      StoredData.recordsOf(tableId)),
              builds -> !builds.isEmpty());

      admin
          .records()
          .create(tableId, Map.of("name", "Lima", "status", "active", "due", "2002-01-01"));

      assertThat(names(places(admin).view(view.getId()))).containsExactly("Lima", "Suva", "Apia");
      assertThat(stored.viewIndexesOf(tableId)).isEmpty();
    }
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(stored.viewIndexesOf(tableId))
                    .singleElement()
                    .asString()
                    .endsWith("(field_2, field_3 DESC NULLS LAST, id)"));

    admin.views().delete(view.getId());
    await().atMost(Duration.ofMinutes(1)).until(() -> stored.viewIndexesOf(tableId), List::isEmpty);
  }

  @Test
  void viewThatCannotBeIndexedKeepsNoOtherFromIt() {
    admin
        .tables()
        .createField(
            tableId,
            field(
                "Code",
                FIELD_TYPE_SELECT,
                Stream.generate(() -> UUID.randomUUID().toString())
                    .limit(1000)
                    .toArray(String[]::new)));

    admin.views().create("By code", VIEW_KIND_SHARED, places(admin).sortBy("code"));
    admin.views().create("By day", VIEW_KIND_SHARED, places(admin).sortBy("due"));

    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(stored.viewIndexesOf(tableId))
                    .anyMatch(index -> index.endsWith("(field_3, id)")));
  }
}
