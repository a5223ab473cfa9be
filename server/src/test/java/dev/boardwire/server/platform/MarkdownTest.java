package dev.boardwire.server.platform;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MarkdownTest {
  private static final List<String> PIECES =
      List.of(
          "<script>",
          "</p>",
          "<img src=x onerror=a()>",
          "[a](",
          "![b](",
          "javascript:a()",
          "data:text/html,x",
          "https://example.com/",
          "chart.png",
          ")",
          "\"",
          "'",
          " ",
          "\n",
          "\n\n",
          "`",
          "```x\" onclick=\"",
          "*",
          "# ",
          "> ",
          "- ",
          "|a|b|\n|-|-|\n",
          "[r]: ",
          "[r]",
          "&#106;",
          "<",
          ">",
          "\\",
          "نص");
  private static final Map<String, Markdown.LinkedFile> FILES =
      Map.of("chart.png", new Markdown.LinkedFile("token/files/0", true));

  private static String randomText(Random random) {
    return random
        .ints(random.nextInt(25), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(joining());
  }

  @Test
  void whateverIsWrittenRunsNothingAndLoadsOnlyItsOwnFiles() {
    Random random = new Random(1);
    for (int round = 0; round < 5000; round++) {
      String text = randomText(random);
      for (Element element :
          Jsoup.parseBodyFragment(Markdown.toHtml(text, FILES)).body().select("* *")) {
        assertThat(element.tagName())
            .as(text)
            .matches(
                "p|br|hr|a|img|small|span|em|strong|del|code|pre|h[3-6]|blockquote|ul|ol|li|table|thead|tbody|tr|th|td");
        element
            .attributes()
            .forEach(
                attribute ->
                    assertThat(attribute.getKey())
                        .as(text)
                        .matches("dir|href|target|rel|src|alt|class|align|start"));
        assertThat(element.attr("href"))
            .as(text)
            .matches("(?s)|token/files/0|(https?://|mailto:).*");
        assertThat(element.attr("src")).as(text).isIn("", "token/files/0");
      }
    }
  }

  @Test
  void escapedValueReadsAsItWasGiven() {
    Random random = new Random(2);
    for (int round = 0; round < 2000; round++) {
      String value = randomText(random);
      assertThat(
              Jsoup.parseBodyFragment(Markdown.toHtml("(" + Markdown.escape(value) + ")", FILES))
                  .body()
                  .wholeText()
                  .strip())
          .isEqualTo("(" + value.replace('\n', ' ') + ")");
    }
  }

  @Test
  void ordinaryValueNeedsNoEscapesAndNoneStartsAList() {
    assertThat(Markdown.escape("12.50 EUR, v4.2-rc1")).isEqualTo("12.50 EUR, v4.2-rc1");
    assertThat(
            Stream.of("- a", "1. a", "1) a", "---")
                .map(value -> Markdown.toHtml(Markdown.escape(value), FILES)))
        .allMatch(html -> html.startsWith("<p"));
  }

  static Stream<String> hostileShapes() {
    return Stream.of(
            "> ".repeat(100_000),
            "- ".repeat(100_000) + "a",
            "*a ".repeat(30_000) + "b* ".repeat(30_000),
            "![".repeat(30_000) + "](a)".repeat(30_000),
            "[r]: https://example.com/" + "a".repeat(100_000) + "\n\n" + "[r] ".repeat(50_000),
            "|a".repeat(5000) + "\n" + "|-".repeat(5000) + "\n" + "b|\n".repeat(5000))
        .map(shape -> shape + "\n\nThe end");
  }

  @ParameterizedTest(name = "shape {index}")
  @MethodSource("hostileShapes")
  void deepOrRepeatedMarkupIsShownToItsEndAndInProportion(String text) {
    String html = Markdown.toHtml(text, FILES);

    assertThat(html.substring(html.length() - 100)).contains("The end");
    assertThat(html.length()).isLessThan(2 * Limits.MEBIBYTE + 10 * text.length());
  }
}
