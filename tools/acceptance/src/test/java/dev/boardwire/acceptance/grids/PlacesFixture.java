package dev.boardwire.acceptance.grids;

import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Selection;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.ViewKind;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What tests of views start with: a table of three places, and a member who may view it. */
abstract class PlacesFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  final Boardwire admin = server.client();
  final StoredData stored = new StoredData(server);
  final String tableId =
      admin
          .tables()
          .create(
              "Places",
              field("Name", FIELD_TYPE_TEXT),
              field("Status", FIELD_TYPE_SELECT, "active", "closed"),
              field("Due", FIELD_TYPE_DATE),
              field("Lat", FIELD_TYPE_DECIMAL),
              field("Lon", FIELD_TYPE_DECIMAL))
          .getId();
  final Boardwire viewer = newViewer();

  Boardwire newViewer() {
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    admin.tables().setMember(tableId, member.id(), SCOPE_ROLE_VIEWER);
    return member.client();
  }

  @BeforeEach
  void fill() {
    admin
        .records()
        .batchWrite(
            tableId,
            List.of(
                write(
                    Map.of(
                        "name",
                        "Suva",
                        "status",
                        "active",
                        "due",
                        "2001-01-01",
                        "lat",
                        -18.1,
                        "lon",
                        178.4)),
                write(Map.of("name", "Apia", "status", "active", "lat", -13.8, "lon", -171.8)),
                write(
                    Map.of(
                        "name",
                        "Oslo",
                        "status",
                        "closed",
                        "due",
                        "2999-01-01",
                        "lat",
                        59.9,
                        "lon",
                        10.7))));
  }

  Selection places(Boardwire client) {
    return client.grids().select(tableId);
  }

  static List<String> names(Selection query) {
    return Rows.column(query, "name");
  }

  GridView.Builder view(String json) {
    return GridView.newBuilder()
        .setGridId(tableId)
        .setName("View")
        .setConfigJson(json.replace('\'', '"'));
  }

  GridView only(Boardwire owner, ViewKind kind, String name) {
    return owner.views().create(name, kind, places(owner).where(Where.text("name").is(name)));
  }

  void setUp(Grid.Builder grid, String... fields) {
    admin.grids().update(grid.setId(tableId).build(), fields);
  }
}
