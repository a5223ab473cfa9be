package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.addMember;
import static dev.boardwire.acceptance.limits.Edges.assertEdge;
import static dev.boardwire.acceptance.limits.Edges.assertRoom;
import static dev.boardwire.acceptance.limits.Edges.joined;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import com.google.protobuf.Timestamp;
import dev.boardwire.client.Question;
import dev.boardwire.client.RoleClient;
import dev.boardwire.client.TableClient;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.ConsumerSink;
import dev.boardwire.v1.Cursor;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.SaveCursorRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import io.grpc.Status;
import java.io.File;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Test;

/** Limits on how many there can be of something. */
abstract class CountLimits extends WorkspaceFixture {
  CountLimits(TestServer server) {
    super(server);
  }

  @Test
  void workspaceHas100Exports() {
    assertRoom(
        admin,
        100,
        "100 exports",
        index ->
            admin
                .exports()
                .create(
                    Export.newBuilder()
                        .setId("e" + index)
                        .setConsumer(ConsumerSink.getDefaultInstance())
                        .build()));
  }

  @Test
  void workspaceHas20IdentityProviders() {
    assertRoom(
        admin,
        20,
        "20",
        index ->
            admin
                .signOn()
                .createProvider(
                    IdentityProvider.newBuilder()
                        .setId("p" + index)
                        .setIssuer(server.node().httpUrl() + "/" + index)
                        .setClientId("client"),
                    ""));
  }

  @Test
  void memberHas100Cursors() {
    IntConsumer save =
        index ->
            admin
                .messages()
                .saveCursor(
                    SaveCursorRequest.newBuilder()
                        .setCursor(Cursor.newBuilder().setName("c" + index))
                        .build());

    assertRoom(admin, 100, "100 cursors", save);
    save.accept(0);
  }

  @Test
  void memberHas100Grants() {
    String memberId = addMember(admin, "Ana");

    assertRoom(admin, 100, "100", grantsTo(memberId));
  }

  private IntConsumer grantsTo(String memberId) {
    String roleId = admin.roles().create("Role").getId();
    long now = server.clock().instant().getEpochSecond();
    return index ->
        admin
            .roles()
            .grant(
                RoleClient.grantOf(roleId, memberId)
                    .setStartTime(Timestamp.newBuilder().setSeconds(now + 3600L * (index + 1)))
                    .setEndTime(Timestamp.newBuilder().setSeconds(now + 3600L * (index + 1) + 60)));
  }

  @Test
  void boardHas100NamedSnapshots() {
    assertRoom(
        admin,
        100,
        "100 named snapshots",
        index -> admin.snapshots().create(board.id(), "S" + index));
  }

  @Test
  void listHas1000Items() {
    String[] options =
        IntStream.range(0, 1000).mapToObj(index -> "o" + index).toArray(String[]::new);
    String tableId =
        admin.tables().create("Table", field("Tags", FIELD_TYPE_MULTI_SELECT, options)).getId();

    assertEdge(
        admin,
        1000,
        "1000",
        count -> {
          List<String> items =
              IntStream.range(0, count).mapToObj(index -> options[index % 1000]).toList();
          String recordId = admin.records().create(tableId, Map.of("tags", items)).getId();
          assertThat(
                  admin
                      .records()
                      .get(tableId, recordId)
                      .getValuesOrThrow("tags")
                      .getList()
                      .getItemsCount())
              .isEqualTo(count);
        });
  }

  @Test
  void searchHas20Words() {
    IntFunction<String> words = count -> joined(count, " ", index -> "word" + index);
    board.addCard("Todo", words.apply(21));

    assertEdge(
        admin,
        20,
        "20 words",
        count -> assertThat(admin.search().find(words.apply(count)).toList()).hasSize(1));
    assertEdge(
        admin,
        20,
        "20 words",
        count ->
            assertThat(admin.grids().select(board.id()).search(words.apply(count)).count())
                .isEqualTo(1));
  }

  @Test
  void filterHas10000ValuesInAll() {
    board.addCard("Todo", "9999");

    assertEdge(
        admin,
        10_000,
        "10,000",
        count -> {
          Filter[] lists =
              Lists.partition(IntStream.range(0, count).mapToObj(String::valueOf).toList(), 1000)
                  .stream()
                  .map(Where.text("title")::in)
                  .toArray(Filter[]::new);
          assertThat(admin.grids().select(board.id()).where(Where.any(lists)).count()).isEqualTo(1);
        });
  }

  @Test
  void sessionHas20Steps() {
    assertEdge(
        admin,
        20,
        "20",
        count -> {
          Question question = admin.sessions().ask("me", "Well?");
          IntStream.rangeClosed(1, count)
              .forEach(step -> question.remindAfter(Duration.ofHours(step)));
          assertThat(question.open().getTerms().getStepsCount()).isEqualTo(count);
        });
  }

  @Test
  void sessionLasts366Days() {
    Question question = admin.sessions().ask("me", "Well?");

    question.expiresIn(Duration.ofDays(366)).open();

    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                question.expiresIn(Duration.ofDays(366).plusMillis(1))::open))
        .hasMessageContaining("366 days");
  }

  @Test
  void memberSendsFourFilesAtATime() {
    UploadAttachmentRequest first =
        UploadAttachmentRequest.newBuilder()
            .setAttachment(
                Attachment.newBuilder()
                    .setCardId(board.addCard("Todo", "Card").getId())
                    .setName("File"))
            .setChunk(ByteString.copyFromUtf8("Content"))
            .build();
    var upload = AttachmentServiceGrpc.getUploadAttachmentMethod();
    try (PlainConnection connection = new PlainConnection(server, owner.token())) {
      File folder = server.node().folder().resolve("uploads").toFile();
      ConditionFactory soon =
          await().atMost(Duration.ofMinutes(1)).pollInterval(Duration.ofMillis(10));
      soon.until(folder::list, files -> files.length == 0);
      var four = Stream.generate(() -> connection.start(upload, first)).limit(4).toList();
      soon.until(folder::list, files -> files.length == 4);

      connection.send(upload, first).assertEnds(Status.Code.RESOURCE_EXHAUSTED, "uploads");

      four.forEach(call -> call.stream.halfClose());
      assertThat(four).allMatch(call -> call.end().isOk());
    }
    assertThat(admin.attachments().list(first.getAttachment().getCardId()).toList()).hasSize(4);
  }

  @Test
  void tableHas50FormulasLookupsAndRollups() {
    String tableId = admin.tables().create("Table").getId();
    assertRoom(
        admin,
        50,
        "50 formulas",
        index -> admin.tables().createField(tableId, TableClient.formula("F" + index, "1")));
  }
}
