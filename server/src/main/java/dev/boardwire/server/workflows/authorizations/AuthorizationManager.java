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
import dev.boardwire.server.platform.Enums;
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

  static Authorization get(ReadContext context, String id) {
    return context
        .find(AUTHORIZATION, id)
        .filter(
            found ->
                AuthorizationAudience.includes(
                    context.rights(), context.caller().memberId(), found))
        .orElseThrow(() -> Refusal.notFound("authorization", id));
  }

  static Condition listedFor(ReadContext context, ListAuthorizationsRequest request) {
    if (!request.getMemberId().isEmpty()) {
      context.get(AccessStores.MEMBER, request.getMemberId());
    }
    return DSL.and(
        AuthorizationAudience.includesCaller(context),
        Sql.isUnlessEmpty(AUTHORIZATIONS.MEMBER_ID, request.getMemberId()),
        Sql.isUnlessEmpty(AUTHORIZATIONS.ACTIVITY_ID, request.getActivityId()),
        request.getStatesCount() == 0
            ? DSL.noCondition()
            : AUTHORIZATIONS.STATE.in(
                Lists.transform(request.getStatesValueList(), Integer::shortValue)));
  }

  /** Returns the caller, or another for whom they may act. */
  @CanIgnoreReturnValue
  static Member subjectOf(ReadContext context, String memberId) {
    Member member =
        context.get(
            AccessStores.MEMBER, memberId.isEmpty() ? context.caller().memberId() : memberId);
    if (!member.getId().equals(context.caller().memberId())) {
      context.requireIn(Permission.PERMISSION_MANAGE_AUTHORIZATIONS, member.getBranchId());
    }
    return member;
  }

  Authorization request(WriteContext context, RequestAuthorizationRequest request) {
    Activity activity = ActivityManager.getLive(context, request.getActivityId());
    Member member = subjectOf(context, request.getMemberId());
    refuseAnother(
        context,
        member,
        activity,
        AuthorizationState.AUTHORIZATION_STATE_ACTIVE,
        "There is an active authorization for it already. Renew that");
    return ask(
        context,
        member,
        activity,
        request.getApproverIdsList(),
        Authorization.newBuilder().setApprovalsNeeded(activity.getApprovalsNeeded()));
  }

  Authorization renew(WriteContext context, RenewAuthorizationRequest request) {
    Authorization current = get(context, request.getAuthorizationId());
    Member member = subjectOf(context, current.getMemberId());
    requireState(context, current, AuthorizationState.AUTHORIZATION_STATE_ACTIVE);
    Activity activity = context.get(ActivityManager.ACTIVITY, current.getActivityId());
    return ask(
        context,
        member,
        activity,
        request.getApproverIdsList(),
        Authorization.newBuilder()
            .setRenewedId(current.getId())
            .setApprovalsNeeded(activity.getRenewalApprovalsNeeded()));
  }

  private Authorization ask(
      WriteContext context,
      Member member,
      Activity activity,
      List<String> chosenIds,
      Authorization.Builder draft) {
    refuseAnother(
        context,
        member,
        activity,
        AuthorizationState.AUTHORIZATION_STATE_PENDING,
        "A request for it is pending already");
    Optional<String> problem = Eligibility.problemWith(context, member, activity);
    if (problem.isPresent()) {
      throw new Refusal(ErrorReason.ERROR_REASON_NOT_ELIGIBLE, problem.get());
    }
    List<String> approverIds = Eligibility.toAsk(context, member, activity, chosenIds);
    if (approverIds.size() < draft.getApprovalsNeeded()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_NOT_ELIGIBLE,
          "It needs %d to approve, and only %d %s"
              .formatted(
                  draft.getApprovalsNeeded(),
                  approverIds.size(),
                  chosenIds.isEmpty() ? "could" : "would be asked"));
    }
    return approvals.open(context, member, activity, draft.addAllApproverIds(approverIds));
  }

  private static void refuseAnother(
      ReadContext context,
      Member member,
      Activity activity,
      AuthorizationState state,
      String message) {
    Condition isAlike =
        DSL.and(
            AUTHORIZATIONS.MEMBER_ID.eq(member.getId()),
            AUTHORIZATIONS.ACTIVITY_ID.eq(activity.getId()),
            isIn(state));
    if (context.list(AUTHORIZATION, isAlike).stream()
        .anyMatch(other -> !AuthorizationLifecycle.isOverdue(context, other))) {
      throw new Refusal(ErrorReason.ERROR_REASON_ALREADY_EXISTS, message);
    }
  }

  Authorization decide(WriteContext context, DecideAuthorizationRequest request) {
    Authorization pending = get(context, request.getAuthorizationId());
    requireState(context, pending, AuthorizationState.AUTHORIZATION_STATE_PENDING);
    Session session =
        answers.choose(
            context,
            pending.getSessionId(),
            request.getApprove() ? AuthorizationLifecycle.APPROVE : AuthorizationLifecycle.DENY);
    approvals.follow(context, session, request.getReason());
    return context.get(AUTHORIZATION, pending.getId());
  }

  Authorization withdraw(WriteContext context, WithdrawAuthorizationRequest request) {
    Authorization pending = get(context, request.getAuthorizationId());
    subjectOf(context, pending.getMemberId());
    requireState(context, pending, AuthorizationState.AUTHORIZATION_STATE_PENDING);
    return approvals.end(context, pending, AuthorizationState.AUTHORIZATION_STATE_WITHDRAWN, "");
  }

  Authorization revoke(WriteContext context, RevokeAuthorizationRequest request) {
    Authorization active = get(context, request.getAuthorizationId());
    context.authorizeIn(active.getBranchId());
    requireState(context, active, AuthorizationState.AUTHORIZATION_STATE_ACTIVE);
    Texts.require("reason", request.getReason());
    return approvals.end(
        context, active, AuthorizationState.AUTHORIZATION_STATE_REVOKED, request.getReason());
  }

  private static void requireState(
      ReadContext context, Authorization authorization, AuthorizationState needed) {
    AuthorizationState state =
        AuthorizationLifecycle.isOverdue(context, authorization)
            ? AuthorizationState.AUTHORIZATION_STATE_EXPIRED
            : authorization.getState();
    if (state != needed) {
      throw Refusal.wrongState(
          "The authorization is %s, and not %s"
              .formatted(Enums.wordFor(state), Enums.wordFor(needed)));
    }
  }
}
