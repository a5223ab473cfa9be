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
  private static final int MOST_SECTIONS = 3;
  private static final int MOST_BUTTONS = 10;

  private SlackMessages() {}

  static ObjectNode question(ChannelMessage letter, String userId) {
    ObjectNode message = start(letter).put("unfurl_links", false).put("unfurl_media", false);
    ArrayNode blocks = message.withArrayProperty("blocks");
    if (!letter.note().isEmpty()) {
      addSections(blocks, letter.note());
    }
    addSections(blocks, letter.message());
    if (!letter.isProbe()) {
      addButtons(blocks.addObject().put("type", "actions").putArray("elements"), letter, userId);
      addContext(blocks, letter.deadline());
    }
    return message;
  }

  static ObjectNode outcome(ChannelMessage letter) {
    ObjectNode message = start(letter);
    addSections(message.withArrayProperty("blocks"), letter.message());
    addSections(message.withArrayProperty("blocks"), letter.note());
    return message;
  }

  private static ObjectNode start(ChannelMessage letter) {
    // The text is what a notification shows.
    ObjectNode message =
        Json.object()
            .put(
                "text",
                escape(
                    Texts.line(letter.heading() + ": " + letter.message(), 300),
                    SECTION_CHARACTERS))
            .put("mrkdwn", false)
            .put("parse", "none");
    addContext(message.putArray("blocks"), letter.heading());
    return message;
  }

  private static void addButtons(ArrayNode buttons, ChannelMessage letter, String userId) {
    List<String> choices = letter.choices();
    String token = letter.ways().slackToken();
    if (!choices.isEmpty()
        && choices.size() <= MOST_BUTTONS
        && choices.stream().allMatch(SlackMessages::fitsLabel)) {
      for (int index = 0; index < choices.size(); index++) {
        addButton(buttons, "choice-" + index, choices.get(index))
            .put("value", new SlackAction(token, userId, index).write());
      }
    } else if (SlackForms.canShow(letter.session())) {
      addButton(buttons, "form", "Reply")
          .put("style", "primary")
          .put("value", new SlackAction(token, userId, SlackAction.FORM).write());
    }
    addButton(buttons, "page", "Open in browser").put("url", letter.ways().pageUrl());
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
    for (int count = 0; count < MOST_SECTIONS && !rest.isBlank(); count++) {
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
