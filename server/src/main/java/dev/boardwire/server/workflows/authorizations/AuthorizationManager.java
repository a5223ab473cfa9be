package dev.boardwire.server.workflows.authorizations;

import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.AuthorizationAudience;
import dev.boardwire.server.asking.sessions.ReplyProcessor;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.AuthorizationState;
import dev.boardwire.v1.DecideAuthorizationRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ListAuthorizationsRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RenewAuthorizationRequest;
import dev.boardwire.v1.RequestAuthorizationRequest;
import dev.boardwire.v1.RevokeAuthorizationRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WithdrawAuthorizationRequest;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** What callers can do to authorizations. */
public final class AuthorizationManager {
  public static final Store<Authorization> AUTHORIZATION =
      new Store<>(AUTHORIZATIONS, Authorization.getDefaultInstance());

  private final AuthorizationLifecycle approvals;
  private final ReplyProcessor answers;

  public AuthorizationManager(AuthorizationLifecycle approvals, ReplyProcessor answers) {
    this.approvals = approvals;
    this.answers = answers;
  }

  static Condition isIn(AuthorizationState... states) {
    return AUTHORIZATIONS.STATE.in(
        Stream.of(states).map(state -> (short) state.getNumber()).toList());
  }

  static Authorization get(ReadContext reading, String id) {
    return reading
        .find(AUTHORIZATION, id)
        .filter(
            found ->
                AuthorizationAudience.includes(
                    reading.rights(), reading.caller().memberId(), found))
        .orElseThrow(() -> Refusal.notFound("authorization", id));
  }

  static Condition listedFor(ReadContext reading, ListAuthorizationsRequest request) {
    if (!request.getMemberId().isEmpty()) {
      reading.get(AccessStores.MEMBER, request.getMemberId());
    }
    return DSL.and(
        AuthorizationAudience.includesCaller(reading),
        Sql.isUnlessEmpty(AUTHORIZATIONS.MEMBER_ID, request.getMemberId()),
        Sql.isUnlessEmpty(AUTHORIZATIONS.ACTIVITY_ID, request.getActivityId()),
        request.getStatesCount() == 0
            ? DSL.noCondition()
            : AUTHORIZATIONS.STATE.in(
                Lists.transform(request.getStatesValueList(), Integer::shortValue)));
  }

  /** Returns the caller, or another for whom they may act. */
  @CanIgnoreReturnValue
  static Member subjectOf(ReadContext reading, String memberId) {
    Member member =
        reading.get(
            AccessStores.MEMBER, memberId.isEmpty() ? reading.caller().memberId() : memberId);
    if (!member.getId().equals(reading.caller().memberId())) {
      reading.requireIn(Permission.PERMISSION_MANAGE_AUTHORIZATIONS, member.getBranchId());
    }
    return member;
  }

  Authorization request(WriteContext change, RequestAuthorizationRequest request) {
    Activity activity = ActivityManager.getLive(change, request.getActivityId());
    Member member = subjectOf(change, request.getMemberId());
    refuseAnother(
        change,
        member,
        activity,
        AuthorizationState.AUTHORIZATION_STATE_ACTIVE,
        "There is an active authorization for it already. Renew that");
    return ask(
        change,
        member,
        activity,
        request.getApproverIdsList(),
        Authorization.newBuilder().setApprovalsNeeded(activity.getApprovalsNeeded()));
  }

  Authorization renew(WriteContext change, RenewAuthorizationRequest request) {
    Authorization current = get(change, request.getAuthorizationId());
    Member member = subjectOf(change, current.getMemberId());
    requireState(change, current, AuthorizationState.AUTHORIZATION_STATE_ACTIVE);
    Activity activity = change.get(ActivityManager.ACTIVITY, current.getActivityId());
    return ask(
        change,
        member,
        activity,
        request.getApproverIdsList(),
        Authorization.newBuilder()
            .setRenewedId(current.getId())
            .setApprovalsNeeded(activity.getRenewalApprovalsNeeded()));
  }

  private Authorization ask(
      WriteContext change,
      Member member,
      Activity activity,
      List<String> chosenIds,
      Authorization.Builder draft) {
    refuseAnother(
        change,
        member,
        activity,
        AuthorizationState.AUTHORIZATION_STATE_PENDING,
        "A request for it is pending already");
    Optional<String> objection = Eligibility.objectionTo(change, member, activity);
    if (objection.isPresent()) {
      throw new Refusal(ErrorReason.ERROR_REASON_NOT_ELIGIBLE, objection.get());
    }
    List<String> approverIds = Eligibility.toAsk(change, member, activity, chosenIds);
    if (approverIds.size() < draft.getApprovalsNeeded()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_NOT_ELIGIBLE,
          "It needs %d to approve, and only %d %s"
              .formatted(
                  draft.getApprovalsNeeded(),
                  approverIds.size(),
                  chosenIds.isEmpty() ? "could" : "would be asked"));
    }
    return approvals.open(change, member, activity, draft.addAllApproverIds(approverIds));
  }

  private static void refuseAnother(
      ReadContext reading,
      Member member,
      Activity activity,
      AuthorizationState state,
      String message) {
    Condition isAlike =
        DSL.and(
            AUTHORIZATIONS.MEMBER_ID.eq(member.getId()),
            AUTHORIZATIONS.ACTIVITY_ID.eq(activity.getId()),
            isIn(state));
    if (reading.list(AUTHORIZATION, isAlike).stream()
        .anyMatch(other -> !AuthorizationLifecycle.isOverdue(reading, other))) {
      throw new Refusal(ErrorReason.ERROR_REASON_ALREADY_EXISTS, message);
    }
  }

  Authorization decide(WriteContext change, DecideAuthorizationRequest request) {
    Authorization pending = get(change, request.getAuthorizationId());
    requireState(change, pending, AuthorizationState.AUTHORIZATION_STATE_PENDING);
    Session session =
        answers.choose(
            change,
            pending.getSessionId(),
            request.getApprove() ? AuthorizationLifecycle.APPROVE : AuthorizationLifecycle.DENY);
    approvals.follow(change, session, request.getReason());
    return change.get(AUTHORIZATION, pending.getId());
  }

  Authorization withdraw(WriteContext change, WithdrawAuthorizationRequest request) {
    Authorization pending = get(change, request.getAuthorizationId());
    subjectOf(change, pending.getMemberId());
    requireState(change, pending, AuthorizationState.AUTHORIZATION_STATE_PENDING);
    return approvals.end(change, pending, AuthorizationState.AUTHORIZATION_STATE_WITHDRAWN, "");
  }

  Authorization revoke(WriteContext change, RevokeAuthorizationRequest request) {
    Authorization active = get(change, request.getAuthorizationId());
    change.authorizeIn(active.getBranchId());
    requireState(change, active, AuthorizationState.AUTHORIZATION_STATE_ACTIVE);
    Texts.require("reason", request.getReason());
    return approvals.end(
        change, active, AuthorizationState.AUTHORIZATION_STATE_REVOKED, request.getReason());
  }

  private static void requireState(
      ReadContext reading, Authorization authorization, AuthorizationState needed) {
    AuthorizationState state =
        AuthorizationLifecycle.isOverdue(reading, authorization)
            ? AuthorizationState.AUTHORIZATION_STATE_EXPIRED
            : authorization.getState();
    if (state != needed) {
      throw Refusal.wrongState(
          "The authorization is %s, and not %s"
              .formatted(AuthorizationMessages.of(state), AuthorizationMessages.of(needed)));
    }
  }
}
