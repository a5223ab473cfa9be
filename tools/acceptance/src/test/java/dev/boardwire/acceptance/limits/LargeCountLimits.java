package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.KIBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.MEBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.addCards;
import static dev.boardwire.acceptance.limits.Edges.addMember;
import static dev.boardwire.acceptance.limits.Edges.assertEdge;
import static dev.boardwire.acceptance.limits.Edges.assertPast;
import static dev.boardwire.acceptance.limits.Edges.assertRoom;
import static dev.boardwire.acceptance.limits.Edges.cards;
import static dev.boardwire.acceptance.limits.Edges.joined;
import static dev.boardwire.acceptance.limits.Edges.repeat;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Question;
import dev.boardwire.client.RecordClient;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.BatchUpdateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListCardsResponse;
import dev.boardwire.v1.ListDeadLettersRequest;
import dev.boardwire.v1.MeasureFlowRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.ViewKind;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The limits that only thousands of things, or many megabytes, reach. */
abstract class LargeCountLimits extends WorkspaceFixture {
  LargeCountLimits(TestServer server) {
    super(server);
  }

  /** Makes a board with so many lanes, in one change. */
  @CanIgnoreReturnValue
  private String boardWithLanes(int count) {
    return admin
        .packs()
        .apply(
            "{\"boards\": [{\"name\": \"Of %d\", \"lanes\": [%s]}]}"
                .formatted(count, joined(count, ",", index -> "{\"name\": \"L" + index + "\"}")))
        .get(0)
        .getId();
  }

  @Test
  void workspaceHas10000Branches() {
    assertRoom(admin, 10_000, "10000", index -> admin.branches().create("B" + index, "Here", ""));
    assertThat(admin.branches().tree()).hasSize(10_000);
  }

  @Test
  void workspaceHas500RolesAnd500PermissionsOfItsOwn() {
    assertRoom(admin, 500, "500", index -> admin.roles().create("R" + index));
    assertRoom(admin, 500, "500", index -> admin.roles().createPermission("p" + index, ""));
  }

  @Test
  void workspaceHas1000Activities() {
    assertRoom(
        admin,
        1000,
        "1000",
        index ->
            admin
                .activities()
                .create(
                    Activity.newBuilder()
                        .setName("A" + index)
                        .setTermDays(1)
                        .setApproverPermission("manage_roles")));
  }

  @Test
  void boardHas1000Epics() {
    assertRoom(
        admin, 1000, "1,000 epics", index -> admin.epics().create(board.id(), "E" + index, ""));
  }

  @Test
  void packHas1000LanesAndFlowIsMeasuredOn500() {
    assertEdge(admin, 1000, "1,000 lanes", this::boardWithLanes);
    String boardId = boardWithLanes(500);
    MeasureFlowRequest flow =
        MeasureFlowRequest.newBuilder().setBoardId(boardId).setDays(366).build();

    assertThat(admin.flow().measure(flow).getLanesCount()).isEqualTo(500);
    admin.lanes().create(boardId, "More");
    assertPast(admin, "500 lanes", () -> admin.flow().measure(flow));
  }

  @Test
  void batchHas1000Cards() {
    List<Card> cards = addCards(admin, cards(1000, card()));
    IntFunction<Card> anyCard = index -> cards.get(index % cards.size());

    assertPast(admin, "1000", () -> addCards(admin, cards(1001, card())));
    assertEdge(
        admin,
        1000,
        "1000",
        count -> {
          BatchUpdateCardsRequest.Builder batch = BatchUpdateCardsRequest.newBuilder();
          IntStream.range(0, count)
              .forEach(
                  index ->
                      batch
                          .addRequestsBuilder()
                          .setCard(anyCard.apply(index).toBuilder().setTitle("Edited"))
                          .setUpdateMask(Masks.of("title")));
          admin.cards().batchUpdate(batch.build());
        });
    assertEdge(
        admin,
        1000,
        "1000",
        count -> {
          BatchMoveCardsRequest.Builder batch = BatchMoveCardsRequest.newBuilder();
          IntStream.range(0, count)
              .forEach(index -> batch.addRequestsBuilder().setCardId(anyCard.apply(index).getId()));
          admin.cards().batchMove(batch.build());
        });
    board.addCard("Todo", "One more than a page");
    ListCardsResponse page =
        admin
            .cards()
            .listPage(
                ListCardsRequest.newBuilder().setBoardId(board.id()).setPageSize(1001).build());
    assertThat(page.getCardsCount()).isEqualTo(1000);
    assertThat(page.getNextPageToken()).isNotEmpty();
  }

  @Test
  void templateHas200LanesAnd200Labels() {
    String boardId = boardWithLanes(200);
    repeat(200, index -> admin.labels().create(boardId, "L" + index, ""));

    String templateId = admin.templates().save(boardId, "Full").getId();

    assertThat(admin.boards().load(admin.templates().use(templateId, "Copy").getId()).labels())
        .hasSize(200);
    admin.labels().create(boardId, "More", "");
    assertPast(admin, "200 labels", () -> admin.templates().save(boardId, "More"));
    admin.lanes().create(boardId, "More");
    assertPast(admin, "200 lanes", () -> admin.templates().save(boardId, "More"));
  }

  @Test
  void newest1000DeadLettersAreKeptWithTheirFirst64Kibibytes() {
    Consumer<String> send =
        text -> assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> admin.messages().publish(text));
    Supplier<List<String>> kept =
        () ->
            admin
                .messages()
                .listDeadLetters(ListDeadLettersRequest.newBuilder().setPageSize(1000).build())
                .stream()
                .map(DeadLetter::getContent)
                .toList();
    String whole = "a".repeat(64 * KIBIBYTE);
    String cut = "b".repeat(64 * KIBIBYTE);
    send.accept(whole);
    repeat(999, index -> send.accept("bad"));
    assertThat(kept.get()).hasSize(1000).contains(whole);

    send.accept(cut + "b");

    assertThat(kept.get()).hasSize(1000).containsOnly("bad", cut);
  }

  @Test
  void sessionHas100RecipientsOverAllItsStepsAndCanNeedThemAll() {
    String[] ids = new String[101];
    repeat(ids.length, index -> ids[index] = addMember(admin, "M" + index));
    IntFunction<Question> asking =
        count -> {
          Question question = admin.sessions().ask(ids[0], "Well?");
          Arrays.stream(ids, 1, count).forEach(question::also);
          return question;
        };

    assertEdge(
        admin,
        100,
        "100 recipients",
        count -> asking.apply(count - 1).escalateAfter(Duration.ofHours(1), ids[100]).open());
    assertThat(asking.apply(100).choices("yes", "no").needs(100).open().getRecipientsCount())
        .isEqualTo(100);
  }

  @Test
  void batchHas1000RecordsAPageAsManyRowsAndASummaryAsManyGroups() {
    String tableId = admin.tables().create("Table", field("N", FIELD_TYPE_INTEGER)).getId();
    Supplier<QueryGridResponse> grouped = () -> admin.grids().select(tableId).groupBy("n").page();

    assertEdge(
        admin,
        1000,
        "1000",
        count ->
            admin
                .records()
                .batchWrite(
                    tableId,
                    IntStream.range(0, count)
                        .mapToObj(index -> RecordClient.write(Map.of("n", index)))
                        .toList()));
    assertThat(grouped.get().getGroupsCount()).isEqualTo(1000);
    admin.records().create(tableId, Map.of("n", 1000));
    assertPast(admin, "1,000 groups", grouped::get);
    assertThat(admin.grids().select(tableId).pageSize(1001).page().getRowsCount()).isEqualTo(1000);
  }

  @Test
  void packHas50TablesAndBoards() {
    assertEdge(
        admin,
        50,
        "50 tables and boards",
        count ->
            assertThat(
                    admin
                        .packs()
                        .apply(
                            "{\"tables\": [\"Table\"], \"boards\": [%s]}"
                                .formatted(
                                    joined(
                                        count - 1,
                                        ",",
                                        index -> "{\"name\": \"B" + index + "\"}"))))
                .hasSize(count));
  }

  @Test
  void gridHas100SharedViewsAnd100OfAMembersOwn() {
    for (ViewKind kind : List.of(VIEW_KIND_SHARED, VIEW_KIND_PERSONAL)) {
      assertRoom(
          admin,
          100,
          "100 views",
          index ->
              admin.views().create(kind.name() + index, kind, admin.grids().select(board.id())));
    }
  }

  @Test
  void longestTextsOfTheContractAreStored() {
    new ContractLimits(server) {}.assertBounds(ContractLimits::isCostly);
  }

  @Test
  void boardIsRestoredWhile10000ThingsDiffer() {
    long empty = board.revision();
    // The events of as many cards would pass the limit of one change first.
    repeat(10_000, index -> admin.labels().create(board.id(), "L" + index, ""));
    String extraId = board.addCard("Todo", "One more").getId();

    assertPast(
        admin,
        "Restore it into a new board",
        () -> admin.history().restoreBoard(board.id(), empty));

    admin.cards().delete(extraId);
    admin.history().restoreBoard(board.id(), empty);
    assertThat(board.content().labels()).isEmpty();
  }

  /** The server counts what it holds in memory, so this is to the nearest mebibyte. */
  @Test
  void pastIsReadOfABoardOf64Mebibytes() {
    List<CreateCardRequest> large =
        cards(1, card().setDescription(".".repeat(MEBIBYTE - KIBIBYTE)));
    IntStream.range(0, 64).forEach(index -> addCards(admin, large));

    assertThat(admin.history().load(board.id(), board.revision()).allCards()).hasSize(64);
    addCards(admin, cards(1, card().setDescription(".".repeat(64 * KIBIBYTE))));
    assertPast(admin, "64 MiB", () -> admin.history().load(board.id(), board.revision()));
  }
}
