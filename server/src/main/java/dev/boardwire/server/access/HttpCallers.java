package dev.boardwire.server.access;

import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.Exchange;
import dev.boardwire.server.platform.http.Network;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Rpc;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.MemberKind;
import io.grpc.MethodDescriptor;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells who is calling a route of the HTTP port. */
public final class HttpCallers {
  /**
   * A browser sends the first two, and so a page cannot use its visitor's network. A proxy adds the
   * others, and its own address says nothing of its client's.
   */
  private static final List<String> SECOND_HAND =
      List.of("origin", "sec-fetch-site", "forwarded", "x-forwarded-for", "x-real-ip");

  /**
   * A service account that requests with no token act as, if they come from these networks.
   *
   * @param workspace a slug, or the empty string for the first workspace
   */
  public record Trust(String workspace, String handle, List<Network> networks) {
    public static Trust parse(String text) {
      Matcher parts = Pattern.compile("(?:([a-z0-9._-]+)/)?([a-z0-9._-]+)@(.+)").matcher(text);
      if (!parts.matches()) {
        throw new IllegalArgumentException(
            "must be a service account's handle and networks, such as legacy@10.0.0.0/8");
      }
      return new Trust(
          Objects.requireNonNullElse(parts.group(1), ""),
          parts.group(2),
          Network.parseAll(parts.group(3)));
    }
  }

  private final Authenticator authenticator;
  private final Reader reader;
  private final Workspaces workspaces;
  private final Optional<Trust> trust;

  public HttpCallers(
      Authenticator authenticator, Reader reader, Workspaces workspaces, Optional<Trust> trust) {
    this.authenticator = authenticator;
    this.reader = reader;
    this.workspaces = workspaces;
    this.trust = trust;
  }

  /**
   * Returns the caller of a route, which needs the same permission as the RPC that it stands for.
   */
  public Caller identify(Exchange exchange, MethodDescriptor<?, ?> method) {
    Rpc rpc = Rpc.of(method);
    String header = exchange.header("authorization");
    if (!header.isEmpty()) {
      return authenticator.authenticate(Authenticator.tokenIn(header), rpc);
    }
    return trust
        .filter(trusted -> Network.anyContains(trusted.networks(), exchange.peer()))
        .filter(trusted -> SECOND_HAND.stream().allMatch(name -> exchange.header(name).isEmpty()))
        .map(trusted -> accountOf(trusted, rpc))
        .orElseThrow(Refusal::noToken);
  }

  private Caller accountOf(Trust trusted, Rpc rpc) {
    return workspaces
        .find(trusted.workspace())
        .flatMap(
            workspaceId ->
                reader.run(
                    Caller.system(workspaceId),
                    reading ->
                        Members.withHandles(reading, List.of(trusted.handle())).stream()
                            .filter(
                                member ->
                                    member.getKind() == MemberKind.MEMBER_KIND_SERVICE_ACCOUNT)
                            .findAny()
                            .map(member -> Caller.withoutToken(workspaceId, member.getId(), rpc))))
        .orElseThrow(
            () ->
                new Refusal(
                    ErrorReason.ERROR_REASON_INVALID_TOKEN,
                    "The call has no token, and the service account in BOARDWIRE_TRUSTED_CALLERS does not exist"));
  }
}
