package dev.boardwire.server.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.html.HtmlEscapers;
import com.google.common.io.Resources;
import com.samskivert.mustache.Mustache;
import com.samskivert.mustache.Template;
import java.io.IOException;
import java.io.UncheckedIOException;

/** The server's own HTML templates, in which every value is escaped. */
public final class Html {
  private Html() {}

  /** Compiles a Mustache template. An empty or missing value counts as false. */
  public static Template template(String name) {
    return Mustache.compiler()
        .withEscaper(Html::escape)
        .emptyStringIsFalse(true)
        .defaultValue("")
        .compile(resource(name));
  }

  public static String resource(String name) {
    try {
      return Resources.toString(
          Resources.getResource(Html.class, "/boardwire/html/" + name), UTF_8);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  public static String escape(String text) {
    return HtmlEscapers.htmlEscaper().escape(text);
  }
}
