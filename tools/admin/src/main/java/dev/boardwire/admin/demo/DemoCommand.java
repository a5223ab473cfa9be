package dev.boardwire.admin.demo;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.StyledLine;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Answer;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.client.TableClient;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ScopeRole;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Plays a short story on a real server: a program works on a card, and the user approves it. */
@Command(
    description = "Watch a program take a card to a gate, and approve it in your browser.",
    footer = {"", "It starts a server of its own, and leaves nothing behind."})
public final class DemoCommand extends BaseCommand implements Callable<Integer> {
  private static final String TRAFFIC = "traffic";

  @Option(
      names = "--http-port",
      paramLabel = "N",
      description = "The reply page's port. Default: any free one.")
  int httpPort;

  public DemoCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    output.note("Starting a server on a temporary folder…");
    try (DemoServer server =
        new DemoServer(System.getProperty("boardwire.launcher", "boardwire"), httpPort)) {
      Boardwire.Builder options = server.awaitReady();
      try (Boardwire you = options.build()) {
        Member bot = you.members().createServiceAccount("Release bot");
        try (Boardwire worker =
            options.token(you.tokens().create(bot.getId(), "Demo").getSecret()).build()) {
          play(you, worker, setUp(you, bot));
        }
      }
    }
    output.line("");
    output.line(
        "Next, start a server that keeps its data:  "
            + System.getProperty("boardwire.command", "boardwire")
            + " serve");
    return 0;
  }

  private static String setUp(Boardwire you, Member bot) {
    String boardId = you.boards().create("Release").getId();
    you.boards().setMember(boardId, bot.getId(), ScopeRole.SCOPE_ROLE_EDITOR);
    List<String> lanes =
        Stream.of("To do", "Review", "Approved")
            .map(name -> you.lanes().create(boardId, name).getId())
            .toList();
    Stream.of("Deploy 4.2 to production", "Write the release notes", "Renew the certificates")
        .forEach(title -> you.cards().create(lanes.get(0), title));
    you.boards()
        .createField(
            boardId,
            TableClient.field("Traffic %", FieldType.FIELD_TYPE_INTEGER)
                .setKey(TRAFFIC)
                .setMinimum(FieldValues.of(1))
                .setMaximum(FieldValues.of(100)));
    Gate.Builder gate =
        GateClient.approval(lanes.get(1), lanes.get(2), lanes.get(0), "me")
            .addEditableFieldKeys(TRAFFIC);
    gate.getTermsBuilder().addNoteRequiredFor("reject");
    you.gates().set(gate.build());
    return boardId;
  }

  private void play(Boardwire you, Boardwire worker, String boardId) throws InterruptedException {
    DemoScreen stage = new DemoScreen(output);
    try (LiveBoard live = you.boards().live(boardId, stage)) {
      Supplier<BoardContent> now = () -> live.awaitRevision(you.auth().whoAmI().getRevision());
      List<Lane> lanes = live.content().lanes();
      Card card = live.content().cards(lanes.get(0).getId()).get(0);
      stage.scene(now.get(), plain("A program, Release bot, works through this board."));

      String checklistId = take(worker, card);
      stage.scene(now.get(), plain("It takes #1, and runs its checks."));
      worker
          .checklists()
          .listCheckItems(checklistId)
          .forEach(item -> worker.checklists().setDone(item.getId(), true));
      try {
        worker.cards().move(card.getId(), lanes.get(2).getId(), Places.last());
      } catch (BoardwireException.LaneProtected refusal) {
        stage.scene(
            now.get(),
            plain("It tries to skip the review, and the server refuses:"),
            StyledLine.of(refusal.getMessage() + ".", StyledLine.RED));
      }

      worker.cards().move(card.getId(), lanes.get(1).getId(), Places.last());
      InboxItem question = you.inbox().listItems().iterator().next();
      stage.scene(
          now.get(),
          plain("So it moves #1 to Review. That lane is a gate, and it asks you."),
          plain("This could be a Slack message or an e-mail. Answer in your browser:"),
          plain(""),
          StyledLine.of(question.getReplyUrl(), StyledLine.BOLD),
          plain(""),
          StyledLine.of("Waiting for you. Ctrl-C quits.", StyledLine.DIM));

      Answer answer = you.sessions().await(question.getSession());
      stage.scene(
          now.get(),
          answer.is("approve")
              ? StyledLine.of("You approved, and #1 is in Approved.", StyledLine.GREEN)
              : StyledLine.of(
                  answer.isAnswered()
                      ? "You rejected, and #1 is back in To do."
                      : "Nobody answered in time.",
                  StyledLine.YELLOW),
          plain(
              Formats.list(
                      "Traffic: "
                          + FieldValues.toText(
                              you.cards().get(card.getId()).getValuesMap().get(TRAFFIC))
                          + "%",
                      answer
                          .note()
                          .map(note -> "your note: " + TerminalText.quote(note))
                          .orElse(""))
                  + "."),
          plain("An answer and its move are one transaction, and every watcher sees them."));
    }
  }

  /** Returns the id of the checklist that the worker adds. */
  private static String take(Boardwire worker, Card card) {
    worker
        .cards()
        .update(
            card.toBuilder()
                .addAssigneeIds(worker.auth().whoAmI().getMember().getId())
                .setDescription(
                    "Rolls **4.2** out to all regions, one at a time. To go back, run `deploy 4.1`.")
                .putValues(TRAFFIC, FieldValues.of(50))
                .build(),
            "assignee_ids",
            "description",
            "values");
    worker.comments().create(card.getId(), "Staging has run it for an hour, with no errors.");
    String checklistId = worker.checklists().create(card.getId(), "Checks").getId();
    Stream.of("The tests pass", "Staging is healthy")
        .forEach(text -> worker.checklists().createCheckItem(checklistId, text));
    return checklistId;
  }

  private static StyledLine plain(String text) {
    return StyledLine.of(text, StyledLine.PLAIN);
  }
}
