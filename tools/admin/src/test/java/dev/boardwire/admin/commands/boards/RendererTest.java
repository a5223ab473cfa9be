package dev.boardwire.admin.commands.boards;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.admin.Shell;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RendererTest {
  private static final String HOSTILE = "\033]0;owned\007\033[2J\u009b31m\u202eevil";

  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);

  @Test
  void drawsLanesSideBySideWithWideCharactersInLine() {
    TestBoard board = TestBoard.create(server.client(), "Launch", "To do", "完了");
    server
        .client()
        .lanes()
        .update(board.lane("To do").toBuilder().setWipLimit(3).build(), "wip_limit");
    board.addCard("To do", "Book the venue for the opening night");
    server.client().comments().create(board.addCard("完了", "日本語 🎉").getId(), "Hello");
    board.addCard("To do", "Cafe\u0301 👩‍👩‍👧 🇯🇵 ❤️");

    assertThat(shell.with("COLUMNS", "47").ok("board", "show", board.id()))
        .isEqualTo(
            """
        Launch
        ╭──────────────────────┬──────────────────────╮
        │ To do            2/3 │ 完了               1 │
        ├──────────────────────┼──────────────────────┤
        │ #1 Book the venue    │ #2 日本語 🎉         │
        │    for the opening   │    1 comment         │
        │    night             │                      │
        │ #3 Cafe\u0301 👩‍👩‍👧 🇯🇵 ❤️     │                      │
        ╰──────────────────────┴──────────────────────╯
        """);
  }

  @Test
  void fitsEveryWidthAndHeight() {
    TestBoard board =
        TestBoard.create(
            server.client(), "名".repeat(100), "A", "B".repeat(100), "C", "D", "E", "F", "G");
    IntStream.range(0, 12)
        .forEach(
            number -> board.addCard(number % 2 == 0 ? "A" : "G", "漢字 🎉 word ".repeat(number + 1)));
    BoardContent content = board.content();

    for (int columns = 14; columns < 200; columns += 3) {
      int rows = 8 + columns % 40;
      List<String> lines =
          new BoardRenderer(content, new LocalTimes(ZoneId::systemDefault), false, false)
              .draw(content.lanes(), new Console.Size(columns, rows), "live, revision 1");

      assertThat(lines).hasSizeLessThanOrEqualTo(rows);
      assertThat(lines.stream().mapToInt(TerminalText::width).max().orElseThrow())
          .isLessThanOrEqualTo(columns);
      for (int index = 1; index < lines.size(); index++) {
        if (lines.get(index).matches("[│├╰].*")) {
          assertThat(TerminalText.width(lines.get(index)))
              .isEqualTo(TerminalText.width(lines.get(index - 1)));
        }
      }
    }
  }

  @Test
  void usesColourOnlyOnATerminalThatAllowsIt() {
    String id = server.newBoard("Todo").id();

    assertThat(shell.onATerminal().ok("board", "show", id)).contains("\033[1m");
    assertThat(shell.onATerminal().with("NO_COLOR", "1").ok("board", "show", id))
        .doesNotContain("\033");
    assertThat(shell.ok("board", "show", id)).doesNotContain("\033");
  }

  @Test
  void storedControlCharactersNeverReachTheTerminal() {
    TestBoard board = TestBoard.create(server.client(), HOSTILE, HOSTILE);
    String id = board.id();
    shell.ok("label", "add", id, HOSTILE);
    shell.ok("card", "add", id, HOSTILE, HOSTILE, "--description", HOSTILE, "--label", HOSTILE);
    shell.ok("comment", "add", id, "1", HOSTILE);

    for (String command :
        List.of(
            "board list",
            "board show ID",
            "lane list ID",
            "label list ID",
            "card list ID",
            "card show ID 1",
            "comment list ID 1",
            "call BoardService/ListBoards")) {
      for (String form : List.of("", " --json")) {
        assertThat(shell.ok((command + form).replace("ID", id).split(" ")))
            .contains("evil")
            .doesNotContain("\033", "\007", "\u009b", "\u202e");
      }
    }
    assertThat(shell.fails(1, "card", "show", id, HOSTILE + "!")).doesNotContain("\033");
    assertThat(Shell.each(shell.json("card", "list", id), "title"))
        .as("what a script reads")
        .containsExactly(HOSTILE);
  }

  @Test
  void liveBoardRedrawsWhenAnotherClientMovesACardAndEndsWithItsAccess() {
    TestBoard board = server.newBoard("Todo", "Done");
    Card card = board.addCard("Todo", "Traveller");
    TestMember viewer = server.newMember(board, SCOPE_ROLE_VIEWER);

    try (Shell.Running watch =
        shell
            .with("BOARDWIRE_TOKEN", viewer.token())
            .with("NO_COLOR", "1")
            .onATerminal()
            .start("board", "show", board.id(), "--watch")) {
      await().until(() -> laneOfTraveller(watch) == 1);
      server.client().cards().move(card.getId(), board.laneId("Done"), Places.last());
      await().until(() -> laneOfTraveller(watch) == 2);
      server.client().boards().removeMember(board.id(), viewer.id());

      assertThat(watch.awaitStatus()).isEqualTo(1);
      assertThat(watch.printed())
          .as("the screen is given back before the error")
          .containsSubsequence("\033[?1049h", "\033[?1049l", "boardwire: There is no board");
    }
  }

  /** Counts the borders to its left, where it was last drawn. */
  private static long laneOfTraveller(Shell.Running watch) {
    String printed = watch.printed();
    int end = Math.max(0, printed.lastIndexOf("Traveller"));
    return printed
        .substring(Math.max(0, printed.lastIndexOf('\n', end)), end)
        .chars()
        .filter(character -> character == '│')
        .count();
  }
}
