package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.object;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An error of JSON-RPC, as opposed to a tool's failure, which is a result. */
public final class ProtocolError extends RuntimeException {
  public static final int PARSE_ERROR = -32700;
  public static final int INVALID_REQUEST = -32600;
  public static final int UNKNOWN_METHOD = -32601;
  public static final int INVALID_PARAMETERS = -32602;
  public static final int INTERNAL_ERROR = -32603;
  public static final int HEADER_MISMATCH = -32020;
  static final int MISSING_CAPABILITY = -32021;
  static final int UNKNOWN_VERSION = -32022;

  private static final long serialVersionUID = 1;

  private final int code;
  private final transient @Nullable Object data;

  public ProtocolError(int code, String message) {
    this(code, message, null);
  }

  ProtocolError(int code, String message, @Nullable Object data) {
    super(message, null, false, false);
    this.code = code;
    this.data = data;
  }

  public int code() {
    return code;
  }

  /**
   * Returns it as the answer to a request. One whose id is not known has none, since an id may not
   * be null.
   */
  public Map<String, Object> toReply(@Nullable Object id) {
    return object(
        "jsonrpc",
        "2.0",
        "id",
        id,
        "error",
        object("code", code, "message", getMessage(), "data", data));
  }
}
