package dev.boardwire.server.platform;

import java.util.Locale;
import java.util.regex.Pattern;

/** Judges the addresses that users give, which clients will show as links. */
public final class UrlValidator {
  private static final Pattern ABSOLUTE =
      Pattern.compile("(?i)(?!javascript:|vbscript:|data:)[a-z][a-z0-9+.-]*:\\P{Cc}+");

  private UrlValidator() {}

  /** Tells whether it is absolute, and of a scheme that runs no code in a browser. */
  public static boolean isSafe(String url) {
    return ABSOLUTE.matcher(url).matches();
  }

  public static boolean isWeb(String url) {
    String start = Texts.cut(url, 8).toLowerCase(Locale.ROOT);
    return isSafe(url) && (start.startsWith("http://") || start.startsWith("https://"));
  }

  /** Refuses an address that is neither empty nor of the web. */
  public static void requireWeb(String field, String url) {
    if (!url.isEmpty() && !isWeb(url)) {
      throw Refusal.invalid(field, "must be an http or https address");
    }
  }
}
