package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.KIBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.MEBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.assertPast;
import static dev.boardwire.acceptance.limits.Edges.importBoard;
import static dev.boardwire.acceptance.limits.Edges.importTable;
import static dev.boardwire.acceptance.limits.Edges.joined;
import static dev.boardwire.acceptance.limits.Edges.revisionOf;
import static dev.boardwire.acceptance.limits.Edges.textOf;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.summingLong;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainSocket;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.TransferServiceGrpc;
import dev.boardwire.v1.UploadAttachmentRequest;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The limits of what is uploaded or posted. */
abstract class UploadLimits extends WorkspaceFixture {
  private static final String BOARD_FILE =
      "{\"format\": \"boardwire-board\", \"version\": 1, \"board\": {\"name\": \"Large\"},"
          + " \"lanes\": [{\"id\": \"L\", \"name\": \"Lane\"}], \"cards\": [";
  private static final String CARD = "{\"laneId\": \"L\", \"title\": \"C\"}";

  @TempDir Path folder;

  UploadLimits(TestServer server) {
    super(server);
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
  void csvFileHas500Columns() {
    IntFunction<String> csv =
        count -> joined(count, ",", index -> "c" + index) + "\n" + joined(count, ",", index -> "7");

    assertThat(importTable(admin, csv.apply(500)).getTable().getFieldsCount()).isEqualTo(500);
    assertPast(admin, "500", () -> importTable(admin, csv.apply(501)));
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
      socket
          .socket
          .sendText(ofSize.apply(4 * MEBIBYTE + 1), true)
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
  void trelloBoardHas250000CardsAndLists() {
    IntFunction<String> ofThings =
        count ->
            "{\"name\": \"Large\", \"lists\": [{\"id\": \"L\", \"name\": \"List\"}], \"cards\": ["
                + joined(
                    count - 1,
                    ",",
                    index ->
                        "{\"id\": \"c%d\", \"idList\": \"L\", \"name\": \"C\"}".formatted(index))
                + "]}";

    String boardId = importBoard(admin, ofThings.apply(250_000));

    assertThat(admin.grids().select(boardId).count()).isEqualTo(249_999);
    assertImportRefused("250,000", () -> importBoard(admin, ofThings.apply(250_001)));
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
}
