package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Projects as users have them, which pin no version of any library for Boardwire's sake. */
@EnabledIfSystemProperty(
    named = "boardwire.installed",
    matches = "true",
    disabledReason = "It needs the libraries installed, as ./check has them")
@Timeout(value = 6, unit = TimeUnit.MINUTES)
class OutsideProjectsTest {
  private static final Path OWN_TESTS =
      Installation.CHECKOUT.resolve("tools/dist/src/test/outside");

  @TempDir Path folder;

  private void add(Path file, String place) throws IOException {
    Path copy = folder.resolve("project").resolve(place);
    Files.createDirectories(copy.getParent());
    Files.copy(file, copy);
  }

  private void editPom(String old, String now) throws IOException {
    Path pom = folder.resolve("project/pom.xml");
    assertThat(Files.readString(pom)).contains(old);
    Files.writeString(pom, Files.readString(pom).replace(old, now));
  }

  private Installation.Result test() throws Exception {
    try (Installation shell = new Installation(folder, folder.resolve("unused"))) {
      shell.variables.put("MAVEN_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
      return shell
          .startProgram(
              folder.resolve("project"),
              "mvn",
              "--batch-mode",
              "--no-transfer-progress",
              "-DargLine=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
              "test")
          .finish();
    }
  }

  @Test
  void plainProjectRunsTheKitAndIsShownWhyTheServerFailed() throws Exception {
    add(Installation.CHECKOUT.resolve("tools/dist/src/test/outside-pom.xml"), "pom.xml");
    add(OWN_TESTS.resolve("KitTest.java"), "src/test/java/com/example/KitTest.java");
    editPom(
        "<!-- dependency -->",
        "<dependency><groupId>dev.boardwire</groupId><artifactId>boardwire-testkit</artifactId><version>0.1.0-SNAPSHOT</version><scope>test</scope></dependency>");

    assertThat(test().out())
        .contains("Tests run: 2, Failures: 0, Errors: 1", "KitTest.serverFails")
        .containsSubsequence(
            "The server failed", "Suppressed", "relation \"labels\" does not exist");
  }

  @ParameterizedTest
  @ValueSource(strings = {"3.5.16", "4.1.3"})
  void springBootRunsTheExample(String version) throws Exception {
    Path example = Installation.CHECKOUT.resolve("tools/examples/src/spring-boot");
    try (Stream<Path> files = Files.walk(example)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        add(file, example.relativize(file).toString());
      }
    }
    add(OWN_TESTS.resolve("StarterTest.java"), "src/test/java/com/example/StarterTest.java");
    editPom("<version>4.1.3<", "<version>" + version + "<");

    assertThat(test().out()).contains("Tests run: 2, Failures: 0, Errors: 0", "BUILD SUCCESS");
  }
}
