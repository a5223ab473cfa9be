package dev.boardwire.server.platform;

import com.google.common.collect.ImmutableMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.commonmark.Extension;
import org.commonmark.ext.autolink.AutolinkExtension;
import org.commonmark.ext.gfm.strikethrough.StrikethroughExtension;
import org.commonmark.ext.gfm.tables.TableCell;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.node.BlockQuote;
import org.commonmark.node.Heading;
import org.commonmark.node.HtmlBlock;
import org.commonmark.node.Image;
import org.commonmark.node.Link;
import org.commonmark.node.ListItem;
import org.commonmark.node.Node;
import org.commonmark.node.Paragraph;
import org.commonmark.node.Text;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.NodeRenderer;
import org.commonmark.renderer.html.HtmlNodeRendererContext;
import org.commonmark.renderer.html.HtmlRenderer;
import org.commonmark.renderer.html.HtmlWriter;

/**
 * Renders users' Markdown as HTML that runs nothing and loads nothing from elsewhere. HTML in it
 * stays text, and each paragraph takes its own direction.
 */
public final class Markdown {
  /** A file that a link or a picture can name. */
  public record LinkedFile(String url, boolean isPicture) {}

  private static final int MAX_NESTING = 20;
  private static final int MAX_TABLE_CELLS = 20_000;

  /** References can repeat one long address without end. Past this much, links are only text. */
  private static final int MAX_ADDRESS_CHARACTERS = Limits.MEBIBYTE;

  /** What a link takes in HTML beside its address. */
  private static final int TAG_CHARACTERS = 60;

  private static final Pattern SAFE_ADDRESS = Pattern.compile("(?is)(https?://|mailto:).+");

  /** What can be markup: anywhere, or at the start of a line. */
  private static final Pattern MARKUP =
      Pattern.compile("[\\\\`*_\\[\\]()<>&~|#]|(?<=^ {0,3})[-+=]|(?<=^ {0,3}[0-9]{1,9})\\.(?= |$)");

  private static final List<Extension> EXTENSIONS =
      List.of(
          AutolinkExtension.create(),
          StrikethroughExtension.create(),
          TablesExtension.builder().maxCells(MAX_TABLE_CELLS).build());
  private static final Parser PARSER = parserWith(EXTENSIONS);
  private static final Parser PLAIN_PARSER = parserWith(List.of());

  private Markdown() {}

  /** Returns a value as Markdown that shows it as it is, on one line. */
  public static String escape(String text) {
    return MARKUP.matcher(text.replaceAll("\\R", " ")).replaceAll("\\\\$0");
  }

  /** Tells whether an address can be made a link, since following it runs nothing. */
  public static boolean isSafeAddress(String address) {
    return SAFE_ADDRESS.matcher(address).matches();
  }

  /**
   * Renders a text, in which an address that is the name of one of the files leads to that file.
   */
  public static String toHtml(String markdown, Map<String, LinkedFile> filesByName) {
    return HtmlRenderer.builder()
        .extensions(EXTENSIONS)
        .escapeHtml(true)
        .softbreak("<br>")
        .attributeProviderFactory(
            context -> (node, tag, attributes) -> addDirection(node, attributes))
        .nodeRendererFactory(context -> new SafeRenderer(context, filesByName))
        .build()
        .render(parse(markdown));
  }

  private static Parser parserWith(List<Extension> extensions) {
    return Parser.builder()
        .extensions(extensions)
        .maxOpenBlockParsers(MAX_NESTING)
        .maxInlineNesting(MAX_NESTING)
        .build();
  }

  /** A table with too many cells is shown whole, as the lines that it was written in. */
  private static Node parse(String markdown) {
    try {
      return PARSER.parse(markdown);
    } catch (IllegalArgumentException tooManyCells) {
      return PLAIN_PARSER.parse(markdown);
    }
  }

  /**
   * An item or a quotation takes its direction from its first paragraph, if that has none of its
   * own.
   */
  private static void addDirection(Node node, Map<String, String> attributes) {
    boolean leadsItsParent =
        node.getPrevious() == null
            && (node.getParent() instanceof ListItem || node.getParent() instanceof BlockQuote);
    if ((node instanceof Paragraph && !leadsItsParent)
        || node instanceof ListItem
        || node instanceof BlockQuote
        || node instanceof TableCell
        || node instanceof HtmlBlock) {
      attributes.put("dir", "auto");
    }
  }

  /** Renders links and pictures, and puts headings below those of the page. */
  private static final class SafeRenderer implements NodeRenderer {
    private final HtmlNodeRendererContext context;
    private final HtmlWriter html;
    private final Map<String, LinkedFile> filesByName;
    private long addressCharacters;

    SafeRenderer(HtmlNodeRendererContext context, Map<String, LinkedFile> filesByName) {
      this.context = context;
      this.filesByName = filesByName;
      html = context.getWriter();
    }

    @Override
    public Set<Class<? extends Node>> getNodeTypes() {
      return Set.of(Link.class, Image.class, Heading.class);
    }

    @Override
    public void render(Node node) {
      if (node instanceof Heading heading) {
        wrap("h" + Math.min(6, heading.getLevel() + 2), Map.of("dir", "auto"), node);
      } else {
        renderLink(
            node,
            node instanceof Image image ? image.getDestination() : ((Link) node).getDestination());
      }
    }

    private void renderLink(Node node, String address) {
      LinkedFile file = filesByName.get(address);
      addressCharacters +=
          TAG_CHARACTERS + address.length() + (file == null ? 0 : file.url().length());
      if (addressCharacters > MAX_ADDRESS_CHARACTERS) {
        renderChildren(node);
        return;
      }
      if (file != null && file.isPicture() && node instanceof Image) {
        html.tag("img", ImmutableMap.of("src", file.url(), "alt", address), true);
        wrap("small", Map.of(), node);
      } else if (file != null || isSafeAddress(address)) {
        // A picture from elsewhere would tell its host who reads this, and could change afterwards.
        html.tag(
            "a",
            ImmutableMap.of(
                "href",
                file == null ? address : file.url(),
                "target",
                "_blank",
                "rel",
                "noopener noreferrer"));
        if (node.getFirstChild() == null) {
          html.text(address);
        }
        renderChildren(node);
        html.tag("/a");
      } else {
        renderChildren(node);
        boolean showsAddress =
            node.getFirstChild() instanceof Text text && text.getLiteral().equals(address);
        html.text(showsAddress ? "" : " (" + address + ")");
      }
    }

    private void wrap(String tag, Map<String, String> attributes, Node node) {
      html.tag(tag, attributes);
      renderChildren(node);
      html.tag("/" + tag);
    }

    private void renderChildren(Node node) {
      for (Node child = node.getFirstChild(); child != null; child = child.getNext()) {
        context.render(child);
      }
    }
  }
}
