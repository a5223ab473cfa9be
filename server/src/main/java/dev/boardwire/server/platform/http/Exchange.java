package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.linecorp.armeria.common.AggregatedHttpRequest;
import com.linecorp.armeria.common.QueryParams;
import com.linecorp.armeria.server.ServiceRequestContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Objects;
import tools.jackson.databind.JsonNode;

/** One request that has arrived whole. What it lacks reads as the empty string. */
public final class Exchange {
  private static final int MOST_FORM_VALUES = 10_000;

  private final ServiceRequestContext context;
  private final AggregatedHttpRequest request;

  Exchange(ServiceRequestContext context, AggregatedHttpRequest request) {
    this.context = context;
    this.request = request;
  }

  public String pathParameter(String name) {
    return Objects.requireNonNullElse(context.pathParam(name), "");
  }

  public String queryParameter(String name) {
    return context.queryParams().get(name, "");
  }

  public String header(String name) {
    return request.headers().get(name, "");
  }

  /** Returns the host and port by which the client knows this server. */
  public String authority() {
    return Objects.requireNonNullElse(request.authority(), "");
  }

  /** Returns the address that the connection comes from, whatever the headers say. */
  public InetAddress peer() {
    return context.remoteAddress().getAddress();
  }

  public byte[] bytes() {
    return request.content().array();
  }

  private String text() {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes())).toString();
    } catch (CharacterCodingException exception) {
      throw Refusal.invalid("body", "is not UTF-8");
    }
  }

  public QueryParams form() {
    return QueryParams.fromQueryString(text(), MOST_FORM_VALUES);
  }

  /** Reads the body as a JSON object, whatever type it claims. An empty one has no members. */
  public JsonNode json() {
    String text = text().replaceFirst("^\uFEFF", "");
    JsonNode body = text.isBlank() ? Json.object() : Json.read("body", text);
    if (!body.isObject()) {
      throw Refusal.invalid("body", "must be a JSON object");
    }
    return body;
  }
}
