package dev.boardwire.server.asking.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.ResponseHeadersBuilder;
import com.samskivert.mustache.Template;
import dev.boardwire.server.platform.Html;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/** The template, the style and the headers that the reply page and the reset page share. */
public final class HtmlPage {
  private static final Template TEMPLATE = Html.template("reply.html");
  private static final String STYLE = Html.resource("reply.css");
  private static final String POLICY =
      "default-src 'none'; style-src 'sha256-%s'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
          .formatted(
              Base64.getEncoder()
                  .encodeToString(Hashing.sha256().hashString(STYLE, UTF_8).asBytes()));

  private HtmlPage() {}

  public static AggregatedHttpResponse render(int status, Map<String, Object> given) {
    Map<String, Object> values = new HashMap<>(given);
    values.put("style", STYLE);
    return AggregatedHttpResponse.of(
        headers(status).contentType(MediaType.HTML_UTF_8).build(),
        HttpData.ofUtf8(TEMPLATE.execute(values)));
  }

  /** Returns a redirect, with the values of any Set-Cookie headers. */
  public static AggregatedHttpResponse redirect(String location, String... cookies) {
    return AggregatedHttpResponse.of(
        headers(303).set("location", location).add("set-cookie", cookies).build());
  }

  private static ResponseHeadersBuilder headers(int status) {
    return ResponseHeaders.builder(status)
        .set("content-security-policy", POLICY)
        .set("referrer-policy", "no-referrer")
        .set("x-robots-tag", "noindex");
  }
}
