package dev.boardwire.client;

import dev.boardwire.v1.Choices;
import dev.boardwire.v1.ReplyValue;
import java.util.List;

/** The values of replies, and of default answers. */
public final class Replies {
  private Replies() {}

  /** Returns free text, or one choice. */
  public static ReplyValue text(String text) {
    return ReplyValue.newBuilder().setText(text).build();
  }

  /** Returns a reply that picks several choices. */
  public static ReplyValue choices(String... chosen) {
    return ReplyValue.newBuilder()
        .setChoices(Choices.newBuilder().addAllValues(List.of(chosen)))
        .build();
  }

  /** Returns a reply to a JSON Schema. */
  public static ReplyValue json(String json) {
    return ReplyValue.newBuilder().setJson(json).build();
  }
}
