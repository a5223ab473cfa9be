package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.membersOf;
import static dev.boardwire.client.JsonText.object;

import dev.boardwire.client.JsonText;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One message from a client. It is of either generation of the protocol: the one that begins with
 * {@code initialize}, or the stateless one in which each request names its version.
 *
 * @param id null for a notification
 */
public record McpRequest(@Nullable Object id, String method, Map<String, Object> parameters) {
  public static final String STATELESS_VERSION = "2026-07-28";
  static final List<String> EARLIER_VERSIONS =
      List.of("2025-11-25", "2025-06-18", "2025-03-26", "2024-11-05");
  static final String META = "io.modelcontextprotocol/";

  private static final int MAX_BATCH = 100;

  /**
   * Reads a message, or a batch of them, which 2025-03-26 allows.
   *
   * @throws ProtocolError if it is neither
   */
  public static Batch parse(String text) {
    Object json;
    try {
      json = JsonText.parse(text.replaceFirst("^\uFEFF", ""));
    } catch (IllegalArgumentException unreadable) {
      throw new ProtocolError(ProtocolError.PARSE_ERROR, String.valueOf(unreadable.getMessage()));
    }
    if (json instanceof List<?> items && !items.isEmpty() && items.size() <= MAX_BATCH) {
      return new Batch(items.stream().map(McpRequest::of).toList(), true);
    }
    return new Batch(List.of(of(json)), false);
  }

  /**
   * The messages that came together, and whether they were in an array, as their answers must then
   * be.
   */
  public record Batch(List<McpRequest> requests, boolean isArray) {
    public McpRequest first() {
      return requests.get(0);
    }

    public boolean callsATool() {
      return requests.stream()
          .anyMatch(request -> request.id() != null && request.method().equals("tools/call"));
    }
  }

  private static McpRequest of(@Nullable Object json) {
    Map<String, Object> message = membersOf(json);
    Object id = message.get("id");
    if (message.containsKey("id") && !(id instanceof String || id instanceof BigDecimal)) {
      throw new ProtocolError(ProtocolError.INVALID_REQUEST, "An id is a string or a number");
    }
    if (id == null && textOf(message.get("method")).isEmpty()) {
      throw new ProtocolError(
          ProtocolError.INVALID_REQUEST, "A request is an object with a method");
    }
    return new McpRequest(id, textOf(message.get("method")), membersOf(message.get("params")));
  }

  private static String textOf(@Nullable Object value) {
    return value instanceof String text ? text : "";
  }

  static List<String> versions() {
    return Stream.concat(Stream.of(STATELESS_VERSION), EARLIER_VERSIONS.stream()).toList();
  }

  /** Returns a parameter that is a string, or else the empty one. */
  public String text(String name) {
    return textOf(parameters.get(name));
  }

  Map<String, Object> meta() {
    return membersOf(parameters.get("_meta"));
  }

  /** Returns the version that it names, or the empty string. */
  String version() {
    return textOf(meta().get(META + "protocolVersion"));
  }

  boolean isStateless() {
    return method.equals("server/discover")
        || meta().containsKey(META + "clientCapabilities")
        || !(version().isEmpty() || EARLIER_VERSIONS.contains(version()));
  }

  boolean takesTasks() {
    return membersOf(membersOf(meta().get(META + "clientCapabilities")).get("extensions"))
        .containsKey(QuestionTasks.EXTENSION);
  }

  static void requireKnown(String version) {
    if (!version.isEmpty() && !versions().contains(version)) {
      throw new ProtocolError(
          ProtocolError.UNKNOWN_VERSION,
          "That version of the protocol is not supported",
          object("supported", versions(), "requested", version));
    }
  }

  /** Refuses a stateless request that does not say what it must. */
  void requireMeta() {
    requireKnown(version());
    if (version().isEmpty() || !(meta().get(META + "clientCapabilities") instanceof Map<?, ?>)) {
      throw new ProtocolError(
          ProtocolError.INVALID_PARAMETERS,
          "_meta must have %1$sprotocolVersion and %1$sclientCapabilities".formatted(META));
    }
  }
}
