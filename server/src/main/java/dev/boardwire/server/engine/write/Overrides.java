package dev.boardwire.server.engine.write;

import java.util.HashMap;
import java.util.Map;

/** The reasons that a request gives for going around the protection of things. */
public final class Overrides {
  private final String reason;
  private final Map<String, String> reasonsById = new HashMap<>();

  /** The reason is that of the whole request, and may be blank. */
  Overrides(String reason) {
    this.reason = reason;
  }

  /** Notes the {@code override_reason} that one item of a batch gives for the thing it is about. */
  public void note(String id, String itemReason) {
    if (!itemReason.isBlank()) {
      reasonsById.put(id, itemReason);
    }
  }

  /** Returns why the caller wants to go around a protection of a thing, or blank if they do not. */
  public String reasonFor(String id) {
    return reasonsById.getOrDefault(id, reason);
  }
}
