package dev.boardwire.acceptance.tables;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WorkspaceRole;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Orders, and their lines. */
abstract class OrdersFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  final Boardwire client = server.client();
  final String ordersId =
      client
          .tables()
          .create(
              "Orders",
              field("Number", FIELD_TYPE_TEXT).setUnique(true),
              field("City", FIELD_TYPE_TEXT),
              field("Status", FIELD_TYPE_SELECT, "Open", "Paid"))
          .getId();
  final String linesId =
      client
          .tables()
          .create(
              "Lines",
              field("Item", FIELD_TYPE_TEXT),
              field("Price", FIELD_TYPE_DECIMAL).setUnit("$"),
              field("Quantity", FIELD_TYPE_INTEGER),
              field("Order", FIELD_TYPE_RELATION).setRelatedTableId(ordersId))
          .getId();

  @CanIgnoreReturnValue
  String order(String number, String city) {
    return client.records().create(ordersId, Map.of("number", number, "city", city)).getId();
  }

  @CanIgnoreReturnValue
  String line(String item, String price, int quantity, String order) {
    return client
        .records()
        .create(linesId, Map.of("item", item, "price", price, "quantity", quantity, "order", order))
        .getId();
  }

  List<String> lines(String tableId) {
    return Rows.lines(client.grids().select(tableId));
  }

  String trashed(String tableId, String title) {
    return client.trash().listInTable(tableId).stream()
        .filter(item -> item.getTitle().equals(title))
        .findFirst()
        .orElseThrow()
        .getId();
  }

  void retype(String tableId, String key, FieldType type) {
    client
        .tables()
        .updateField(tableId, FieldDefinition.newBuilder().setKey(key).setType(type), "type");
  }

  Boardwire memberWith(ScopeRole role, String tableId) {
    TestMember member = server.newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    client.tables().setMember(tableId, member.id(), role);
    return member.client();
  }
}
