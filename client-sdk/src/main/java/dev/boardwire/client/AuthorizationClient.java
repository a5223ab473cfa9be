package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Approver;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.DecideAuthorizationRequest;
import dev.boardwire.v1.ListApproversRequest;
import dev.boardwire.v1.ListAuthorizationsRequest;
import dev.boardwire.v1.RequestAuthorizationRequest;
import dev.boardwire.v1.RevokeAuthorizationRequest;
import java.util.List;

/** Requests to be authorized for activities, and what becomes of them. */
public final class AuthorizationClient extends AuthorizationCalls {
  AuthorizationClient(Transport transport) {
    super(transport);
  }

  /** Lists the members who could approve the caller's request. */
  public Listing<Approver> listApprovers(String activityId) {
    return listApprovers(ListApproversRequest.newBuilder().setActivityId(activityId).build());
  }

  /**
   * Requests an authorization for the caller from these approvers or, with none, from all who could
   * approve.
   */
  @CanIgnoreReturnValue
  public Authorization request(String activityId, String... approverIds) {
    return request(
            RequestAuthorizationRequest.newBuilder()
                .setActivityId(activityId)
                .addAllApproverIds(List.of(approverIds))
                .build())
        .getAuthorization();
  }

  /** Approves a requested authorization, as one of its approvers. */
  @CanIgnoreReturnValue
  public Authorization approve(String authorizationId) {
    return decide(
            DecideAuthorizationRequest.newBuilder()
                .setAuthorizationId(authorizationId)
                .setApprove(true)
                .build())
        .getAuthorization();
  }

  /** Denies a requested authorization, as one of its approvers. */
  @CanIgnoreReturnValue
  public Authorization deny(String authorizationId, String reason) {
    return decide(
            DecideAuthorizationRequest.newBuilder()
                .setAuthorizationId(authorizationId)
                .setReason(reason)
                .build())
        .getAuthorization();
  }

  /** Ends a granted authorization before it expires. */
  @CanIgnoreReturnValue
  public Authorization revoke(String authorizationId, String reason) {
    return revoke(
            RevokeAuthorizationRequest.newBuilder()
                .setAuthorizationId(authorizationId)
                .setReason(reason)
                .build())
        .getAuthorization();
  }

  /** Lists all that the caller may see. */
  public Listing<Authorization> list() {
    return list(ListAuthorizationsRequest.getDefaultInstance());
  }
}
