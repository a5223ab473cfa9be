package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.linecorp.armeria.common.AggregatedHttpRequest;
import com.linecorp.armeria.common.QueryParams;
import com.linecorp.armeria.server.ServiceRequestContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.Caller;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Objects;
import tools.jackson.databind.JsonNode;

/** An HTTP request that has arrived whole. What it lacks reads as the empty string. */
public final class HttpExchange {
  private static final int MAX_FORM_VALUES = 10_000;

  private final ServiceRequestContext context;
  private final AggregatedHttpRequest request;
  private final RateLimiter limits;

  HttpExchange(ServiceRequestContext context, AggregatedHttpRequest request, RateLimiter limits) {
    this.limits = limits;
    this.context = context;
    this.request = request;
  }

  /** Counts the request against its caller's rate limit, or refuses it. */
  public void admit(Caller caller) {
    if (limits.isStranger(caller.memberId(), caller.expireTime())) {
      admitAnonymous(caller.rpc().name());
    } else {
      limits
          .takeFor(caller.memberId(), caller.rpc().name(), caller.rpc().isWrite())
          .ifPresent(this::note);
    }
  }

  /**
   * Counts the request against its address's rate limit, as the RPC that it stands for if it names
   * one.
   */
  public void admitAnonymous(String method) {
    limits
        .takeAnonymous(method, peer(), request.headers().getAll("x-forwarded-for"))
        .ifPresent(this::note);
  }

  private void note(RateAllowance quota) {
    quota.describe(context::setAdditionalResponseHeader);
    if (quota.isRefused()) {
      throw quota.toRefusal();
    }
  }

  ServiceRequestContext context() {
    return context;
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

  public String cookie(String name) {
    return request.headers().cookies().stream()
        .filter(cookie -> cookie.name().equals(name))
        .map(cookie -> cookie.value())
        .findFirst()
        .orElse("");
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

  private static String text(byte[] bytes) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException exception) {
      throw Refusal.invalid("body", "is not UTF-8");
    }
  }

  public QueryParams form() {
    // The parser drops what comes after its limit.
    QueryParams values = QueryParams.fromQueryString(text(bytes()), MAX_FORM_VALUES + 1);
    if (values.size() > MAX_FORM_VALUES) {
      throw Refusal.overLimit("A form can have at most %,d values".formatted(MAX_FORM_VALUES));
    }
    return values;
  }

  /** Reads the body as a JSON object, whatever type it claims. An empty one has no members. */
  public JsonNode json() {
    return objectIn(bytes());
  }

  static JsonNode objectIn(byte[] bytes) {
    String text = text(bytes).replaceFirst("^\uFEFF", "");
    JsonNode body = text.isBlank() ? Json.object() : Json.read("body", text);
    if (!body.isObject()) {
      throw Refusal.invalid("body", "must be a JSON object");
    }
    return body;
  }

  /** Returns the body, which must be UTF-8. */
  public String text() {
    return text(bytes());
  }

  /**
   * Lifts the time limit for an answer, and says what to do when the exchange ends, as it does if
   * the client goes.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It only tidies up.
  public void outlastTimeout(Runnable atEnd) {
    context.clearRequestTimeout();
    context.log().whenComplete().thenRun(atEnd);
  }
}
