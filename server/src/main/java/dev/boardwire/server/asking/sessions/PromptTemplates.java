package dev.boardwire.server.asking.sessions;

import com.google.common.base.Utf8;
import dev.boardwire.server.platform.Html;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Markdown;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Template;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Fills the {{variables}} of a template. A value is only ever text: it is not searched again. */
final class PromptTemplates {
  private static final Pattern VARIABLE =
      Pattern.compile("\\{\\{ {0,8}([\\p{L}\\p{N}_.-]{1,100}) {0,8}\\}\\}");
  private static final int HTML_BYTES = 256 * Limits.KIBIBYTE;

  private PromptTemplates() {}

  static String text(Template template, boolean isMarkdown) {
    return fill(
        "template.text",
        template.getText(),
        template,
        isMarkdown ? Markdown::escape : UnaryOperator.identity(),
        Limits.MESSAGE_BYTES);
  }

  static String html(Template template) {
    String html =
        Html.clean(fill("template.html", template.getHtml(), template, Html::escape, HTML_BYTES));
    return requireFit("template.html", html, HTML_BYTES);
  }

  private static String fill(
      String field, String source, Template template, UnaryOperator<String> escape, int maxBytes) {
    StringBuilder filled = new StringBuilder();
    Matcher variable = VARIABLE.matcher(source);
    while (filled.length() <= maxBytes && variable.find()) {
      String value = template.getVariablesMap().get(variable.group(1));
      if (value == null) {
        throw Refusal.invalid(
            field, "uses the variable " + Texts.quote(variable.group(1)) + ", which has no value");
      }
      variable.appendReplacement(filled, "");
      filled.append(escape.apply(value));
    }
    return requireFit(field, variable.appendTail(filled).toString(), maxBytes);
  }

  private static String requireFit(String field, String text, int maxBytes) {
    if (Utf8.encodedLength(text) > maxBytes) {
      throw Refusal.tooLarge(field, "must be at most " + maxBytes + " bytes once it is filled in");
    }
    return text;
  }
}
