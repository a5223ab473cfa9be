package dev.boardwire.acceptance.tables;

import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.client.TableClient.formula;
import static dev.boardwire.client.TableClient.lookup;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CHANGED_SINCE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IRREVERSIBLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOTHING_TO_UNDO;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PARENT_DELETED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.FieldMask;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.UpdateTableRequest;
import dev.boardwire.v1.ViewKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class TableTrashTest extends OrdersFixture {
  private void restoreDropping(String id) {
    client
        .trash()
        .restoreItem(
            RestoreTrashItemRequest.newBuilder().setItemId(id).setDropMisfits(true).build());
  }

  @Test
  void deletedRecordFreesItsUniqueValueAndComesBackOnceThatIsFreeAgain() {
    String first = order("1", "Oslo");
    client.records().delete(ordersId, first);
    String second = order("1", "Rome");
    assertThat(assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> client.trash().restoreItem(first)))
        .hasMessageContaining("number");
    client.records().update(ordersId, second, Map.of("number", "2"));
    client.trash().restoreItem(first);
    assertThat(lines(ordersId)).containsExactly("1|Oslo|", "2|Rome|");
    assertThat(client.trash().listInTable(ordersId)).isEmpty();
    assertThat(client.history().listRecordActivity(ordersId, first))
        .extracting(change -> change.getEvents(0).getType())
        .containsExactly(
            EventType.EVENT_TYPE_RESTORED,
            EventType.EVENT_TYPE_DELETED,
            EventType.EVENT_TYPE_CREATED);
  }

  @Test
  void recordNeedsWhatItNamesAndWhatItsFieldsHaveBecome() {
    String orderId = order("1", "Oslo");
    String lineId = line("tea", "2.5", 1, "1");
    client.records().delete(linesId, lineId);
    client.records().delete(ordersId, orderId);
    assertThat(
            assertRefused(ERROR_REASON_VALUES_DO_NOT_FIT, () -> client.trash().restoreItem(lineId)))
        .hasMessageContaining("Order");
    client.trash().restoreItem(orderId);
    retype(linesId, "price", FIELD_TYPE_INTEGER);
    retype(linesId, "quantity", FIELD_TYPE_TEXT);
    assertThat(
            assertRefused(ERROR_REASON_VALUES_DO_NOT_FIT, () -> client.trash().restoreItem(lineId)))
        .hasMessageContainingAll("Price", "2.5");
    restoreDropping(lineId);
    assertThat(lines(linesId)).containsExactly("tea||1|1");
  }

  @Test
  void fieldComesBackWithItsValuesAndNoOtherOfItsKeyGetsThem() {
    order("1", "Oslo");
    String deletedId = order("2", "Rome");
    client.records().delete(ordersId, deletedId);
    client.tables().deleteField(ordersId, "city");
    String oldCity = trashed(ordersId, "City");
    client.tables().createField(ordersId, field("City", FIELD_TYPE_TEXT));
    client.trash().restoreItem(deletedId);
    retype(ordersId, "status", FIELD_TYPE_TEXT);
    server.clock().advance(Duration.ofMinutes(5));
    server.awaitBackgroundWork();
    assertThat(lines(ordersId)).containsExactly("1||", "2||");
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> client.trash().restoreItem(oldCity));
    client.tables().deleteField(ordersId, "city");
    client.trash().restoreItem(oldCity);
    assertThat(lines(ordersId)).containsExactly("1|Oslo|", "2|Rome|");
  }

  @Test
  void fieldWhoseRulesNoLongerHoldComesBackOnlyWithoutThem() {
    client
        .tables()
        .updateField(
            ordersId, FieldDefinition.newBuilder().setKey("city").setRequired(true), "required");
    String first = order("1", "Oslo");
    client.records().delete(ordersId, first);
    order("1", "Rome");
    client.tables().deleteField(ordersId, "number");
    client.tables().deleteField(ordersId, "city");
    client.trash().restoreItem(first);
    client.records().create(ordersId, Map.of("status", "Open"));
    for (String label : List.of("City", "Number")) {
      assertThat(
              assertRefused(
                  ERROR_REASON_VALUES_DO_NOT_FIT,
                  () -> client.trash().restoreItem(trashed(ordersId, label))))
          .hasMessageContainingAll(label, "drop_misfits");
      restoreDropping(trashed(ordersId, label));
    }
    assertThat(client.tables().get(ordersId).getFieldsList())
        .noneMatch(field -> field.getRequired() || field.getUnique());
    assertThat(lines(ordersId)).containsExactly("1|Oslo|", "1|Rome|", "||Open");
  }

  @Test
  void tableComesBackWithItsRecordsViewsMembersAndHistory() {
    String lineId = line("tea", "2", 1, "");
    Boardwire viewer = memberWith(ScopeRole.SCOPE_ROLE_VIEWER, linesId);
    client
        .views()
        .create("Cheap", ViewKind.VIEW_KIND_SHARED, client.grids().select(linesId).sortBy("price"));
    client.tables().delete(linesId);
    server.clock().advance(Duration.ofDays(29));
    server.awaitBackgroundWork();
    assertRefused(ERROR_REASON_NOT_FOUND, () -> lines(linesId));
    assertThat(viewer.trash().listTables()).extracting(TrashItem::getId).containsExactly(linesId);
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> viewer.trash().restoreItem(linesId));
    client.trash().restoreItem(linesId);
    assertThat(Rows.lines(viewer.grids().select(linesId))).containsExactly("tea|$2|1|");
    assertThat(viewer.views().list(linesId)).hasSize(1);
    assertThat(client.history().listRecordActivity(linesId, lineId)).hasSize(1);
  }

  @Test
  void tableThatNeedsWhatIsGoneLeavesThoseFieldsInItsTrash() {
    order("1", "Oslo");
    line("tea", "2", 1, "1");
    client.tables().createField(linesId, lookup("City", "order", "city"));
    client.tables().delete(linesId);
    client.tables().delete(ordersId);
    assertThat(
            assertRefused(
                ERROR_REASON_VALUES_DO_NOT_FIT, () -> client.trash().restoreItem(linesId)))
        .hasMessageContaining("\"Order\", \"City\"");
    restoreDropping(linesId);
    assertThat(lines(linesId)).containsExactly("tea|$2|1");
    assertRefused(
        ERROR_REASON_PARENT_DELETED, () -> client.trash().restoreItem(trashed(linesId, "Order")));
    client.trash().restoreItem(ordersId);
    client.trash().restoreItem(trashed(linesId, "Order"));
    client.trash().restoreItem(trashed(linesId, "City"));
    assertThat(lines(linesId)).containsExactly("tea|$2|1|1|Oslo");
  }

  @Test
  void after30DaysNothingIsLeftOfARecordAViewOrATable() {
    StoredData stored = new StoredData(server);
    String recordId = order("Secret one", "Oslo");
    client.records().update(ordersId, recordId, Map.of("city", "Rome"));
    client.records().update(ordersId, recordId, Map.of("city", "Rome"));
    client.records().delete(ordersId, recordId);
    client
        .views()
        .delete(
            client
                .views()
                .create("Secret two", ViewKind.VIEW_KIND_PERSONAL, client.grids().select("cards"))
                .getId());
    line("Secret three", "1", 1, "");
    client.records().delete(linesId, line("Secret four", "1", 1, ""));
    client.tables().deleteField(linesId, "item");
    client.tables().delete(linesId);
    order("2", "Kept");
    client.tables().deleteField(ordersId, "city");
    assertThat(stored.tablesWith("Secret one")).contains("changes");
    server.clock().advance(Duration.ofDays(30));
    server.awaitBackgroundWork();
    server.clock().advance(Duration.ofMinutes(2));
    server.awaitBackgroundWork();
    assertThat(stored.tablesWith("Secret")).isEmpty();
    assertThat(stored.tablesWith("Kept")).doesNotContain(StoredData.recordsOf(ordersId));
    assertThat(stored.count("trashed_contents")).isZero();
    assertRefused(ERROR_REASON_NOT_FOUND, () -> client.trash().restoreItem(recordId));
  }

  @Test
  void editorRestoresRecordsOnlyAndAStrangerLearnsOfNothing() {
    Boardwire editor = memberWith(ScopeRole.SCOPE_ROLE_EDITOR, ordersId);
    Boardwire stranger = memberWith(ScopeRole.SCOPE_ROLE_ADMIN, linesId);
    String recordId = order("1", "Oslo");
    client.records().delete(ordersId, recordId);
    client.tables().deleteField(ordersId, "city");
    assertRefused(ERROR_REASON_NOT_FOUND, () -> stranger.trash().listInTable(ordersId).toList());
    assertRefused(ERROR_REASON_NOT_FOUND, () -> stranger.trash().restoreItem(recordId));
    assertRefused(
        ERROR_REASON_NOT_FOUND,
        () -> stranger.history().listRecordActivity(ordersId, recordId).toList());
    assertThat(stranger.history().listRecordActivity(linesId, recordId)).isEmpty();
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> editor.trash().restoreItem(trashed(ordersId, "City")));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> editor.trash().purgeItem(recordId));
    RestoreTrashItemRequest request =
        RestoreTrashItemRequest.newBuilder().setRequestId("once").setItemId(recordId).build();
    assertThat(editor.trash().restoreItem(request)).isEqualTo(editor.trash().restoreItem(request));
    assertThat(lines(ordersId)).containsExactly("1|");
  }

  @Test
  void personalViewIsInItsOwnersTrashAlone() {
    Boardwire owner = memberWith(ScopeRole.SCOPE_ROLE_VIEWER, ordersId);
    GridView view =
        owner
            .views()
            .create(
                "Mine", ViewKind.VIEW_KIND_PERSONAL, owner.grids().select(ordersId).sortBy("city"));
    owner.views().delete(view.getId());
    assertThat(client.trash().listInTable(ordersId)).isEmpty();
    assertRefused(ERROR_REASON_NOT_FOUND, () -> client.trash().restoreItem(view.getId()));
    owner.trash().restoreItem(owner.trash().listInTable(ordersId).toList().get(0).getId());
    assertThat(owner.views().get(view.getId()).getConfig()).isEqualTo(view.getConfig());
  }

  @Test
  void boardsCustomFieldComesBackWithItsValues() {
    TestBoard board = server.newBoard("Todo");
    client.boards().createField(board.id(), field("Size", FIELD_TYPE_INTEGER));
    String cardId =
        client.cards().setValues(board.addCard("Todo", "Paint").getId(), Map.of("size", 3)).getId();
    try (LiveBoard live = client.boards().live(board.id())) {
      client
          .boards()
          .deleteField(
              DeleteBoardFieldRequest.newBuilder().setBoardId(board.id()).setKey("size").build());
      assertThat(client.cards().get(cardId).getValuesMap()).isEmpty();
      long revision =
          client
              .trash()
              .restoreItem(client.trash().listItems(board.id()).toList().get(0).getId())
              .getRevision();
      assertThat(
              live.awaitRevision(revision).allCards().get(0).getValuesOrThrow("size").getInteger())
          .isEqualTo(3);
    }
  }

  @Test
  void undoAndRedoGoThroughRecordsFieldsAndSettings() {
    List<Runnable> changes =
        List.of(
            () -> order("1", "Oslo"),
            () -> order("2", "Rome"),
            () -> {
              List<String> ids = Rows.ids(client.grids().select(ordersId));
              client
                  .records()
                  .batchWrite(
                      ordersId,
                      List.of(
                          write(Map.of("city", "Bern")).setUpdateId(ids.get(0)),
                          RecordWrite.newBuilder().setDeleteId(ids.get(0)),
                          write(Map.of("number", "1", "status", "Paid")).setUpdateId(ids.get(1))));
            },
            () -> client.tables().createField(ordersId, formula("Shout", "upper(city)")),
            () -> client.tables().deleteField(ordersId, "status"),
            () ->
                client
                    .tables()
                    .updateField(
                        ordersId,
                        FieldDefinition.newBuilder().setKey("city").setLabel("Town"),
                        "label"),
            () ->
                client
                    .tables()
                    .update(
                        UpdateTableRequest.newBuilder()
                            .setTable(Table.newBuilder().setId(ordersId).setName("Sales"))
                            .setUpdateMask(FieldMask.newBuilder().addPaths("name"))
                            .build()));
    Supplier<String> state =
        () -> client.tables().get(ordersId).getName() + Rows.csv(client.grids().select(ordersId));
    List<String> states = new ArrayList<>(List.of(state.get()));
    changes.forEach(
        change -> {
          change.run();
          states.add(state.get());
        });
    for (int index = changes.size() - 1; index >= 0; index--) {
      client.history().undoInTable(ordersId);
      assertThat(state.get()).isEqualTo(states.get(index));
    }
    assertRefused(ERROR_REASON_NOTHING_TO_UNDO, () -> client.history().undoInTable(ordersId));
    for (String next : states.subList(1, states.size())) {
      client.history().redoInTable(ordersId);
      assertThat(state.get()).isEqualTo(next);
    }
  }

  @Test
  void undoLeavesWhatOthersHaveDoneAndRefusesWhatItCannotTakeBack() {
    Boardwire other = memberWith(ScopeRole.SCOPE_ROLE_EDITOR, ordersId);
    String id = order("1", "Oslo");
    client.records().update(ordersId, id, Map.of("city", "Rome"));
    other.records().update(ordersId, id, Map.of("status", "Paid"));
    client.history().undoInTable(ordersId);
    assertThat(lines(ordersId)).containsExactly("1|Oslo|Paid");
    assertThat(
            assertRefused(ERROR_REASON_CHANGED_SINCE, () -> client.history().undoInTable(ordersId)))
        .hasMessageContaining("\"1\" has other values");
    retype(ordersId, "number", FIELD_TYPE_INTEGER);
    assertRefused(ERROR_REASON_IRREVERSIBLE, () -> client.history().undoInTable(ordersId));
  }

  @Test
  void recordInTheTrashFollowsTheReplacementsMadeSinceItWentThere() {
    String tableId =
        client
            .tables()
            .create(
                "Work",
                TableClient.field("Name", FIELD_TYPE_TEXT),
                TableClient.field("Rank", FieldType.FIELD_TYPE_SELECT, "P0", "P1", "P2"))
            .getId();
    String early = client.records().create(tableId, Map.of("name", "a", "rank", "P1")).getId();
    String late = client.records().create(tableId, Map.of("name", "b", "rank", "P2")).getId();
    client.records().delete(tableId, early);
    client
        .tables()
        .updateField(
            tableId,
            FieldDefinition.newBuilder().setKey("rank"),
            Map.of("P1", "P0", "P2", "P1"),
            "description");
    client.records().delete(tableId, late);
    client.trash().restoreItem(early);
    client.trash().restoreItem(late);
    assertThat(lines(tableId)).containsExactly("a|P0", "b|P1");
  }

  @Test
  void undoPutsNoValueIntoAnotherFieldOfTheSameKey() {
    Boardwire other = memberWith(ScopeRole.SCOPE_ROLE_EDITOR, ordersId);
    other.records().update(ordersId, order("1", "Oslo"), Map.of("city", ""));
    client.tables().deleteField(ordersId, "city");
    client.tables().createField(ordersId, TableClient.field("City", FIELD_TYPE_TEXT));
    assertThat(
            assertRefused(ERROR_REASON_CHANGED_SINCE, () -> other.history().undoInTable(ordersId)))
        .hasMessageContaining("converted or replaced");
  }
}
