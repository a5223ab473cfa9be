package dev.boardwire.server.boards.wiki;

import static java.util.stream.Collectors.joining;

import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.UrlValidator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/**
 * Writes a Slate document as Markdown. Slate leaves the names of elements to each editor, so the
 * common ones are known, and any other keeps its text.
 */
final class SlateMarkdown {
  private static final Pattern SPECIAL = Pattern.compile("[\\\\`*_\\[\\]<>#~|&]");
  private static final List<String> LEVELS = List.of("one", "two", "three", "four", "five", "six");

  private SlateMarkdown() {}

  static String of(JsonNode document) {
    return (document.isArray() ? blocks(document) : block(document)) + "\n";
  }

  private static String blocks(JsonNode nodes) {
    return nodes.valueStream().map(SlateMarkdown::block).collect(joining("\n\n"));
  }

  private static String typeOf(JsonNode node) {
    return node.path("type").isString()
        ? node.path("type").stringValue().toLowerCase(Locale.ROOT).replaceAll("[-_]", "")
        : "";
  }

  private static String block(JsonNode node) {
    JsonNode children = node.path("children");
    String type = typeOf(node);
    for (int level = 1; level <= LEVELS.size(); level++) {
      if (type.equals("h" + level)
          || type.equals("heading" + LEVELS.get(level - 1))
          || (type.equals("heading") && node.path("level").asInt(1) == level)) {
        return "#".repeat(level) + " " + contentOf(node);
      }
    }
    return switch (type) {
      case "blockquote", "quote" -> "> " + contentOf(node).replace("\n", "\n> ");
      case "codeblock", "code" ->
          fenced(
              children
                  .valueStream()
                  .map(SlateMarkdown::plain)
                  .collect(joining(children.path(0).has("text") ? "" : "\n")));
      case "bulletedlist", "ul" -> items(children, "- ");
      case "numberedlist", "ol" -> items(children, "1. ");
      case "checklistitem" ->
          (node.path("checked").asBoolean(false) ? "- [x] " : "- [ ] ") + contentOf(node);
      case "hr", "divider" -> "***";
      case "image", "img", "link", "a" -> inline(node);
      default -> node.has("text") ? inline(node) : contentOf(node);
    };
  }

  private static String items(JsonNode items, String mark) {
    return items
        .valueStream()
        .map(item -> mark + block(item).replace("\n", "\n" + " ".repeat(mark.length())))
        .collect(joining("\n"));
  }

  private static String contentOf(JsonNode element) {
    JsonNode children = element.path("children");
    return children.valueStream().anyMatch(child -> child.has("text"))
        ? children.valueStream().map(SlateMarkdown::inline).collect(joining())
        : blocks(children);
  }

  private static String inline(JsonNode node) {
    if (!node.has("text")) {
      String url = node.path("url").isString() ? node.path("url").stringValue() : "";
      return UrlValidator.isSafe(url)
          ? (typeOf(node).startsWith("im") ? "![" : "[")
              + contentOf(node)
              + "](<"
              + url.replace("<", "%3C").replace(">", "%3E")
              + ">)"
          : contentOf(node);
    }
    String whole = plain(node);
    String core = whole.strip();
    if (core.isEmpty()) {
      return whole;
    }
    String text =
        node.path("code").asBoolean(false)
            ? (core.contains("`") ? "`` " + core + " ``" : "`" + core + "`")
            : SPECIAL.matcher(core).replaceAll("\\\\$0");
    for (Map.Entry<String, String> mark :
        List.of(
            Map.entry("italic", "*"), Map.entry("bold", "**"), Map.entry("strikethrough", "~~"))) {
      text =
          node.path(mark.getKey()).asBoolean(false)
              ? mark.getValue() + text + mark.getValue()
              : text;
    }
    // A mark next to a space would not count.
    int start = whole.indexOf(core);
    return whole.substring(0, start) + text + whole.substring(start + core.length());
  }

  private static String plain(JsonNode node) {
    return node.has("text")
        ? Json.toWords(node.path("text"))
        : node.path("children").valueStream().map(SlateMarkdown::plain).collect(joining());
  }

  private static String fenced(String code) {
    String fence =
        "`"
            .repeat(
                Math.max(
                    3,
                    1
                        + Pattern.compile("`+")
                            .matcher(code)
                            .results()
                            .mapToInt(run -> run.end() - run.start())
                            .max()
                            .orElse(0)));
    return fence + "\n" + code + "\n" + fence;
  }
}
