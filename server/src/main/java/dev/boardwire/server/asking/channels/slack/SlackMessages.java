package dev.boardwire.server.asking.channels.slack;

import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Texts;
import java.util.List;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Builds Block Kit messages, within Slack's limits. Users' text is always plain, and escaped. */
final class SlackMessages {
  static final int LABEL_CHARACTERS = 75;

  private static final int SECTION_CHARACTERS = 3000;
  private static final int MAX_SECTIONS = 3;
  private static final int MAX_BUTTONS = 10;

  private SlackMessages() {}

  static ObjectNode question(ChannelMessage outgoing, String userId) {
    ObjectNode message = start(outgoing).put("unfurl_links", false).put("unfurl_media", false);
    ArrayNode blocks = message.withArrayProperty("blocks");
    if (!outgoing.note().isEmpty()) {
      addSections(blocks, outgoing.note());
    }
    addSections(blocks, outgoing.message());
    addSections(blocks, outgoing.onlyOnPage());
    if (!outgoing.isProbe()) {
      addButtons(blocks.addObject().put("type", "actions").putArray("elements"), outgoing, userId);
      addContext(blocks, outgoing.deadline());
    }
    return message;
  }

  static ObjectNode outcome(ChannelMessage outgoing) {
    ObjectNode message = start(outgoing);
    addSections(message.withArrayProperty("blocks"), outgoing.message());
    addSections(message.withArrayProperty("blocks"), outgoing.note());
    return message;
  }

  private static ObjectNode start(ChannelMessage outgoing) {
    // The text is what a notification shows.
    ObjectNode message =
        Json.object()
            .put(
                "text",
                escape(
                    Texts.line(outgoing.heading() + ": " + outgoing.message(), 300),
                    SECTION_CHARACTERS))
            .put("mrkdwn", false)
            .put("parse", "none");
    addContext(message.putArray("blocks"), outgoing.heading());
    return message;
  }

  private static void addButtons(ArrayNode buttons, ChannelMessage outgoing, String userId) {
    List<String> choices = outgoing.choices();

    if (!choices.isEmpty()
        && choices.size() <= MAX_BUTTONS
        && choices.stream().allMatch(SlackMessages::fitsLabel)) {
      for (int index = 0; index < choices.size(); index++) {
        addButton(buttons, "choice-" + index, choices.get(index))
            .put("value", SlackAction.of(outgoing, userId, index).write());
      }
      if (!outgoing.session().getIsNotice()) {
        addButton(buttons, "form", "Reply with a note")
            .put("value", SlackAction.of(outgoing, userId, SlackAction.FORM).write());
      }
    } else if (SlackForms.canShow(outgoing.session())) {
      addButton(buttons, "form", "Reply")
          .put("style", "primary")
          .put("value", SlackAction.of(outgoing, userId, SlackAction.FORM).write());
    }
    addButton(buttons, "page", "Open in browser").put("url", outgoing.replyOptions().pageUrl());
  }

  private static ObjectNode addButton(ArrayNode buttons, String id, String label) {
    return buttons
        .addObject()
        .put("type", "button")
        .put("action_id", id)
        .set("text", plain(label, LABEL_CHARACTERS));
  }

  private static void addContext(ArrayNode blocks, String text) {
    blocks
        .addObject()
        .put("type", "context")
        .putArray("elements")
        .add(plain(text, SECTION_CHARACTERS));
  }

  static void addSections(ArrayNode blocks, String text) {
    String rest = text;
    for (int count = 0; count < MAX_SECTIONS && !rest.isBlank(); count++) {
      String start = startThatFits(rest, SECTION_CHARACTERS);
      if (!start.isBlank()) {
        blocks.addObject().put("type", "section").set("text", plain(start, SECTION_CHARACTERS));
      }
      rest = rest.substring(start.length());
    }
    if (!rest.isBlank()) {
      addContext(blocks, "The rest is on the reply page.");
    }
  }

  static boolean fitsLabel(String text) {
    return startThatFits(text, LABEL_CHARACTERS).equals(text);
  }

  static ObjectNode plain(String text, int characters) {
    return Json.object()
        .put("type", "plain_text")
        .put("text", escape(text, characters))
        .put("emoji", false);
  }

  /** Escapes as much of the text as then fits. */
  static String escape(String text, int characters) {
    return escape(startThatFits(text, characters));
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
  }

  private static String startThatFits(String text, int characters) {
    int end = 0;
    for (int used = 0; end < text.length(); end = text.offsetByCodePoints(end, 1)) {
      used += escape(Character.toString(text.codePointAt(end))).length();
      if (used > characters) {
        break;
      }
    }
    return text.substring(0, end);
  }
}
