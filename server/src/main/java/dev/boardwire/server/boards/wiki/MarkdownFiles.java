package dev.boardwire.server.boards.wiki;

import com.google.common.base.Splitter;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.v1.ImportWikiPageRequest;
import dev.boardwire.v1.RichText;
import dev.boardwire.v1.WikiPage;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.dataformat.yaml.YAMLMapper;
import tools.jackson.dataformat.yaml.YAMLWriteFeature;

/** Reads and writes a wiki page as Markdown with YAML front matter. */
final class MarkdownFiles {
  private static final YAMLMapper YAML =
      YAMLMapper.builder().disable(YAMLWriteFeature.SPLIT_LINES).build();
  private static final Pattern FRONT_MATTER =
      Pattern.compile(
          "\\A\\s*---[ \\t]*\\n(.{0,32768}?)^(?:---|\\.\\.\\.)[ \\t]*(?:\\n\\n?|\\z)",
          Pattern.DOTALL | Pattern.MULTILINE | Pattern.UNIX_LINES);
  private static final Pattern HEADING = Pattern.compile("\\A\\s*#[ \\t]+(.+)");
  private static final Pattern KEY = Pattern.compile("(?m)^[ \\t]*[\\w\"'-]+\\s*:");

  private MarkdownFiles() {}

  static String write(WikiPage page) {
    ObjectNode front =
        Json.object()
            .put("title", page.getName())
            .put("slug", page.getSlug())
            .put("summary", page.getSummary())
            .put("category", page.getCategory())
            .set("tags", Json.array(page.getTagsList()));
    front.removeIf(value -> value.isArray() ? value.isEmpty() : value.stringValue().isEmpty());
    RichText content = page.getContent();
    return YAML.writeValueAsString(front)
        + "---\n\n"
        + (content.hasSlateJson()
            ? SlateMarkdown.of(Json.read("content", content.getSlateJson()))
            : content.getMarkdown());
  }

  static WikiPage read(ImportWikiPageRequest request, Consumer<String> warnings) {
    String text = request.getMarkdown().replaceFirst("^\uFEFF", "").replaceAll("\\r\\n?", "\n");
    WikiPage.Builder page = WikiPage.newBuilder().setBoardId(request.getBoardId());
    Matcher front = FRONT_MATTER.matcher(text);
    // Without a key, the dashes are two rules with text between them.
    if (front.find()
        && (front.group(1).isBlank()
            || KEY.matcher(front.group(1).stripLeading()).lookingAt()
            || (front.group(1).startsWith("#") && KEY.matcher(front.group(1)).find()))) {
      parse(front.group(1)).forEachEntry((key, value) -> take(page, key, value, warnings));
      text = text.substring(front.end());
    }
    Matcher heading = HEADING.matcher(text);
    if (page.getName().isBlank()) {
      page.setName(heading.find() ? Texts.line(heading.group(1), 200) : request.getName());
    }
    if (!text.isEmpty()) {
      page.getContentBuilder().setMarkdown(text);
    }
    try {
      Texts.require("name", page.getName());
      MessageValidator.check(page.build());
    } catch (Refusal misfit) {
      throw Refusal.badFile("The page's " + misfit.getMessage());
    }
    return page.build();
  }

  private static JsonNode parse(String yaml) {
    try {
      return YAML.readTree(yaml);
    } catch (JacksonException damaged) {
      var place = damaged.getLocation();
      throw Refusal.badFile(
          "The front matter is not YAML"
              + (place == null || place.getLineNr() < 1
                  ? ""
                  : " near line " + (place.getLineNr() + 1))
              + ". A value with a colon in it needs quotes");
    }
  }

  private static void take(
      WikiPage.Builder page, String key, JsonNode value, Consumer<String> warnings) {
    List<String> items =
        (value.isArray() ? value.valueStream() : Stream.of(value))
            .filter(item -> !item.isNull())
            .map(Json::toWords)
            .toList();
    String text = String.join(", ", items);
    switch (key.toLowerCase(Locale.ROOT)) {
      case "title", "name" -> page.setName(text);
      case "slug" -> page.setSlug(text);
      case "summary", "description" -> page.setSummary(text);
      case "category", "categories" -> page.setCategory(text);
      case "tags" -> page.addAllTags(value.isArray() ? items : Splitter.on(',').splitToList(text));
      default -> warnings.accept("The front matter's " + Texts.quote(key) + " was left out.");
    }
  }
}
