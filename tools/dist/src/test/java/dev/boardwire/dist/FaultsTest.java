package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One fault of each kind, from {@code boardwire bench faults}. */
class FaultsTest {
  @Test
  @Timeout(value = 8, unit = TimeUnit.MINUTES)
  void nothingIsLostRepeatedOrReordered(@TempDir Path folder) throws Exception {
    String bench = Installation.CHECKOUT + "/tools/bench/target/";
    try (Installation installed = new Installation(folder)) {
      String report =
          installed
              .startProgram(
                  folder,
                  System.getProperty("java.home") + "/bin/java",
                  "-XX:TieredStopAtLevel=1",
                  "-Dboardwire.launcher=" + Installation.LAUNCHER,
                  "-cp",
                  bench + "classes:" + bench + "lib/*",
                  "dev.boardwire.bench.faults.FaultsCommand",
                  "--seconds",
                  "0")
              .succeed();

      assertThat(report)
          .contains(
              "Every check holds",
              "kill node",
              "crash postgres",
              "promote standby",
              "rolling restart");
    }
  }
}
