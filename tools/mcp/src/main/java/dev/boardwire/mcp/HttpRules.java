package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.membersOf;

import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the protocol's HTTP transport asks beyond JSON-RPC: headers that repeat the body, and a
 * status for each error.
 */
public final class HttpRules {
  private static final Pattern ENCODED =
      Pattern.compile(
          "=\\?base64\\?((?:[A-Za-z0-9+/]{4})*+(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?)\\?=");

  private HttpRules() {}

  /**
   * Refuses a request whose headers do not agree with it, since a proxy may have judged it by
   * those.
   *
   * @param headers gives the empty string for one that is missing
   * @throws ProtocolError if they do not
   */
  public static void check(McpRequest.Batch batch, UnaryOperator<String> headers) {
    String version = headers.apply("mcp-protocol-version").strip();
    for (McpRequest request : batch.requests()) {
      if (request.id() != null
          && (request.isStateless() || version.equals(McpRequest.STATELESS_VERSION))) {
        if (!request.version().isEmpty()) {
          requireHeader("MCP-Protocol-Version", request.version(), version);
        }
        request.requireMeta();
        requireHeader("Mcp-Method", request.method(), headers.apply("mcp-method"));
        if (request.method().matches("tools/call|tasks/(get|update|cancel)")) {
          requireHeader(
              "Mcp-Name",
              request.text(request.method().equals("tools/call") ? "name" : "taskId"),
              headers.apply("mcp-name"));
        }
      }
    }
    McpRequest.requireKnown(version);
  }

  private static void requireHeader(String name, String expected, String given) {
    Matcher encoded = ENCODED.matcher(given.strip());
    if (!expected.equals(
        encoded.matches()
            ? new String(Base64.getDecoder().decode(encoded.group(1)), StandardCharsets.UTF_8)
            : given.strip())) {
      throw new ProtocolError(
          ProtocolError.HEADER_MISMATCH,
          "The header " + name + " is missing, or differs from the body");
    }
  }

  /**
   * Returns the status of an answer. Clients of the earlier generation expect their errors under
   * 200.
   */
  public static int statusOf(McpRequest.Batch batch, Object reply) {
    Object code = membersOf(membersOf(reply).get("error")).get("code");
    return code == null || !batch.first().isStateless()
        ? 200
        : code.equals(ProtocolError.UNKNOWN_METHOD)
            ? 404
            : code.equals(ProtocolError.MISSING_CAPABILITY) ? 400 : 200;
  }
}
