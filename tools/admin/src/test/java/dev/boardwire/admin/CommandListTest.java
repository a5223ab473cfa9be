package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Checks that the help, the completion and the manual all know every command. */
class CommandListTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private static final Pattern CODE = Pattern.compile("`([a-z -]+)`");

  /** The launcher script runs these, and gives their help. */
  private static final Set<String> OF_LAUNCHER = Set.of("serve", "restore", "bench");

  private final Shell shell = Shell.of(server);

  @Test
  void everyCommandHasHelpAndCompletion() {
    String completion = shell.ok("completion");

    assertThat(nouns().filter(noun -> !OF_LAUNCHER.contains(noun)))
        .contains("demo", "board", "call")
        .hasSizeGreaterThan(55)
        .allSatisfy(
            noun -> {
              assertThat(shell.ok(noun, "--help")).startsWith("Usage: boardwire " + noun);
              assertThat(completion).contains("_picocli_boardwire_" + noun);
            });
    assertThat(shell.ok("card", "move", "--help")).contains("Examples:", "--to-board");
  }

  @Test
  void manualListsExactlyTheCommandsThatThereAre() throws IOException {
    String manual =
        Files.readString(Path.of(System.getProperty("boardwire.checkout"), "docs/cli.md"));
    String section = manual.substring(manual.indexOf("## Commands"), manual.indexOf("```sh"));
    List<String> listed = new ArrayList<>();
    for (String line : section.lines().toList()) {
      if (line.startsWith("|")) {
        String[] cells = line.split("\\|", -1);
        codeIn(cells[1])
            .forEach(noun -> codeIn(cells[2]).forEach(verb -> listed.add(noun + " " + verb)));
      } else {
        codeIn(line).forEach(listed::add);
      }
    }

    List<String> nouns = nouns().toList();
    List<String> real = nouns.stream().flatMap(this::commandsUnder).toList();
    assertThat(real)
        .filteredOn(command -> !listed.contains(command))
        .as("not in the manual")
        .isEmpty();
    assertThat(listed)
        .filteredOn(command -> !real.contains(command) && !nouns.contains(command))
        .as("only in the manual")
        .isEmpty();
  }

  private static Stream<String> codeIn(String markdown) {
    return CODE.matcher(markdown).results().map(match -> match.group(1));
  }

  private Stream<String> nouns() {
    return namesIn(
        shell
            .ok("--help")
            .lines()
            .dropWhile(line -> !line.equals("First steps:"))
            .takeWhile(line -> !line.startsWith("Name things")));
  }

  /** Returns the commands that start with these words, and have no verbs of their own. */
  private Stream<String> commandsUnder(String words) {
    if (OF_LAUNCHER.contains(words)) {
      return Stream.of(words);
    }
    List<String> verbs =
        namesIn(
                shell
                    .ok((words + " --help").split(" "))
                    .lines()
                    .dropWhile(line -> !line.equals("Commands:"))
                    .takeWhile(line -> !line.isBlank()))
            .toList();
    return verbs.isEmpty()
        ? Stream.of(words)
        : verbs.stream().flatMap(verb -> commandsUnder(words + " " + verb));
  }

  private static Stream<String> namesIn(Stream<String> helpLines) {
    return helpLines
        .filter(line -> line.matches("  [a-z].*"))
        .map(line -> line.strip().replaceFirst("[ ,].*", ""));
  }
}
