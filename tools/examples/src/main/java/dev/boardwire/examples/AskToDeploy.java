package dev.boardwire.examples;

import dev.boardwire.client.Answer;
import dev.boardwire.client.Boardwire;
import java.io.PrintStream;
import java.time.Duration;

/** Asks a person before it goes on. Started again, it waits for the same question. */
public final class AskToDeploy {
  private AskToDeploy() {}

  public static void main(String[] arguments) {
    try (Boardwire wire = Boardwire.fromEnvironment()) {
      run(wire, arguments.length > 0 ? arguments[0] : "me", System.out);
    }
  }

  static void run(Boardwire wire, String approver, PrintStream out) {
    Answer answer =
        wire.sessions()
            .ask(approver, "Deploy 4.2 to production?")
            .id("deploy-4.2")
            .choices("approve", "reject")
            .expiresIn(Duration.ofHours(2), "reject")
            .await();
    out.println(answer.is("approve") ? "Deploying" : "Not deploying");
  }
}
