package dev.boardwire.server.platform.http;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import dev.boardwire.server.platform.Refusal;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;

/**
 * A route of the HTTP port. One for GET also serves HEAD.
 *
 * @param path may have parameters, such as {@code /channel/{id}}
 * @param handler may block, and may throw a {@code Refusal} or fail with one
 * @param onRefusal shows what went wrong
 */
public record HttpRoute(
    HttpMethod method,
    String path,
    Function<HttpExchange, CompletableFuture<HttpReply>> handler,
    Function<Refusal, AggregatedHttpResponse> onRefusal) {
  /** Returns a route whose handler has its answer when it returns. */
  public static HttpRoute of(
      HttpMethod method,
      String path,
      Function<HttpExchange, AggregatedHttpResponse> handler,
      Function<Refusal, AggregatedHttpResponse> onRefusal) {
    return new HttpRoute(
        method,
        path,
        handler.andThen(HttpReply::of).andThen(CompletableFuture::completedFuture),
        onRefusal);
  }

  /** Returns a route that sends a user's file. */
  public static HttpRoute download(
      String path,
      Function<HttpExchange, HttpDownload> handler,
      Function<Refusal, AggregatedHttpResponse> onRefusal) {
    return new HttpRoute(
        HttpMethod.GET,
        path,
        exchange -> CompletableFuture.completedFuture(handler.apply(exchange).toReply(exchange)),
        onRefusal);
  }

  /** Returns a route that sends a file which has to be made first. */
  public static HttpRoute downloadLater(
      String path, Function<HttpExchange, CompletableFuture<HttpDownload>> handler) {
    return new HttpRoute(
        HttpMethod.GET,
        path,
        exchange -> handler.apply(exchange).thenApply(file -> file.toReply(exchange)),
        JsonReplies::failure);
  }

  /** Returns a route that answers in JSON: {@code success}, and {@code data} or {@code error}. */
  public static HttpRoute json(
      HttpMethod method, String path, Function<HttpExchange, JsonNode> handler) {
    return of(method, path, handler.andThen(JsonReplies::success), JsonReplies::failure);
  }

  /** Returns its method and path. */
  public String name() {
    return method + " " + path;
  }
}
