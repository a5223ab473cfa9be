package dev.boardwire.server.platform.http;

import com.google.common.base.Suppliers;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.server.HttpService;
import com.linecorp.armeria.server.ServerBuilder;
import dev.boardwire.server.platform.Html;
import dev.boardwire.server.platform.Json;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** The page on which people read the contract and try its RPCs. */
final class ApiExplorer {
  /** People paste tokens here, so the page may talk to no other host. */
  private static final String POLICY =
      "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private ApiExplorer() {}

  /** Adds the page and what it loads. Each is read only when someone first looks. */
  static void addTo(ServerBuilder server, String prefix) {
    String base = prefix + "/explorer";
    // Relative, and so right behind any proxy.
    server.service(base, (context, request) -> HttpResponse.ofRedirect("explorer/"));
    server.service(base + "/", serving(MediaType.HTML_UTF_8, () -> Html.resource("explorer.html")));
    server.service(
        base + "/explorer.css", serving(MediaType.CSS_UTF_8, () -> Html.resource("explorer.css")));
    server.service(
        base + "/explorer.js",
        serving(MediaType.JAVASCRIPT_UTF_8, () -> Html.resource("explorer.js")));
    server.service(
        base + "/contract.json",
        serving(MediaType.JSON_UTF_8, () -> Json.write(ContractOutline.toJson())));
  }

  private static HttpService serving(MediaType type, Supplier<String> content) {
    Supplier<HttpData> bytes = Suppliers.memoize(() -> HttpData.ofUtf8(content.get()));
    return (context, request) ->
        HttpResponse.of(
            CompletableFuture.supplyAsync(
                () ->
                    HttpResponse.of(
                        ResponseHeaders.builder(HttpStatus.OK)
                            .contentType(type)
                            .set("content-security-policy", POLICY)
                            .build(),
                        bytes.get()),
                context.blockingTaskExecutor()));
  }
}
