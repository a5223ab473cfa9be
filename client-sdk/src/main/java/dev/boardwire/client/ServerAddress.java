package dev.boardwire.client;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where one node's gRPC port is. */
record ServerAddress(String host, int port, boolean secure) {
  private static final int DEFAULT_PORT = 7420;
  private static final Pattern URL =
      Pattern.compile(
          "(?:(grpcs?|https?)://)?(\\[[0-9A-Fa-f:.]+\\]|[A-Za-z0-9][A-Za-z0-9.-]*)(?::([0-9]{1,5}))?/?");

  static final ServerAddress DEFAULT = new ServerAddress("127.0.0.1", DEFAULT_PORT, false);

  static ServerAddress parse(String url) {
    Matcher parts = URL.matcher(url.strip());
    if (!parts.matches() || (parts.group(3) != null && Integer.parseInt(parts.group(3)) > 65_535)) {
      throw new IllegalArgumentException(
          "The server's address must look like grpc://HOST:PORT, or grpcs://HOST:PORT for TLS");
    }
    boolean secure = parts.group(1) != null && parts.group(1).endsWith("s");
    int port =
        parts.group(3) != null ? Integer.parseInt(parts.group(3)) : secure ? 443 : DEFAULT_PORT;
    return new ServerAddress(parts.group(2), port, secure);
  }

  boolean isLoopback() {
    return host.matches("localhost|127(\\.[0-9]{1,3}){3}|\\[(::1|0:0:0:0:0:0:0:1)\\]");
  }

  @Override
  public String toString() {
    return host + ":" + port;
  }
}
