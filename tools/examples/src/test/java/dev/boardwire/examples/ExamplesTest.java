package dev.boardwire.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Answer;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subscription;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.WorkspaceRole;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExamplesTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @Test
  void firstBoardPrintsTheMovedCard() {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();

    FirstBoard.run(server.client(), new PrintStream(printed, true, UTF_8));

    assertThat(printed.toString(UTF_8).lines())
        .containsExactly("To do: [Print the badges]", "Done: [Book the venue]");
  }

  @Test
  void askToDeployWaitsForItsApprover() {
    TestMember ana = server.newPerson("Ana", WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    CompletableFuture<Void> program =
        CompletableFuture.runAsync(
            () ->
                AskToDeploy.run(
                    server.client(),
                    ana.member().getEmail(),
                    new PrintStream(printed, true, UTF_8)));

    ana.answer("approve");

    program.join();
    assertThat(printed.toString(UTF_8).lines()).containsExactly("Deploying");
  }

  @Test
  void channelServerInPythonThatCallsBackBeforeItAnswersCompletesASession() throws IOException {
    Path script =
        Path.of(System.getProperty("boardwire.checkout"), "tools/examples/channel_server.py");
    assertThat(Files.readAllLines(script)).hasSizeLessThanOrEqualTo(20);
    ProcessBuilder command =
        new ProcessBuilder("python3", "-u", script.toString(), "0").redirectErrorStream(true);
    command.environment().put("no_proxy", "127.0.0.1");
    Process python = command.start();
    try (BufferedReader printed = python.inputReader(UTF_8)) {
      server
          .client()
          .channels()
          .createWebhook("terminal", printed.readLine().replace("Listening at ", ""));
      python.getOutputStream().write("maybe\nApprove\n".getBytes(UTF_8));
      python.getOutputStream().flush();

      Answer answer =
          server
              .client()
              .sessions()
              .ask("ops", "Deploy 4.2?")
              .on("terminal")
              .choices("approve", "reject")
              .await();

      assertThat(answer.text()).contains("approve");
      assertThat(printed.readLine()).isEqualTo("Deploy 4.2?");
      assertThat(printed.readLine()).contains("must be one of: approve, reject");
    } finally {
      python.destroy();
    }
  }

  @Test
  void twoCopiesOfTheAutomationCompleteACardOnce() {
    Boardwire client = server.client();
    TestBoard board = server.newBoard("To do", "Done");
    client
        .lanes()
        .update(
            board.lane("Done").toBuilder().setCategory(LaneCategory.LANE_CATEGORY_DONE).build(),
            "category");
    Card card = board.addCard("To do", "Book the venue");

    try (Subscription one = CompleteWhenDone.start(client);
        Subscription two = CompleteWhenDone.start(client)) {
      long moved =
          client.cards().move(card.getId(), board.laneId("Done"), Places.last()).getRevision();

      await().until(() -> one.position() > moved && two.position() > moved);
      assertThat(client.cards().get(card.getId()).getDueComplete()).isTrue();
      assertThat(board.revision()).isEqualTo(moved + 1);
    }
  }
}
