package dev.boardwire.server.workflows.packs;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.MessageValidator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Says where in a pack something is wrong. */
final class PackErrors {
  private PackErrors() {}

  @CanIgnoreReturnValue
  static <T> T within(String noun, String name, Supplier<T> work) {
    try {
      Texts.require("name", name);
      return work.get();
    } catch (Refusal refusal) {
      throw new Refusal(
          refusal.reason(),
          "In the %s %s: %s".formatted(noun, Texts.quote(name), refusal.getMessage()));
    }
  }

  /** Holds a part of a pack, once it has ids in place of names, to the contract. */
  static <M extends Message> M valid(M message) {
    MessageValidator.check(message);
    return message;
  }

  /** Returns the one thing of a name, if there is one. */
  static Optional<String> only(List<String> ids) {
    if (ids.size() > 1) {
      throw Refusal.invalid("name", "is that of several that you can see. Rename the others");
    }
    return ids.stream().findAny();
  }
}
