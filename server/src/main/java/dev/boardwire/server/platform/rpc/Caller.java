package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import io.grpc.Context;
import java.time.Instant;

/**
 * Who is calling what. Whether they may is decided later, in the transaction that does the work.
 *
 * @param memberId empty for the server itself, and for a caller who has not signed in
 * @param tokenId empty when the server vouches for the caller, who may then do anything
 * @param expireTime when the presented token stops working
 */
public record Caller(
    String workspaceId, String memberId, String tokenId, Instant expireTime, RpcInfo rpc) {
  static final Context.Key<Caller> KEY = Context.key("boardwire-caller");

  /** Returns the caller of the RPC that this thread is serving. */
  public static Caller current() {
    return requireNonNull(KEY.get(), "This thread serves no RPC");
  }

  /** Returns the server itself, at work in a workspace. */
  public static Caller system(String workspaceId) {
    return new Caller(workspaceId, "", "", Instant.MAX, RpcInfo.NONE);
  }

  /** Returns a member who has shown no token, and acts with all of their own rights. */
  public static Caller withoutToken(String workspaceId, String memberId, RpcInfo rpc) {
    return new Caller(workspaceId, memberId, memberId, Instant.MAX, rpc);
  }

  public boolean isWithoutToken() {
    return !isVouchedFor() && tokenId.equals(memberId);
  }

  /** Returns this call as one that the server vouches for, as after checking a password. */
  public Caller trustedAs(String workspaceId, String memberId) {
    return new Caller(workspaceId, memberId, "", Instant.MAX, rpc);
  }

  /** Returns this caller for long work, which goes on while their token is not revoked. */
  public Caller withoutExpiry() {
    return new Caller(workspaceId, memberId, tokenId, Instant.MAX, rpc);
  }

  public boolean isVouchedFor() {
    return tokenId.isEmpty();
  }
}
