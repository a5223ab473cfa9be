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

  public static ReplyValue choices(String... chosen) {
    return ReplyValue.newBuilder()
        .setChoices(Choices.newBuilder().addAllValues(List.of(chosen)))
        .build();
  }

  public static ReplyValue json(String json) {
    return ReplyValue.newBuilder().setJson(json).build();
  }
}
