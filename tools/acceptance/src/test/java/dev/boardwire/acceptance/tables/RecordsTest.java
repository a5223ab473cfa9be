package dev.boardwire.acceptance.tables;

import static dev.boardwire.acceptance.Streams.events;
import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.EventType.EVENT_TYPE_CREATED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_DELETED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_UPDATED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.RecordClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.DeleteWorkspaceRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UpdateRecordRequest;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecordsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final RecordClient records = client.records();
  private final String tableId =
      client
          .tables()
          .create(
              "Parts",
              field("Code", FIELD_TYPE_TEXT).setRequired(true).setUnique(true),
              field("Stock", FIELD_TYPE_INTEGER)
                  .setDefaultValue(FieldValues.of(1))
                  .setMinimum(FieldValues.of(0))
                  .setMaximum(FieldValues.of(99)))
          .getId();

  private List<String> lines() {
    return Rows.lines(client.grids().select(tableId));
  }

  private List<Event> eventsAfter(long revision) {
    return events(
        Recorder.replay(
            client,
            WatchRequest.newBuilder().setTableId(tableId).setAfterRevision(revision).build()));
  }

  private long revision() {
    return client.auth().whoAmI().getRevision();
  }

  @Test
  void everyWriteIsInTheTablesFeedWithTheOldValues() {
    long start = revision();

    TableRecord created = records.create(tableId, Map.of("code", "A"));
    TableRecord updated = records.update(tableId, created.getId(), Map.of("stock", 5));
    records.update(tableId, created.getId(), Map.of("stock", "5"));
    assertThat(records.get(tableId, created.getId())).isEqualTo(updated);
    records.delete(tableId, created.getId());
    server.newBoard("Elsewhere");

    List<Event> events = eventsAfter(start);
    assertThat(events)
        .extracting(Event::getType, event -> event.getResource().getRecord())
        .containsExactly(
            tuple(EVENT_TYPE_CREATED, created),
            tuple(EVENT_TYPE_UPDATED, updated),
            tuple(EVENT_TYPE_DELETED, updated));
    assertThat(events.get(1).getPrevious().getRecord().getValuesOrThrow("stock").getInteger())
        .isEqualTo(1);
    assertThat(updated.getVersion()).isEqualTo(2);
    assertRefused(ERROR_REASON_NOT_FOUND, () -> records.get(tableId, created.getId()));
  }

  @Test
  void rulesAreHeldAndARefusalNamesTheField() {
    TableRecord first = records.create(tableId, Map.of("code", "A"));

    Map.<Map<String, ?>, String>of(
            Map.of("stock", 3), "values.code: is required",
            Map.of("code", "B", "stock", 100), "values.stock: \"100\" is above the maximum of 99",
            Map.of("code", "B", "stock", -1), "below the minimum of 0",
            Map.of("code", "B", "stock", 1.5), "is not a whole number",
            Map.of("code", "B", "colour", "red"), "\"colour\" is not a field",
            Map.of("code", "B\0"), "NUL")
        .forEach(
            (values, cause) ->
                assertThat(
                        assertRefused(
                            ERROR_REASON_INVALID_ARGUMENT, () -> records.create(tableId, values)))
                    .hasMessageContaining(cause));
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> records.create(tableId, Map.of("code", "A")));
    assertRefused(
        ERROR_REASON_STALE_VERSION,
        () ->
            records.update(
                UpdateRecordRequest.newBuilder()
                    .setTableId(tableId)
                    .setRecordId(first.getId())
                    .setExpectedVersion(7)
                    .build()));
    assertThat(lines()).containsExactly("A|1");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "TIME_RANGE | 9:00 – 29:30 | 09:00-29:30 | 21:00-02:00",
        "DECIMAL | 1.10 | 1.10 | 1e999999999",
        "BOOLEAN | Yes | true | maybe",
        "DATE | 2024-02-29 | 2024-02-29 | 2025-02-29",
        "DATETIME | 2026-01-31T10:00:00+01:00 | 2026-01-31T09:00:00Z | 2026-01-31 10:00",
        "EMAIL | ana@example.com | ana@example.com | ana at example.com",
        "URL | https://example.com/a | https://example.com/a | javascript:alert(1)"
      })
  void eachTypeHasOneNormalForm(String type, String given, String kept, String wrong) {
    client.tables().createField(tableId, field("Value", FieldType.valueOf("FIELD_TYPE_" + type)));

    records.create(tableId, Map.of("code", "A", "value", given));

    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> records.create(tableId, Map.of("code", "B", "value", wrong)));
    assertThat(lines()).containsExactly("A|1|" + kept);
  }

  @Test
  void racingUpsertsMakeOneRecord() {
    Concurrently.run(
        8, index -> records.upsert(tableId, "code", Map.of("code", "A", "stock", index + 10)));

    assertThat(records.list(tableId))
        .singleElement()
        .extracting(TableRecord::getVersion)
        .isEqualTo(8L);
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT, () -> records.upsert(tableId, "stock", Map.of("stock", 1)));
  }

  @Test
  void batchIsAllOrNothingAndCanSwapUniqueValues() {
    String one = records.create(tableId, Map.of("code", "A", "stock", 1)).getId();
    String other = records.create(tableId, Map.of("code", "B", "stock", 2)).getId();
    long before = revision();

    assertThat(
            assertRefused(
                ERROR_REASON_ALREADY_EXISTS,
                () ->
                    records.batchWrite(
                        tableId, List.of(write(Map.of("code", "C")), write(Map.of("code", "A"))))))
        .hasMessageContaining("writes[1].values.code");
    assertThat(
            records
                .batchWrite(
                    tableId,
                    List.of(
                        write(Map.of("code", "B")).setUpdateId(one),
                        write(Map.of("code", "A")).setUpdateId(other)))
                .getRevision())
        .isEqualTo(before + 1);
    assertThat(lines()).containsExactly("B|1", "A|2");
  }

  @Test
  void refusedWriteLeavesNothingInAGroupOfOthers() {
    List<String> outcomes =
        Concurrently.outcomes(
            16, index -> records.create(tableId, Map.of("code", "Code " + index % 4)));

    assertThat(outcomes).filteredOn("OK"::equals).hasSize(4);
    assertThat(lines()).containsExactlyInAnyOrder("Code 0|1", "Code 1|1", "Code 2|1", "Code 3|1");
  }

  @Test
  void relationKeepsItsTargetAndGivesItSubRows() {
    String partId = records.create(tableId, Map.of("code", "Bolt")).getId();
    String ordersId =
        client
            .tables()
            .create(
                "Orders",
                field("Part", FIELD_TYPE_RELATION).setRelatedTableId(tableId),
                field("Buyer", FIELD_TYPE_PERSON))
            .getId();
    TableRecord order = records.create(ordersId, Map.of("part", "Bolt", "buyer", "me"));
    records.create(ordersId, Map.of("buyer", "me"));
    String subRows = client.grids().select(tableId).describe().getSubRows(0).getName();

    assertThat(order.getValuesOrThrow("part").getText()).isEqualTo(partId);
    assertThat(Rows.ids(client.grids().select(tableId).subRowsOf(partId, subRows)))
        .containsExactly(order.getId());
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT, () -> records.create(ordersId, Map.of("part", "Nut")));
    assertRefused(ERROR_REASON_IN_USE, () -> records.delete(tableId, partId));
    assertRefused(ERROR_REASON_IN_USE, () -> client.tables().delete(tableId));
    assertThat(lines()).containsExactly("Bolt|1");
  }

  @Test
  void usersTextIsNeverSql() {
    String label = "x\"; drop table cards; -- {0} ?";
    Table table = client.tables().create(label, field(label, FIELD_TYPE_SELECT, label, "'"));
    String key = table.getFields(0).getKey();
    records.create(table.getId(), Map.of(key, label));

    String viewId =
        client
            .views()
            .create(
                label,
                VIEW_KIND_SHARED,
                client.grids().select(table.getId()).where(Where.choice(key).is(label)).sortBy(key))
            .getId();

    assertThat(Rows.column(client.grids().select(table.getId()).view(viewId), key))
        .containsExactly(label);
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> new StoredData(server).viewIndexesOf(table.getId()).size(), count -> count == 1);
  }

  @Test
  void losingARoleEndsTheTablesStream() {
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    client.tables().setMember(tableId, member.id(), SCOPE_ROLE_VIEWER);
    Recorder seen = new Recorder();
    Subscription watch = member.client().feed().watchTable(tableId, revision(), seen);

    records.create(tableId, Map.of("code", "Before"));
    seen.awaitRevision(revision());
    client.tables().removeMember(tableId, member.id());
    records.create(tableId, Map.of("code", "After"));

    assertThatThrownBy(watch::awaitEnd).isInstanceOf(BoardwireException.class);
    assertThat(seen.changes().toString()).contains("Before").doesNotContain("After");
  }

  @Test
  void purgedTableAndPurgedWorkspaceLeaveNothing() {
    StoredData stored = new StoredData(server);
    records.create(tableId, Map.of("code", "Classified"));
    client
        .views()
        .create("View", VIEW_KIND_PERSONAL, client.grids().select(tableId).search("Classified"));
    Boardwire other = server.newWorkspace().client();
    other
        .records()
        .create(
            other.tables().create("Theirs", field("Name", FIELD_TYPE_TEXT)).getId(),
            Map.of("name", "Classified"));

    client.tables().delete(tableId);
    client.trash().purgeItem(tableId);
    client
        .workspaces()
        .delete(
            DeleteWorkspaceRequest.newBuilder()
                .setWorkspaceId(other.workspaces().get().getId())
                .build());

    assertRefused(ERROR_REASON_NOT_FOUND, this::lines);
    server.clock().advance(Duration.ofMinutes(2));
    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(stored.tablesWith("Classified")).isEmpty());
  }
}
