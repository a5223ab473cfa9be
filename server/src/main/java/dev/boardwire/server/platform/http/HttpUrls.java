package dev.boardwire.server.platform.http;

import com.google.common.base.CharMatcher;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Refusal;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads http and https addresses. */
public final class HttpUrls {
  // Java's own parser finds no host in a name with an underscore, as containers often have.
  private static final Pattern AUTHORITY =
      Pattern.compile("(\\[[0-9A-Fa-f:.]+\\]|[A-Za-z0-9_][A-Za-z0-9_.-]*)(?::([0-9]{1,5}))?");

  /** The parts of an address, as they are written. The path may be empty. */
  public record Address(
      boolean isSecure, String authority, String host, int port, String path, String query) {
    String pathAndQuery() {
      return (path.isEmpty() ? "/" : path) + (query.isEmpty() ? "" : "?" + query);
    }
  }

  private HttpUrls() {}

  public static Optional<Address> parse(String url) {
    URI uri;
    try {
      uri = new URI(new URI(url).toASCIIString());
    } catch (URISyntaxException exception) {
      return Optional.empty();
    }
    Matcher authority = AUTHORITY.matcher(Objects.requireNonNullElse(uri.getRawAuthority(), ""));
    if (!String.valueOf(uri.getScheme()).matches("(?i)https?")
        || !authority.matches()
        || uri.getRawFragment() != null) {
      return Optional.empty();
    }
    boolean isSecure = uri.getScheme().equalsIgnoreCase("https");
    int port =
        authority.group(2) != null ? Integer.parseInt(authority.group(2)) : isSecure ? 443 : 80;
    return Optional.of(
            new Address(
                isSecure,
                authority.group(),
                authority.group(1),
                port,
                uri.getRawPath(),
                Objects.requireNonNullElse(uri.getRawQuery(), "")))
        .filter(address -> port > 0 && port <= 65_535);
  }

  @CanIgnoreReturnValue
  public static Address require(String field, String url) {
    return parse(url)
        .orElseThrow(
            () ->
                Refusal.invalid(
                    field,
                    "must be an http or https address, with no user, password or #fragment in it"));
  }

  /** Returns a base address and a path, with one slash between them. */
  public static String join(String base, String path) {
    return CharMatcher.is('/').trimTrailingFrom(base) + "/" + path;
  }

  /** Tells whether nobody on the way could read or change what is sent there. */
  public static boolean isSafe(String url) {
    return parse(url)
        .filter(
            address ->
                address.isSecure()
                    || address.host().matches("localhost|127(\\.[0-9]{1,3}){3}|\\[::1\\]"))
        .isPresent();
  }
}
