package dev.boardwire.server.boards.resource;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.RichText;
import tools.jackson.databind.JsonNode;

/** Checks and reads the content of epics and wiki pages. */
public final class RichTexts {
  private RichTexts() {}

  public static void check(String path, RichText content) {
    if (content.hasSlateJson()
        && !Json.read(path + ".slate_json", content.getSlateJson()).isContainer()) {
      throw Refusal.invalid(
          path + ".slate_json", "must be a list of nodes, or an object with children");
    }
  }

  /** The database cannot tell a content that has neither form from none. */
  public static <M extends Message> M withoutEmpty(M resource) {
    return ProtoFields.get(resource, "content").equals(RichText.getDefaultInstance())
        ? ProtoFields.edit(
            resource, builder -> builder.clearField(ProtoFields.named(resource, "content")))
        : resource;
  }

  public static String textOf(RichText content) {
    if (!content.hasSlateJson()) {
      return content.getMarkdown();
    }
    StringBuilder text = new StringBuilder();
    addText(Json.read("content", content.getSlateJson()), text);
    return text.toString();
  }

  /** Leaves that follow each other can be parts of one word. */
  private static void addText(JsonNode node, StringBuilder text) {
    if (node.path("text").isString()) {
      text.append(node.path("text").stringValue());
    } else if (node.isContainer()) {
      node.forEach(inner -> addText(inner, text));
      text.append('\n');
    }
  }
}
