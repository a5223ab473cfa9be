package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.loopback.Http;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoTest {
  @TempDir Path folder;

  @Test
  void waitsForTheAnswerOnThePageMovesTheCardAndLeavesNothingBehind() throws Exception {
    try (Installation installation = new Installation(folder)) {
      Installation.Started demo = installation.start("demo");
      await()
          .atMost(Duration.ofMinutes(2))
          .until(
              () ->
                  !demo.process().isAlive()
                      || Files.readString(demo.out()).contains("Waiting for you"));
      String story = Files.readString(demo.out());
      assertThat(story)
          .as(Files.readString(demo.err()))
          .contains("is protected", "/reply/")
          .doesNotContain("\033");
      String link =
          story.lines().filter(line -> line.startsWith("http://")).findAny().orElseThrow();
      List<ProcessHandle> started = demo.process().descendants().toList();

      assertThat(Http.get(link).body())
          .contains(
              "Deploy 4.2 to production",
              "The tests pass",
              "<strong>4.2</strong>",
              "You can change these");
      Http.submit(link, "reply", "0");

      assertThat(demo.process().waitFor()).isZero();
      assertThat(Files.readString(demo.out())).contains("You approved, and #1 is in Approved.");
      assertThat(started).isNotEmpty().noneMatch(ProcessHandle::isAlive);
      assertThat(installation.data).doesNotExist();
    }
  }
}
