package dev.boardwire.acceptance.transfer;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.TransferClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportResult;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadFilesTest {
  @RegisterExtension static final TestServer server = new TestServer();
  @TempDir Path folder;

  private final Boardwire client = server.client();
  private final StoredData stored = new StoredData(server);

  private String refusalOf(ErrorReason reason, Path file) {
    List<Long> before =
        List.of(stored.count("boards"), stored.count("cards"), stored.count("changes"));
    String message = assertRefused(reason, () -> client.transfer().importBoard(file)).getMessage();
    assertThat(List.of(stored.count("boards"), stored.count("cards"), stored.count("changes")))
        .isEqualTo(before);
    await()
        .untilAsserted(
            () -> assertThat(server.node().folder().resolve("uploads")).isEmptyDirectory());
    return message;
  }

  private Path write(byte[] content) throws IOException {
    return Files.write(folder.resolve("board.json"), content);
  }

  private Path exportOf(int cards, int descriptionLength) throws IOException {
    Path file = folder.resolve("large.json");
    try (BufferedWriter json = Files.newBufferedWriter(file)) {
      json.write(
          "{\"name\": \"Large\", \"lists\": [{\"id\": \"L\", \"name\": \"List\"}], \"cards\": [\n");
      for (int number = 0; number < cards; number++) {
        json.write(
            (number == 0 ? "" : ",\n")
                + "{\"idList\": \"L\", \"pos\": "
                + -number
                + ", \"name\": \"Card "
                + number
                + "\", \"desc\": \""
                + "d".repeat(descriptionLength)
                + "\"}");
      }
      json.write("]}");
    }
    return file;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "``| the file is empty",
        "Price,Amount| it has no column Title",
        "<html>Log in to Trello</html>| it is not JSON",
        "[1, 2]| its JSON is not an object",
        "{'name': 'package', 'version': '1.0'}| it has no \"lists\" and \"cards\"",
        "{'lists': [], 'cards': 5}| cards is not a list",
        "{'lists': [], 'cards': [{'name': {}}]}| in cards[0].name",
        "{'lists': [], 'cards': [], 'cards': []}| has \"cards\" twice",
        "{'lists': [], 'cards': []} {}| goes on after its end",
        "{'lists': [] 'cards': []}| damaged at line 1, column 14"
      })
  void fileThatIsNotABoardIsToldWhy(String content, String cause) throws IOException {
    assertThat(
            refusalOf(ERROR_REASON_INVALID_FILE, write(content.replace('\'', '"').getBytes(UTF_8))))
        .contains(cause)
        .doesNotContain("\n", "jackson");
  }

  @Test
  void legacyEncodingIsRefusedAndNotGuessed() throws IOException {
    Path file =
        write(
            "{\"lists\": [],\n\"cards\": [], \"name\": \"Café au lait\"}"
                .getBytes(StandardCharsets.ISO_8859_1));

    assertThat(refusalOf(ERROR_REASON_INVALID_FILE, file)).contains("not in UTF-8 at line 2");
  }

  @Test
  void fileThatIsCutAnywhereSaysSoAndWhere() throws IOException {
    byte[] whole = Files.readString(TrelloImportTest.SAMPLE).strip().getBytes(UTF_8);
    long boards = stored.count("boards");

    for (int length = 1; length < whole.length; length += 7) {
      Path file = write(Arrays.copyOf(whole, length));
      assertThat(
              assertRefused(ERROR_REASON_INVALID_FILE, () -> client.transfer().importBoard(file)))
          .hasMessageStartingWith("The file is cut short: it ends at line");
    }
    assertThat(stored.count("boards")).isEqualTo(boards);
  }

  @Test
  void inputPastALimitIsRefusedByName() throws IOException {
    assertThat(
            refusalOf(
                ERROR_REASON_LIMIT_EXCEEDED,
                write(("{\"unknown\": " + "[".repeat(100_000)).getBytes(UTF_8))))
        .contains("100 deep");
    assertThat(refusalOf(ERROR_REASON_LIMIT_EXCEEDED, exportOf(1, 9 << 20)))
        .contains("8 MiB", "cards[0]");
    assertThat(refusalOf(ERROR_REASON_LIMIT_EXCEEDED, exportOf(250_000, 0))).contains("250,000");
    try (RandomAccessFile sparse =
        new RandomAccessFile(folder.resolve("huge.json").toFile(), "rw")) {
      sparse.setLength(TransferClient.MOST_BYTES + 1);
    }
    assertThat(refusalOf(ERROR_REASON_LIMIT_EXCEEDED, folder.resolve("huge.json")))
        .contains("256 MiB");
  }

  @Test
  void hundredMegabytesImportWithProgressAndHalfOfThemLeaveNoBoard() throws IOException {
    Path file = exportOf(20_000, 5000);
    List<Long> sent = new ArrayList<>();
    List<Long> storedThings = new ArrayList<>();
    TestBoard other = server.newBoard("Todo");

    ImportResult result =
        client
            .transfer()
            .importBoard(
                file,
                ImportBoardRequest.getDefaultInstance(),
                new TransferClient.Progress() {
                  @Override
                  public void onSent(long bytes, long totalBytes) {
                    sent.add(bytes);
                  }

                  @Override
                  public void onStored(long things, long totalThings) {
                    if (storedThings.isEmpty()) {
                      other.addCard("Todo", "Written meanwhile");
                    }
                    storedThings.add(things);
                  }
                });

    assertThat(sent).isSorted().last().isEqualTo(Files.size(file));
    assertThat(Files.size(file)).isGreaterThan(100_000_000);
    assertThat(storedThings).isSorted().hasSizeGreaterThan(10);
    assertThat(result.getCounts().getCards()).isEqualTo(20_000);
    assertThat(
            client
                .cards()
                .list(client.lanes().list(result.getBoardId()).toList().get(0).getId())
                .stream()
                .limit(2))
        .extracting(Card::getTitle)
        .containsExactly("Card 19999", "Card 19998");
    assertThat(other.revision()).isEqualTo(result.getRevision());

    try (RandomAccessFile cut = new RandomAccessFile(file.toFile(), "rw")) {
      cut.setLength(cut.length() / 2);
    }
    assertThat(refusalOf(ERROR_REASON_INVALID_FILE, file))
        .matches(
            "The file is cut short: it ends at line 100\\d\\d, column \\d+, in cards\\[100\\d\\d\\].*");
  }

  @Test
  void importThatIsAbandonedHalfwayLeavesNothing() throws IOException {
    TestMember importer = server.newMember(WORKSPACE_ROLE_MEMBER);
    Path file = exportOf(20_000, 0);

    assertThatThrownBy(
            () ->
                importer
                    .client()
                    .transfer()
                    .importBoard(
                        file,
                        ImportBoardRequest.newBuilder().setName("Abandoned").build(),
                        new TransferClient.Progress() {
                          @Override
                          public void onStored(long things, long totalThings) {
                            assertThat(client.boards().named("Abandoned")).isEmpty();
                            throw new CancellationException();
                          }
                        }))
        .isInstanceOf(CancellationException.class);

    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> stored.ask("select id from boards where name = 'Abandoned'").isEmpty());
    assertThat(stored.ask("select id from cards where creator_id = ?::uuid", importer.id()))
        .isEmpty();
  }
}
