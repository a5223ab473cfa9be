package dev.boardwire.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.v1.ErrorReason;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the manual to the code. */
class ManualTest {
  private static final Path CHECKOUT = Path.of(System.getProperty("boardwire.checkout"));

  private static final String IMPORTS =
      """
      import static dev.boardwire.v1.FieldType.*;
      import dev.boardwire.client.*; import dev.boardwire.testkit.*; import dev.boardwire.v1.*;
      import java.math.BigDecimal;
      import java.nio.file.Path;
      import java.time.Duration;
      import java.time.LocalDate; import java.util.*;
      import org.junit.jupiter.api.Test; import org.junit.jupiter.api.extension.RegisterExtension;
      """;

  /** What a snippet may take as given. */
  private static final String SURROUNDINGS =
      """
      Boardwire wire, approver;
      String token, activityId, anaId, approvedId, boardId, cardId, doingId, doneId, kingdomId, laneId, otherId, queueId, reviewId, tableId;
      long revision;
      void deploy() {}
      void doTheJob(Card card) {}
      void handle(Object item) {}
      """;

  private static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.walk(CHECKOUT.resolve("docs"))) {
      return Stream.concat(
              Stream.of(CHECKOUT.resolve("README.md"), CHECKOUT.resolve("CONTRIBUTING.md")),
              docs.filter(file -> file.toString().endsWith(".md")))
          .toList();
    }
  }

  private static List<String> matches(Path page, String pattern) throws IOException {
    return Pattern.compile(pattern)
        .matcher(Files.readString(page))
        .results()
        .map(match -> match.group(1))
        .toList();
  }

  @Test
  void everyJavaSnippetCompiles(@TempDir Path classes) throws IOException {
    List<JavaFileObject> sources = new ArrayList<>();
    for (Path page : pages()) {
      for (String snippet : matches(page, "(?s)```java\n(.*?)```")) {
        String name = "Snippet" + sources.size();
        String source =
            IMPORTS
                + (snippet.startsWith("class ")
                    ? snippet
                    : "class "
                        + name
                        + " {"
                        + SURROUNDINGS
                        + "void run() throws Exception {\n"
                        + snippet
                        + "}}");
        sources.add(
            new SimpleJavaFileObject(
                URI.create("page:///" + page.getFileName() + "/" + name + ".java"),
                JavaFileObject.Kind.SOURCE) {
              @Override
              public CharSequence getCharContent(boolean ignoresErrors) {
                return source;
              }
            });
      }
    }
    DiagnosticCollector<JavaFileObject> complaints = new DiagnosticCollector<>();
    ToolProvider.getSystemJavaCompiler()
        .getTask(
            null, null, complaints, List.of("-proc:none", "-d", classes.toString()), null, sources)
        .call();

    assertThat(sources).hasSizeGreaterThan(10);
    assertThat(complaints.getDiagnostics()).isEmpty();
  }

  /** These need a framework, so they are taken from code that is run with it. */
  @Test
  void everyExcerptIsFromCodeThatIsTested() throws IOException {
    StringBuilder code = new StringBuilder();
    for (String folder :
        List.of("examples/src/spring-boot", "langchain4j/src/test", "spring-ai/src/test")) {
      try (Stream<Path> files = Files.walk(CHECKOUT.resolve("tools/" + folder))) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          code.append(Files.readString(file).replaceAll("\\s", ""));
        }
      }
    }
    List<String> excerpts = new ArrayList<>();
    for (Path page : pages()) {
      excerpts.addAll(matches(page, "(?s)```java excerpt\n(.*?)```"));
    }
    assertThat(excerpts)
        .isNotEmpty()
        .allMatch(excerpt -> code.indexOf(excerpt.replaceAll("\\s", "")) >= 0);
  }

  @Test
  void everyLinkLeadsToAPageAndAHeading() throws IOException {
    Map<Path, Set<String>> headings = new HashMap<>();
    for (Path page : pages()) {
      headings.put(
          page,
          matches(page, "(?m)^#+ (.*)").stream()
              .map(
                  heading ->
                      heading
                          .toLowerCase(Locale.ROOT)
                          .replaceAll("[^a-z0-9 _-]", "")
                          .replace(' ', '-'))
              .collect(toSet()));
    }
    List<String> broken = new ArrayList<>();
    for (Path page : pages()) {
      // What is written as code is an example, and no link.
      String prose = Files.readString(page).replaceAll("(?s)```.*?```|`[^`\\n]*`", "");
      for (String link :
          Pattern.compile("\\]\\((?!https?:)([\\w./#-]+)\\)")
              .matcher(prose)
              .results()
              .map(match -> match.group(1))
              .toList()) {
        String file = link.replaceFirst("#.*", "");
        Path target = file.isEmpty() ? page : page.resolveSibling(file).normalize();
        if (link.contains("#")
            ? !headings.getOrDefault(target, Set.of()).contains(link.substring(file.length() + 1))
            : !Files.exists(target)) {
          broken.add(CHECKOUT.relativize(page) + ": " + link);
        }
      }
    }
    assertThat(broken).isEmpty();
  }

  @Test
  void everySettingAndErrorReasonIsExplained() throws IOException {
    assertThat(
            Files.readString(CHECKOUT.resolve("docs/running.md"))
                + Files.readString(CHECKOUT.resolve("docs/brokers.md")))
        .contains(
            matches(
                    CHECKOUT.resolve(
                        "server/src/main/java/dev/boardwire/server/app/settings/SettingDefinitions.java"),
                    "new Setting<>\\(\\s*\"([a-z-]+)\"")
                .stream()
                .map(name -> name + "`")
                .toList());
    assertThat(Files.readString(CHECKOUT.resolve("docs/api.md")))
        .contains(
            ErrorReason.getDescriptor().getValues().stream()
                .skip(1)
                .map(reason -> reason.getName().replace("ERROR_REASON_", "`") + "`")
                .toList());
  }

  @Test
  void referenceIsWhatTheContractSays() throws IOException {
    Path folder = CHECKOUT.resolve("docs/reference");
    Map<String, String> pages =
        new Reference(CHECKOUT.resolve("proto/target/boardwire.dsc")).pages();
    for (Map.Entry<String, String> page : pages.entrySet()) {
      if (Boolean.getBoolean("boardwire.write-reference")) {
        Files.writeString(Files.createDirectories(folder).resolve(page.getKey()), page.getValue());
      }
      assertThat(folder.resolve(page.getKey()))
          .as("See \"Generated code\" in docs/developing.md")
          .usingCharset(UTF_8)
          .hasContent(page.getValue());
    }
    assertThat(folder.toFile().list()).containsExactlyInAnyOrderElementsOf(pages.keySet());
  }
}
