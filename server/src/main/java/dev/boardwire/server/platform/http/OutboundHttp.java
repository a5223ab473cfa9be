package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import com.google.common.net.InetAddresses;
import com.linecorp.armeria.client.ClientFactory;
import com.linecorp.armeria.client.ClientFactoryBuilder;
import com.linecorp.armeria.client.Endpoint;
import com.linecorp.armeria.client.ResponseTimeoutException;
import com.linecorp.armeria.client.ResponseTimeoutMode;
import com.linecorp.armeria.client.UnprocessedRequestException;
import com.linecorp.armeria.client.WebClient;
import com.linecorp.armeria.client.websocket.WebSocketClient;
import com.linecorp.armeria.client.websocket.WebSocketSession;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.HttpHeaders;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.RequestHeaders;
import com.linecorp.armeria.common.RequestHeadersBuilder;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.SessionProtocol;
import com.linecorp.armeria.common.SplitHttpResponse;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.netty.handler.proxy.ProxyConnectException;
import java.net.InetAddress;
import java.time.Clock;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Calls other servers, at addresses that the policy allows. It follows no redirect. */
public final class OutboundHttp implements AutoCloseable {
  public static final Map<String, String> JSON =
      Map.of("content-type", "application/json; charset=utf-8");

  private static final Duration MAX_RETRY_AFTER = Duration.ofDays(1);
  private static final int MAX_RESPONSE_BYTES = 256 * Limits.KIBIBYTE;

  /** An answer of any status. A body that is too long is cut, and one that is too slow is empty. */
  public record Response(int status, ResponseHeaders headers, String body, Duration retryAfter) {
    public boolean isSuccess() {
      return status / 100 == 2;
    }

    /** Returns the failure that the status stands for. */
    public OutboundException toFailure(String cause) {
      boolean mayPass = status >= 500 || status == 408 || status == 425 || status == 429;
      OutboundException.FailureKind kind =
          status == 410
              ? OutboundException.FailureKind.GONE
              : mayPass
                  ? OutboundException.FailureKind.TEMPORARY
                  : OutboundException.FailureKind.PERMANENT;
      String redirect = status / 100 == 3 ? ", and redirects are not followed" : "";
      return new OutboundException(
          kind,
          "It answered HTTP " + status + redirect + (cause.isEmpty() ? "" : ": " + cause),
          retryAfter);
    }

    public void requireSuccess() throws OutboundException {
      if (!isSuccess()) {
        throw toFailure("");
      }
    }
  }

  private final OutboundPolicy policy;
  private final Optional<OutboundProxy> proxy;
  private final Clock clock;
  // Made when it is first needed, which many servers never do.
  private @Nullable ClientFactory connections;

  public OutboundHttp(OutboundPolicy policy, Optional<OutboundProxy> proxy, Clock clock) {
    this.proxy = proxy;
    this.policy = policy;
    this.clock = clock;
  }

  /** Refuses an address that could never be posted to. It never repeats it, as it may be secret. */
  public void check(String field, String url) {
    Optional<String> problem = policy.problemWith(HttpUrls.require(field, url).host());
    if (problem.isPresent()) {
      throw Refusal.invalid(field, problem.get());
    }
  }

  public Response post(String url, Map<String, String> headers, String body, Duration timeout)
      throws OutboundException {
    return send(HttpMethod.POST, url, headers, body, timeout);
  }

  public Response get(String url, Map<String, String> headers, Duration timeout)
      throws OutboundException {
    return send(HttpMethod.GET, url, headers, "", timeout);
  }

  private Response send(
      HttpMethod method, String url, Map<String, String> headers, String body, Duration timeout)
      throws OutboundException {
    HttpUrls.Address target = HttpUrls.require("url", url);
    RequestHeadersBuilder request =
        RequestHeaders.builder(method, target.pathAndQuery())
            .authority(target.authority())
            .set("user-agent", "Boardwire");
    headers.forEach(request::set);
    Iterator<InetAddress> addresses = policy.resolve(target.host()).iterator();
    while (true) {
      try {
        return read(
            clientFor(target, addresses.next(), timeout)
                .execute(request.build(), HttpData.ofUtf8(body))
                .split());
      } catch (IllegalArgumentException unusable) {
        throw OutboundException.permanent("Its address has a host or a path that cannot be used");
      } catch (CompletionException failure) {
        if (!(failure.getCause() instanceof UnprocessedRequestException) || !addresses.hasNext()) {
          throw OutboundException.temporary(describe(failure, timeout));
        }
      }
    }
  }

  /** Opens a WebSocket, at a ws or wss address that the policy allows. */
  public WebSocketSession openSocket(String url, Duration timeout) throws OutboundException {
    HttpUrls.Address target =
        HttpUrls.parse(url.replaceFirst("^ws", "http"))
            .orElseThrow(() -> OutboundException.temporary("It named no address for a WebSocket"));
    try {
      return WebSocketClient.builder(
              target.isSecure() ? SessionProtocol.H1 : SessionProtocol.H1C,
              endpointOf(target, policy.resolve(target.host()).get(0)))
          .factory(connections())
          .maxFramePayloadLength(Limits.MEBIBYTE)
          .aggregateContinuation(true)
          .build()
          .connect(target.pathAndQuery(), HttpHeaders.of(":authority", target.authority()))
          .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
          .join();
    } catch (CompletionException failure) {
      throw OutboundException.temporary(describe(failure, timeout));
    }
  }

  private static Endpoint endpointOf(HttpUrls.Address target, InetAddress address) {
    String literal = InetAddresses.toAddrString(address);
    // The name is still what a certificate is checked against.
    return target.isSecure()
        ? Endpoint.of(target.host(), target.port()).withIpAddr(literal)
        : Endpoint.of(literal, target.port());
  }

  private WebClient clientFor(HttpUrls.Address target, InetAddress address, Duration timeout) {
    // Small servers stumble over an offer to upgrade to HTTP/2.
    return WebClient.builder(
            target.isSecure() ? SessionProtocol.HTTPS : SessionProtocol.H1C,
            endpointOf(target, address))
        .factory(connections())
        .responseTimeout(timeout)
        .responseTimeoutMode(ResponseTimeoutMode.FROM_START)
        .writeTimeout(timeout)
        .maxResponseLength(0)
        .build();
  }

  private synchronized ClientFactory connections() {
    if (connections == null) {
      ClientFactoryBuilder builder =
          ClientFactory.builder()
              .meterRegistry(new CompositeMeterRegistry())
              .connectTimeout(Duration.ofSeconds(5));
      proxy.ifPresent(through -> through.applyTo(builder));
      connections = builder.build();
    }
    return connections;
  }

  private Response read(SplitHttpResponse response) {
    ResponseHeaders headers = response.headers().join();
    String body =
        response
            .body()
            .range(0, MAX_RESPONSE_BYTES)
            .collectBytes()
            .handle((bytes, failure) -> failure == null ? new String(bytes, UTF_8) : "")
            .join();
    return new Response(
        headers.status().code(), headers, body, retryAfter(headers.get("retry-after", "").strip()));
  }

  private Duration retryAfter(String header) {
    try {
      Duration asked =
          header.matches("[0-9]{1,12}")
              ? Duration.ofSeconds(Long.parseLong(header))
              : Duration.between(
                  clock.instant(),
                  DateTimeFormatter.RFC_1123_DATE_TIME.parse(header, Instant::from));
      return Collections.min(List.of(asked, MAX_RETRY_AFTER));
    } catch (DateTimeException absent) {
      return Duration.ZERO;
    }
  }

  /** The library's own messages can hold the address. */
  private static String describe(CompletionException failure, Duration timeout) {
    List<Throwable> causes = Throwables.getCausalChain(failure);
    if (causes.stream().anyMatch(ResponseTimeoutException.class::isInstance)) {
      return "It did not answer in " + timeout.toSeconds() + " s";
    }
    if (causes.stream().anyMatch(SSLException.class::isInstance)) {
      return "Its TLS certificate or handshake was not accepted";
    }
    if (causes.stream().anyMatch(ProxyConnectException.class::isInstance)) {
      return "The outbound proxy refused to connect to it";
    }
    return failure.getCause() instanceof UnprocessedRequestException
        ? "It could not be connected to"
        : "It broke off without an answer";
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for idle connections to close.
  public synchronized void close() {
    if (connections != null) {
      connections.closeAsync();
    }
  }
}
