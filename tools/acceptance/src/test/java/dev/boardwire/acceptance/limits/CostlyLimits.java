package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.KIBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.MEBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.addCards;
import static dev.boardwire.acceptance.limits.Edges.addMember;
import static dev.boardwire.acceptance.limits.Edges.assertEdge;
import static dev.boardwire.acceptance.limits.Edges.assertPast;
import static dev.boardwire.acceptance.limits.Edges.assertRoom;
import static dev.boardwire.acceptance.limits.Edges.cards;
import static dev.boardwire.acceptance.limits.Edges.importBoard;
import static dev.boardwire.acceptance.limits.Edges.importTable;
import static dev.boardwire.acceptance.limits.Edges.joined;
import static dev.boardwire.acceptance.limits.Edges.repeat;
import static dev.boardwire.acceptance.limits.Edges.revisionOf;
import static dev.boardwire.acceptance.limits.Edges.textOf;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_URL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.summingLong;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Closer;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.Stored;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Question;
import dev.boardwire.client.RecordClient;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainSocket;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.BatchUpdateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListCardsResponse;
import dev.boardwire.v1.ListDeadLettersRequest;
import dev.boardwire.v1.MeasureFlowRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.TransferServiceGrpc;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import dev.boardwire.v1.ViewKind;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchRequest;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The limits that take too long to reach in every run. It runs only when it is named. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class CostlyLimits extends InAWorkspace {
  private static final String BOARD_FILE =
      "{\"format\": \"boardwire-board\", \"version\": 1, \"board\": {\"name\": \"Large\"},"
          + " \"lanes\": [{\"id\": \"L\", \"name\": \"Lane\"}], \"cards\": [";
  private static final String CARD = "{\"laneId\": \"L\", \"title\": \"C\"}";

  @RegisterExtension static final TestServer shared = new TestServer();

  @TempDir Path folder;

  CostlyLimits() {
    super(shared);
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

  /** An import stages its rows before it is refused, so only what shows can be compared. */
  private void assertImportRefused(String words, org.junit.jupiter.api.function.Executable call) {
    Supplier<List<Integer>> shown =
        () -> List.of(admin.boards().list().toList().size(), admin.tables().list().toList().size());
    List<Integer> before = shown.get();
    assertThat(assertRefused(ERROR_REASON_LIMIT_EXCEEDED, call)).hasMessageContaining(words);
    assertThat(shown.get()).isEqualTo(before);
  }

  /** Writes so many bytes: lines of a text and spaces, of 64 KiB but for the last. */
  private static void pad(OutputStream output, String text, long bytes) throws IOException {
    byte[] line = Marks.fill(text + "^\n", 64 * KIBIBYTE, true).getBytes(UTF_8);
    for (long left = bytes; left > 0; left -= line.length) {
      output.write(line, 0, (int) Math.min(left, line.length));
    }
  }

  private Path fileOf(String start, String line, long bytes) throws IOException {
    Path file = folder.resolve("file");
    try (OutputStream output = Files.newOutputStream(file)) {
      output.write(start.getBytes(UTF_8));
      pad(output, line, bytes - start.length());
    }
    return file;
  }

  private <Q, R> void assertServerRefuses(
      String words, MethodDescriptor<Q, R> method, long bytes, Function<ByteString, Q> request) {
    long before = revisionOf(admin);
    try (PlainConnection connection = new PlainConnection(server, owner.token())) {
      connection.upload(method, bytes, request).assertEnds(Status.Code.INVALID_ARGUMENT, words);
    }
    assertThat(revisionOf(admin)).isEqualTo(before);
  }

  @Test
  void workspaceHas10000Branches() {
    // Each new branch has the whole tree read again, so to make them all by calls takes too long.
    new Stored(server)
        .ask(
            """
        insert into branches
        select copied.* from branches, generate_series(1, 9998) number,
          jsonb_populate_record(branches, jsonb_build_object('id', gen_random_uuid(), 'name', 'Copy ' || number)) copied
        where branches.id = ?::uuid""",
            admin.branches().create("First", "Here", "").getId());

    assertRoom(admin, 1, "10000", index -> admin.branches().create("Last " + index, "Here", ""));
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
  void csvFileHas500Columns() {
    IntFunction<String> csv =
        count -> joined(count, ",", index -> "c" + index) + "\n" + joined(count, ",", index -> "7");

    assertThat(importTable(admin, csv.apply(500)).getTable().getFieldsCount()).isEqualTo(500);
    assertPast(admin, "500", () -> importTable(admin, csv.apply(501)));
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
  void httpBodyAndFrameHave4Mebibytes() throws InterruptedException {
    IntFunction<String> ofSize =
        bytes -> Marks.fill("{\"message\": \"{\\\"topic\\\": \\\"a\\\"}\"^}", bytes, true);
    String url = server.node().httpUrl() + "/MESSAGES";
    String[] headers = {"authorization", "Bearer " + owner.token()};

    assertThat(Http.post(url, ofSize.apply(4 * MEBIBYTE), headers).status()).isEqualTo(200);
    assertThat(Http.post(url, ofSize.apply(4 * MEBIBYTE + 1), headers).error(413))
        .contains("4 MiB");
    try (PlainSocket socket = new PlainSocket(server.node().httpUrl(), headers)) {
      socket.send(ofSize.apply(4 * MEBIBYTE));
      assertThat(socket.next()).contains("true");
      // The fragment that ends a message is not added to those before it, so this one is left open.
      socket
          .socket
          .sendText(ofSize.apply(4 * MEBIBYTE + 1), false)
          .exceptionally(closed -> null)
          .join();
      assertThat(socket.next()).startsWith("closed 1009");
    }
    assertThat(admin.messages().list(MessageFilter.getDefaultInstance()).toList()).hasSize(2);
  }

  @Test
  void csvRowHasAMebibyteAndItsRecordCanBeEdited() {
    IntFunction<String> csv = bytes -> "a,b\n" + textOf(bytes - 1) + ",x\n";

    String tableId = importTable(admin, csv.apply(MEBIBYTE)).getTable().getId();

    admin
        .records()
        .update(tableId, Rows.ids(admin.grids().select(tableId)).get(0), Map.of("b", "y"));
    assertThat(
            assertRefused(
                ERROR_REASON_LIMIT_EXCEEDED, () -> importTable(admin, csv.apply(MEBIBYTE + 1))))
        .hasMessageContaining("Line 2 starts a row of over 1 MiB");
    assertThat(admin.tables().list().toList()).hasSize(1);
  }

  @Test
  void longestTextsOfTheContractAreStored() {
    new ContractLimits(server) {}.assertBounds(ContractLimits::isCostly);
  }

  @Test
  void attachmentHas100Mebibytes() throws IOException {
    String cardId = board.addCard("Todo", "Card").getId();

    String id = admin.attachments().upload(cardId, fileOf("", "", 100 * MEBIBYTE)).getId();

    assertThat(admin.attachments().download(id, OutputStream.nullOutputStream()).getSizeBytes())
        .isEqualTo(100 * MEBIBYTE);
    assertPast(
        admin,
        "100 MiB",
        () -> admin.attachments().upload(cardId, fileOf("", "", 100 * MEBIBYTE + 1)));
    assertServerRefuses(
        "100 MiB",
        AttachmentServiceGrpc.getUploadAttachmentMethod(),
        100 * MEBIBYTE + 1,
        chunk ->
            UploadAttachmentRequest.newBuilder()
                .setAttachment(Attachment.newBuilder().setCardId(cardId).setName("File"))
                .setChunk(chunk)
                .build());
  }

  @Test
  void boardsFileHas256Mebibytes() throws IOException {
    Path file = fileOf(BOARD_FILE + CARD, "," + CARD, 256 * MEBIBYTE - 2);
    Files.writeString(file, "]}", StandardOpenOption.APPEND);

    assertThat(admin.transfer().importBoard(file).getCounts().getCards()).isEqualTo(4097);
    assertServerRefuses(
        "256 MiB",
        TransferServiceGrpc.getImportBoardMethod(),
        256 * MEBIBYTE + 1,
        chunk -> ImportBoardRequest.newBuilder().setChunk(chunk).build());
  }

  /** The file is measured as its buffers are read, so a part can be two of them longer. */
  @Test
  void partOfABoardsFileHas8Mebibytes() {
    IntFunction<String> ofSize =
        bytes ->
            BOARD_FILE
                + Marks.fill(CARD.replace("}", "^}"), bytes, true)
                + ("," + CARD).repeat(1000)
                + "]}";

    importBoard(admin, ofSize.apply(8 * MEBIBYTE));
    assertImportRefused(
        "8 MiB", () -> importBoard(admin, ofSize.apply(8 * MEBIBYTE + 16 * KIBIBYTE)));
  }

  @Test
  void importedBoardHas250000Things() {
    // The lane is one of them.
    IntFunction<String> ofThings =
        count -> BOARD_FILE + CARD + ("," + CARD).repeat(count - 2) + "]}";

    String boardId = importBoard(admin, ofThings.apply(250_000));

    assertThat(admin.grids().select(boardId).count()).isEqualTo(249_999);
    assertImportRefused("250,000", () -> importBoard(admin, ofThings.apply(250_001)));
    admin.labels().create(boardId, "One more", "");
    assertImportRefused("250,000", () -> admin.transfer().copyBoard(boardId));
  }

  @Test
  void csvFileHas2Gibibytes() throws IOException {
    long most = 2048L * MEBIBYTE;
    Path file = fileOf("a,b\n", "1,2", most);

    assertThat(admin.transfer().importTable(file, "Large").getRows()).isEqualTo(32_768);
    Files.writeString(file, " ", StandardOpenOption.APPEND);
    assertPast(admin, "2 GiB", () -> admin.transfer().importTable(file, "Larger"));
    Files.delete(file);
    assertServerRefuses(
        "2 GiB",
        TransferServiceGrpc.getImportTableMethod(),
        most + 1,
        chunk -> ImportTableRequest.newBuilder().setName("Larger").setChunk(chunk).build());
  }

  @Test
  void workbookUnpacksTo2GibibytesOfWhich64MebibytesAreNotSheets() throws IOException {
    long most = 2048L * MEBIBYTE;

    assertThat(admin.transfer().importTable(workbookOf(64 * MEBIBYTE, most), "Large").getRows())
        .isEqualTo(1);
    assertImportRefused(
        "64 MiB",
        () -> admin.transfer().importTable(workbookOf(64 * MEBIBYTE + 1, 65 * MEBIBYTE), "Larger"));
    assertImportRefused(
        "2 GiB", () -> admin.transfer().importTable(workbookOf(MEBIBYTE, most + 1), "Larger"));
  }

  /** Returns a workbook of one row, filled up by spaces after its texts and by a second sheet. */
  private Path workbookOf(long bytesBesideSheets, long bytes) throws IOException {
    Path small = folder.resolve("small.xlsx");
    try (OutputStream output = Files.newOutputStream(small);
        Workbook workbook = new Workbook(output, "Test", "1.0")) {
      Worksheet sheet = workbook.newWorksheet("Sheet");
      sheet.value(0, 0, "Name");
      sheet.value(1, 0, "Tea");
    }
    Path large = folder.resolve("large.xlsx");
    try (ZipFile parts = new ZipFile(small.toFile());
        ZipOutputStream output = new ZipOutputStream(Files.newOutputStream(large))) {
      output.setLevel(Deflater.BEST_SPEED);
      Map<Boolean, Long> sizes =
          parts.stream()
              .collect(
                  partitioningBy(
                      part -> part.getName().startsWith("xl/worksheets/"),
                      summingLong(ZipEntry::getSize)));
      for (ZipEntry part : Collections.list(parts.entries())) {
        output.putNextEntry(new ZipEntry(part.getName()));
        parts.getInputStream(part).transferTo(output);
        if (part.getName().equals("xl/sharedStrings.xml")) {
          pad(output, "", bytesBesideSheets - sizes.getOrDefault(false, 0L));
        }
      }
      output.putNextEntry(new ZipEntry("xl/worksheets/unused.xml"));
      pad(output, "<row></row>", bytes - bytesBesideSheets - sizes.getOrDefault(true, 0L));
    }
    return large;
  }

  private void retype(FieldType type) {
    admin
        .boards()
        .updateField(
            UpdateBoardFieldRequest.newBuilder()
                .setBoardId(board.id())
                .setField(FieldDefinition.newBuilder().setKey("note").setType(type))
                .setUpdateMask(Masks.of("type"))
                .build());
  }

  private Card.Builder cardWithNote(String note) {
    return card().putValues("note", FieldValues.of(note));
  }

  @Test
  void customFieldIsConvertedOn10000Cards() {
    admin.boards().createField(board.id(), field("Note", FIELD_TYPE_TEXT));
    IntStream.range(0, 10).forEach(batch -> addCards(admin, cards(1000, cardWithNote("7"))));

    retype(FIELD_TYPE_INTEGER);

    addCards(admin, cards(1, cardWithNote("7")));
    assertPast(admin, "10,000 cards", () -> retype(FIELD_TYPE_TEXT));
  }

  @Test
  void customFieldIsConvertedWith16MebibytesOfValues() {
    admin.boards().createField(board.id(), field("Note", FIELD_TYPE_TEXT));
    String link = Marks.fill("https://example.com/~", 2 * KIBIBYTE, true);
    IntStream.range(0, 16).forEach(batch -> addCards(admin, cards(511, cardWithNote(link))));
    addCards(admin, cards(15, cardWithNote(link)));
    String lastId = addCards(admin, cards(1, cardWithNote(link))).get(0).getId();

    retype(FIELD_TYPE_URL);

    admin.cards().setValues(lastId, Map.of("note", link + "x"));
    assertPast(admin, "16 MiB", () -> retype(FIELD_TYPE_TEXT));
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

  private static <Q, R> void assertOpen(
      PlainConnection connection, int count, MethodDescriptor<Q, R> method, Q request) {
    for (int opened = 0; opened < count; opened += 50) {
      assertThat(Stream.generate(() -> connection.send(method, request)).limit(50).toList())
          .allSatisfy(
              call -> assertThat(call.isAnswered() ? Status.OK : call.end()).isEqualTo(Status.OK));
    }
  }

  /** These limits are a node's, so nothing that another test has left open may count. */
  private void restart() {
    server.node().stop();
    server.node().start();
  }

  @Test
  void nodeHas20000Watches() {
    restart();
    WatchRequest request = WatchRequest.newBuilder().setBoardId(board.id()).build();
    var watch = FeedServiceGrpc.getWatchMethod();
    // One connection takes 10,000 calls.
    try (PlainConnection first = new PlainConnection(server, owner.token());
        PlainConnection second = new PlainConnection(server, owner.token());
        PlainConnection third = new PlainConnection(server, owner.token())) {
      assertOpen(first, 10_000, watch, request);
      assertOpen(second, 10_000, watch, request);

      third.send(watch, request).assertEnds(Status.Code.RESOURCE_EXHAUSTED, "watchers");
    }
  }

  @Test
  void nodeHas1000LivePagesAndAMember250() throws IOException {
    restart();
    var watch = GridServiceGrpc.getWatchGridMethod();
    try (Closer connections = Closer.create()) {
      for (int member = 0; member < 5; member++) {
        TestMember other = server.newWorkspace();
        PlainConnection connection = new PlainConnection(server, other.token());
        connections.register(connection::close);
        WatchGridRequest request =
            WatchGridRequest.newBuilder()
                .setGridId(other.client().boards().create("Board").getId())
                .build();

        assertOpen(connection, member < 4 ? 250 : 0, watch, request);

        connection.send(watch, request).assertEnds(Status.Code.RESOURCE_EXHAUSTED, "live grids");
      }
    }
  }
}
