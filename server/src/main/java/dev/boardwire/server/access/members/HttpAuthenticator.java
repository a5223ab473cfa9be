package dev.boardwire.server.access.members;

import com.google.common.base.Splitter;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.IpRange;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.ErrorReason;
import io.grpc.MethodDescriptor;
import java.util.List;
import java.util.Optional;

/** Tells who is calling a route of the HTTP port. */
public final class HttpAuthenticator {
  /**
   * A browser sends the first two, and so a page cannot use its visitor's network. A proxy adds the
   * others, and its own address says nothing of its client's.
   */
  private static final List<String> SECOND_HAND =
      List.of("origin", "sec-fetch-site", "forwarded", "x-forwarded-for", "x-real-ip");

  /** A service account that requests with no token act as, if they come from these networks. */
  public record Trust(NamedAccount account, List<IpRange> networks) {
    public static Trust parse(String text) {
      List<String> parts = Splitter.on('@').limit(2).splitToList(text);
      if (parts.size() < 2) {
        throw new IllegalArgumentException(
            "must be a service account's handle and networks, such as legacy@10.0.0.0/8");
      }
      return new Trust(NamedAccount.parse(parts.get(0)), IpRange.parseAll(parts.get(1)));
    }
  }

  private final Authenticator authenticator;
  private final ReadExecutor reader;
  private final WorkspaceManager workspaces;
  private final Optional<Trust> trust;

  public HttpAuthenticator(
      Authenticator authenticator,
      ReadExecutor reader,
      WorkspaceManager workspaces,
      Optional<Trust> trust) {
    this.authenticator = authenticator;
    this.reader = reader;
    this.workspaces = workspaces;
    this.trust = trust;
  }

  /**
   * Returns the caller of a route, which needs the same permission as the RPC that it stands for.
   */
  public Caller identify(HttpExchange exchange, MethodDescriptor<?, ?> method) {
    RpcInfo rpc = RpcInfo.of(method);
    Caller caller;
    try {
      caller = recognise(exchange, rpc);
    } catch (Refusal unknown) {
      exchange.admitAnonymous("");
      throw unknown;
    }
    exchange.admit(caller);
    return caller;
  }

  private Caller recognise(HttpExchange exchange, RpcInfo rpc) {
    String header = exchange.header("authorization");
    if (!header.isEmpty()) {
      return authenticator.authenticate(Authenticator.tokenIn(header), rpc);
    }
    return trust
        .filter(trusted -> IpRange.anyContains(trusted.networks(), exchange.peer()))
        .filter(trusted -> SECOND_HAND.stream().allMatch(name -> exchange.header(name).isEmpty()))
        .map(trusted -> accountOf(trusted, rpc))
        .orElseThrow(Refusal::noToken);
  }

  private Caller accountOf(Trust trusted, RpcInfo rpc) {
    return trusted
        .account()
        .find(workspaces, reader, rpc)
        .orElseThrow(
            () ->
                new Refusal(
                    ErrorReason.ERROR_REASON_INVALID_TOKEN,
                    "The call has no token, and the service account in BOARDWIRE_TRUSTED_CALLERS does not exist"));
  }
}
