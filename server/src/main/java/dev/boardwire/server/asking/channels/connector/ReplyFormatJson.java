package dev.boardwire.server.asking.channels.connector;

import dev.boardwire.server.platform.Json;
import dev.boardwire.v1.ReplyFormat;
import tools.jackson.databind.node.ObjectNode;

/** Tells a program what counts as a valid reply. */
public final class ReplyFormatJson {
  private ReplyFormatJson() {}

  public static void addTo(ObjectNode question, ReplyFormat format) {
    switch (format.getKindCase()) {
      case ONE_OF -> question.set("choices", Json.array(format.getOneOf().getValuesList()));
      case SOME_OF ->
          question
              .put("multiple", true)
              .set("choices", Json.array(format.getSomeOf().getValuesList()));
      case SCHEMA -> question.set("schema", Json.read("schema", format.getSchema().getJson()));
      case KIND_NOT_SET -> {}
    }
  }
}
