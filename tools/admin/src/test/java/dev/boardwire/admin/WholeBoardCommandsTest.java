package dev.boardwire.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.testkit.TestServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class WholeBoardCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);

  @TempDir Path folder;

  @CanIgnoreReturnValue
  private String ok(String line) {
    return shell.ok(Shell.words(line));
  }

  private String fails(int status, String line) {
    return shell.fails(status, Shell.words(line));
  }

  private void create(String board) {
    ok("board create " + board + " --template kanban");
    ok("card add " + board + " \"To Do\" Venue");
  }

  @Test
  void epicsAreListedAsATreeWithTheirProgress() {
    create("Epics");
    ok("epic add Epics Launch --markdown \"# Plan\"");
    ok("epic add Epics Place --parent Launch");
    ok("card update Epics 1 --epic Place --due 2001-01-01");
    ok("card duplicate Epics 1");
    ok("card move Epics 2 Done");

    assertThat(ok("epic list Epics")).containsPattern("Launch +1/2.*\n  Place +1/2");
    assertThat(ok("epic show Epics Place")).contains("Parent      Launch", "#2 Venue (copy)");
    assertThat(ok("card list Epics \"To Do\" --epic Place --due overdue --text venu"))
        .containsPattern("1 +Venue +To Do +2001-01-01 +overdue")
        .doesNotContain("copy");
    assertThat(ok("board show Epics")).contains("◆Place");
    assertThat(fails(1, "epic update Epics Launch --parent Place")).contains("would make a cycle");
  }

  @Test
  void filesGoUpAndDownAndCommentsArePinnedToThem() throws IOException {
    create("Films");
    Path file = Files.write(folder.resolve("cut.mp4"), new byte[] {0, -1, 27, 10});
    assertThat(ok("attachment upload Films 1 " + file))
        .isEqualTo("Attached \"cut.mp4\", 4 bytes\n");
    ok("attachment download Films 1 cut.mp4 --output " + folder.resolve("copy"));
    ok("card body Films 1 video --attachment cut.mp4 --set duration_seconds=90");
    String id =
        shell
            .json(Shell.words("anchor add Films 1 Dark --time 12-15 --area 40,30,200,100"))
            .getAsJsonObject()
            .get("id")
            .getAsString();
    ok("anchor reply " + id + " Agreed");
    ok("anchor resolve " + id);

    assertThat(folder.resolve("copy")).hasSameBinaryContentAs(file);
    assertThat(ok("anchor list Films 1 --time 12.5"))
        .containsPattern("at 40,30 200×100, 12-15 s +resolved +2 +Dark");
    assertThat(ok("anchor list Films 1 --open")).isEmpty();
    assertThat(ok("card show Films 1"))
        .contains(
            "Body        video",
            "duration_seconds: 90.0",
            "cut.mp4: 4 bytes",
            "12-15 s, resolved)");
    assertThat(fails(1, "anchor add Films 1 Wrong --cells Plan!B5"))
        .contains("does not fit this card's video");
    assertThat(fails(2, "card body Films 1 video --set length=3")).contains("duration_seconds");
  }

  @Test
  void pageIsImportedLinkedRevertedAndFound() throws IOException {
    create("Notes");
    shell.ok(
        "wiki",
        "import",
        "Notes",
        Files.writeString(folder.resolve("Seating plan.md"), "Round tables\n").toString());
    ok("wiki update Notes seating-plan --markdown Benches --tag hall");
    ok("wiki link Notes \"Seating plan\" --card 1");
    ok("wiki revert Notes seating-plan 1");

    assertThat(ok("wiki versions Notes seating-plan").lines()).hasSize(4);
    assertThat(ok("wiki show Notes seating-plan --version 2"))
        .contains("Links to    the card \"Venue\"", "Benches");
    assertThat(ok("wiki backlinks Notes --card 1")).contains("seating-plan");
    assertThat(ok("wiki export Notes seating-plan"))
        .startsWith("---\ntitle: \"Seating plan\"")
        .endsWith("Round tables\n");
    assertThat(ok("search round TABLE"))
        .containsPattern("Notes +wiki page +Seating plan +Round tables");
    ok("wiki unlink Notes seating-plan --card 1");
    assertThat(ok("wiki backlinks Notes --card 1")).isEmpty();
  }

  @Test
  void changesAreUndoneAndBoardsRestoredCopiedAndExported() {
    create("Past");
    ok("snapshot add Past Start");
    ok("card move Past 1 Done");

    assertThat(ok("undo Past")).matches("Undid revision \\d+, which moved card \"Venue\"\n");
    ok("redo Past");
    assertThat(fails(1, "redo Past")).contains("nothing to redo");
    assertThat(ok("history Past 1").lines())
        .hasSize(5)
        .element(1)
        .asString()
        .contains("redo: moved card");
    assertThat(ok("board show Past --at Start")).containsPattern("│ #1 Venue +│ +│ +│");
    assertThat(ok("board duplicate Past --at Start --name Then"))
        .startsWith("Made \"Then\": 3 lanes, 1 card");
    ok("board restore Past Start");
    assertThat(ok("board export Past --format csv")).contains("1,Venue,To Do,");
    assertThat(shell.typing(ok("board export Past")).ok("board", "import", "-", "--name", "Again"))
        .startsWith("Imported \"Again\": 3 lanes, 1 card");
    ok("template save Past Mine");
    assertThat(ok("template list")).containsPattern("Mine +To Do, In Progress, Done");
    assertThat(fails(1, "template delete kanban")).contains("built in");
  }

  @Test
  void scriptClaimsACardAndFinishesIt() {
    create("Jobs");
    String claimId =
        shell
            .json(Shell.words("claim next Jobs \"To Do\" --lease 10m"))
            .getAsJsonObject()
            .getAsJsonObject("claim")
            .get("id")
            .getAsString();

    assertThat(fails(1, "claim next Jobs \"To Do\"")).contains("no ready card");
    ok("claim renew Jobs 1 " + claimId);
    ok("card move Jobs 1 Done --claim " + claimId);
    assertThat(fails(1, "claim release Jobs 1 " + claimId)).contains("has lapsed or ended");
    assertThat(ok("board watchers Jobs")).isEmpty();
  }

  @Test
  void flowIsDrawnInATerminalAndAsSvgWithNamesStillText() throws Exception {
    create("Flow");
    ok("lane update Flow Done --name <b>&");
    ok("card add Flow \"In Progress\" Band");
    server.clock().advance(Duration.ofDays(1));
    ok("card move Flow 1 <b>&");

    String svg = ok("flow Flow --days 2 --svg");

    assertThat(ok("flow Flow --days 2"))
        .contains(
            "     2 │▒▒▒▒▒▒▒▒▒▒▒▒▓▓▓▓▓▓▓▓▓▓▓▓\n       │▓▓▓▓▓▓▓▓▓▓▓▓████████████\n",
            "██ <b>&: 1",
            "Lead time   median 1 d",
            "1 d  In Progress  #2 Band");
    var document =
        javax.xml.parsers.DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(svg.getBytes(UTF_8)));
    assertThat(document.getElementsByTagName("polygon").getLength()).isEqualTo(3);
    assertThat(document.getDocumentElement().getTextContent()).contains("<b>&: 1");
  }

  @Test
  void preferencesShowWhereEachComesFrom() {
    ok("preferences defaults accent.preset=teal chart_colors=#112233,#445566 --lock accent");
    ok("preferences set scheme=dark zoom=1.25");

    assertThat(ok("preferences show"))
        .contains(
            "scheme           dark\n",
            "accent.preset    teal (locked)",
            "density          comfortable (default)",
            "#112233,#445566");
    assertThat(fails(1, "preferences set accent.hue=10")).contains("is locked");
    assertThat(fails(2, "preferences set scheme=blue")).contains("auto, light, dark");
  }
}
