package dev.boardwire.admin;

import static dev.boardwire.admin.Shell.words;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.WatchRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class GridCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);

  @CanIgnoreReturnValue
  private String ok(String line) {
    return shell.ok(words(line));
  }

  private List<String> column(String key, String query) {
    return Shell.each(shell.json(words("grid query " + query)).getAsJsonObject().get("rows"), key);
  }

  private void importTeas(String name) {
    shell
        .typing("Item;Unit price;Kind\ntea;3,75;leaf\nmate;12;leaf\nrooibos;2,5;bush\n")
        .ok("table", "import", "-", "--name", name);
  }

  @Test
  void expiryColumnIsSetOnceAndCanBeCleared() {
    String boardId = server.newBoard("Todo").id();
    shell.ok("grid", "create", "Lapsing", boardId, "--expiry", "due");

    assertThat(shell.json("grid", "update", "Lapsing", "--expiry", "due").toString())
        .containsOnlyOnce("\"emptyIsActive\":true");
    assertThat(shell.json("grid", "update", "Lapsing", "--expiry", "").toString())
        .doesNotContain("\"emptyIsActive\":true");
  }

  @Test
  void tableIsImportedQueriedAndExported() {
    importTeas("Teas");

    assertThat(
            shell.ok(
                "grid",
                "query",
                "teas",
                "--where",
                "'Unit price' < 10",
                "--sort",
                "unit_price:desc",
                "--total"))
        .isEqualTo(
            """
        Item     Unit price  Kind
        tea            3.75  leaf
        rooibos         2.5  bush
        2 rows
        """);
    assertThat(ok("grid query Teas --group-by kind --aggregate sum:unit_price"))
        .containsPattern("leaf +2 +15.75");
    assertThat(
            shell.json(words("grid query Teas --limit 1")).getAsJsonObject().get("rows").toString())
        .isEqualTo("[{\"item\":\"tea\",\"unit_price\":3.75,\"kind\":\"leaf\"}]");
    assertThat(ok("grid export Teas --where kind=bush --bom"))
        .isEqualTo("\uFEFFItem,Unit price,Kind\r\nrooibos,2.5,bush\r\n");
    assertThat(ok("grid options Teas kind")).contains("bush", "leaf");
    assertThat(shell.fails(1, words("grid query Teas --where colour=red")))
        .contains("\"colour\" is not a column");
    assertThat(shell.typing("a,b\n1,2,3\n2,3\n").fails(1, words("table import - --name Bad")))
        .contains("Line 2", "Nothing was imported");
  }

  @Test
  void recordsFieldsAndViewsAreManaged() {
    ok("table create Deals Name Value:integer Stage:select=Lead,Won");
    ok("table field update Deals Name --unique");
    ok("record add Deals name=Acme value=5 stage=lead");
    ok("record upsert Deals --by name name=Acme value=7");
    shell
        .typing("[{\"name\": \"Bolt\", \"value\": 9}, {\"name\": \"Cog\"}]")
        .ok(words("record batch Deals -"));
    ok("record delete Deals Cog");
    assertThat(shell.typing("[{},\n{},]").fails(1, words("record batch Deals -")))
        .contains("line 2");
    ok("table field update Deals Stage --option Open --option Won --replace Lead=Open");
    ok("table field add Deals Fit --of value --weights 0.5 --threshold 4");
    ok("view add Deals Good --where fit.passes=true --kind shared");
    ok("view default Deals Good");

    assertThat(ok("record show Deals Acme"))
        .containsPattern("Stage:? +Open")
        .containsPattern("Fit:? +3.5");
    assertThat(column("name", "Deals")).containsExactly("Bolt");
    assertThat(column("name", "Deals --no-view")).containsExactly("Acme", "Bolt");
    ok("view update Deals Good --where value<8");
    assertThat(column("name", "Deals")).containsExactly("Acme");
    ok("grid create Pipeline Deals --lock stage=Open --off export");
    assertThat(ok("grid show Pipeline")).contains("Stage is Open (fixed)");
    assertThat(shell.fails(1, words("grid export Pipeline"))).contains("turned off");
  }

  @Test
  void watchPrintsThePageAgainWhenItChangesAndNoControlCharacter() {
    importTeas("Watched");
    try (Shell.Running watch = shell.start(words("grid watch Watched --where kind=bush"))) {
      await()
          .atMost(Duration.ofMinutes(1))
          .until(watch::printed, printed -> printed.contains("rooibos"));

      shell.ok("record", "add", "Watched", "item=honey\033[2Jbush", "kind=bush");

      await()
          .atMost(Duration.ofMinutes(1))
          .until(watch::printed, printed -> printed.contains("honey"));
      assertThat(watch.printed()).doesNotContain("\033", "mate");
    }
  }

  @Test
  void scorePrintsWeightsAndWhoPasses() {
    assertThat(ok("score --matrix \"0 1 / 3 0\" --sums columns --threshold 0.7 \"1 0 / 0 1\""))
        .contains("Weights: 0.75000 0.25000")
        .containsPattern("0.75000 +yes")
        .containsPattern("0.25000 +no");
  }

  @Test
  void cardsHaveCustomFieldsAndABoardHoldsRecords() {
    ok("board create Work --lane Todo --lane Done");
    ok("board field add Work Estimate --type integer");
    ok("card add Work Todo Paint --set estimate=3");
    ok("table create Jobs Name State:select=Todo,Done");
    ok("record add Jobs name=Sweep state=Todo");
    ok("board records set Work --table Jobs --property state");
    ok("board records add Work Jobs Sweep");
    ok("record update Jobs Sweep state=Done");

    assertThat(column("title", "Work --where estimate>2")).containsExactly("Paint");
    assertThat(column("title", "Work --where lane=Done")).containsExactly("Sweep");
  }

  /** Runs the commands of the manual's walk-through, as they are written there. */
  @Test
  void manualTakesTheCopyRotationPackThroughItsGateToCopyValidated() throws IOException {
    String manual =
        Files.readString(Path.of(System.getProperty("boardwire.checkout"), "docs/packs.md"));
    List<String> commands =
        manual
            .substring(0, manual.indexOf("## Writing"))
            .lines()
            .filter(line -> line.startsWith("./boardwire "))
            .map(line -> line.substring("./boardwire ".length()))
            .toList();

    Supplier<List<StoredMessage>> published =
        () ->
            server
                .client()
                .messages()
                .list(MessageFilter.newBuilder().addTopics("CopyValidated").build())
                .toList();

    for (String command : commands) {
      if (command.startsWith("answer")) {
        assertThat(published.get()).isEmpty();
        String sessionId =
            server
                .client()
                .sessions()
                .list(ListSessionsRequest.getDefaultInstance())
                .toList()
                .get(0)
                .getId();
        await().atMost(Duration.ofMinutes(1)).until(() -> ok("inbox").contains(sessionId));
        ok(command.replace("SESSION", sessionId));
      } else {
        ok(command);
      }
    }

    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(published.get()).singleElement().asString().contains("EGW/PHOB087/020"));
    assertThat(column("clock_number", "Creatives --where status=Validated"))
        .containsExactly("EGW/PHOB087/020");
    assertThat(
            shell.fails(
                1,
                words("record update Creatives EGW/PHOB088/030 held=2026-01-05 status=Validated")))
        .contains("gate");
    long revision = server.client().auth().whoAmI().getRevision();
    assertThat(ok("pack apply copy-rotation"))
        .contains("was there")
        .doesNotContain("created", "added");
    assertThat(
            Recorder.replay(
                server.client(), WatchRequest.newBuilder().setAfterRevision(revision).build()))
        .isEmpty();
  }

  @Test
  void computedFieldsTheTrashAndUndoDoAWholeJob() {
    Stream.of(
            "table create Carts Name",
            "table create Picks Item Price:decimal Units:integer",
            "table field add Picks Cart --table Carts",
            "table field add Picks Cost --formula \"price * units\" --unit $",
            "table field add Picks Owner --lookup Cart.Name",
            "table field add Carts Sum --rollup sum(Picks.Cost)",
            "record add Carts name=Mine",
            "record add Picks item=tea price=1,200.50 units=2 cart=Mine",
            "record update Picks tea units=3")
        .forEach(this::ok);
    assertThat(ok("record show Carts Mine")).contains("$3601.50");
    assertThat(ok("history Picks tea")).contains("units 2 → 3");
    assertThat(shell.fails(1, words("record update Picks tea cost=1"))).contains("is computed");
    assertThat(ok("undo Picks")).contains("units 3 → 2");
    Stream.of("record delete Picks tea", "table field delete Carts Sum", "table delete Picks")
        .forEach(this::ok);
    assertThat(ok("trash list")).contains("Picks");
    Stream.of("table restore Picks", "record restore Picks tea", "table field restore Carts Sum")
        .forEach(this::ok);
    assertThat(ok("grid query Carts")).contains("$2401.00");
  }
}
