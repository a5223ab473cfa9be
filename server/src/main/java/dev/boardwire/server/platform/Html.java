package dev.boardwire.server.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.html.HtmlEscapers;
import com.google.common.io.Resources;
import com.samskivert.mustache.Mustache;
import com.samskivert.mustache.Template;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.safety.Safelist;

/** The server's own HTML templates, in which every value is escaped, and users' HTML. */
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

  /**
   * Keeps text, lists, tables, links, images and inline styles, and closes every tag. A form, a
   * style sheet or an open tag could read or hide the reply link that is put after it.
   */
  public static String clean(String html) {
    Safelist allowed =
        Safelist.relaxed().addTags("hr").addAttributes(":all", "style", "align", "dir");
    return Jsoup.clean(html, "", allowed, new Document.OutputSettings().prettyPrint(false));
  }

  public static String escape(String text) {
    return HtmlEscapers.htmlEscaper().escape(text);
  }
}
