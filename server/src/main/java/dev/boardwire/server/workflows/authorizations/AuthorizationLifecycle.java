package dev.boardwire.server.workflows.authorizations;

import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;
import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_ACTIVE;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_DENIED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_EXPIRED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_LAPSED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_PENDING;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_RENEWED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_REVOKED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_WITHDRAWN;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.organisation.GrantManager;
import dev.boardwire.server.asking.sessions.Notices;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionStores;
import dev.boardwire.server.asking.sessions.TermsValidator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.AuthorizationState;
import dev.boardwire.v1.Choices;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.RoleReach;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jooq.impl.DSL;

/**
 * Takes an authorization from state to state, as its session and the clock decide, with its role.
 */
public final class AuthorizationLifecycle implements Reaction {
  static final String APPROVE = "approve";
  static final String DENY = "deny";

  private static final Duration NOTICE_LIFE = Duration.ofDays(30);
  private static final Terms TERMS =
      TermsValidator.checked(
          "terms",
          Terms.newBuilder()
              .setReplyFormat(
                  ReplyFormat.newBuilder()
                      .setOneOf(Choices.newBuilder().addValues(APPROVE).addValues(DENY)))
              .setQuorum(Quorum.newBuilder().addVetoes(DENY))
              .addSteps(EscalationStep.newBuilder().setAfter(Times.toMessage(Duration.ofDays(7))))
              .addSteps(
                  EscalationStep.newBuilder()
                      .setAfter(Times.toMessage(Duration.ofDays(14)))
                      .addSubjects(Subject.newBuilder().setRole("admin")))
              .setExpiresAfter(Times.toMessage(Duration.ofDays(30)))
              .build());

  private final SessionManager sessions;

  public AuthorizationLifecycle(SessionManager sessions) {
    this.sessions = sessions;
  }

  /**
   * Tells whether its term is over, and the timer has yet to notice. Its role has ended already.
   */
  static boolean isOverdue(ReadContext context, Authorization authorization) {
    return authorization.getState() == AUTHORIZATION_STATE_ACTIVE
        && !context.now().isBefore(Times.toInstant(authorization.getEndTime()));
  }

  Authorization open(
      WriteContext context, Member member, Activity activity, Authorization.Builder draft) {
    Authorization pending =
        context.create(
            AuthorizationManager.AUTHORIZATION,
            "",
            draft
                .setState(AUTHORIZATION_STATE_PENDING)
                .setMemberId(member.getId())
                .setActivityId(activity.getId())
                .setBranchId(member.getBranchId())
                .setSessionId(Ids.next())
                .build());
    Terms.Builder terms = TERMS.toBuilder().setChannelId(activity.getChannelId());
    terms.getQuorumBuilder().setCount(pending.getApprovalsNeeded());
    pending.getApproverIdsList().forEach(id -> terms.addSubjectsBuilder().setMemberId(id));
    sessions.open(
        context,
        Session.newBuilder()
            .setId(pending.getSessionId())
            .setAuthorizationId(pending.getId())
            .setCreatorId(member.getId())
            .addBarredMemberIds(member.getId())
            .setMessage(AuthorizationMessages.question(context, member, activity, pending))
            .setTerms(terms)
            .build(),
        recipient ->
            recipient.toBuilder()
                .setPermission(activity.getApproverPermission())
                .setOverMemberId(member.getId())
                .build());
    tell(context, pending);
    return pending;
  }

  @Override
  public void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    Session session = resource.getSession();
    if (!session.getAuthorizationId().isEmpty()
        && !session.getIsNotice()
        && !event.getChangedFieldsList().isEmpty()) {
      follow(context, context.get(SessionStores.SESSION, session.getId()), "");
    } else if (resource.hasMember()
        && !Collections.disjoint(
            event.getChangedFieldsList(), List.of("branch_id", "deactivated"))) {
      AuthorizationTimer.review(context, resource.getMember().getId());
    } else if (resource.hasActivity() && event.getType() == EventType.EVENT_TYPE_DELETED) {
      AuthorizationTimer.review(context, resource.getActivity().getId());
    }
  }

  /** Brings a pending authorization in line with its session. The reason is that of a denial. */
  void follow(WriteContext context, Session session, String reason) {
    Authorization known =
        context
            .find(AuthorizationManager.AUTHORIZATION, session.getAuthorizationId())
            .orElse(Authorization.getDefaultInstance());
    if (known.getState() != AUTHORIZATION_STATE_PENDING) {
      return;
    }
    Authorization pending =
        known.toBuilder()
            .clearApproverIds()
            .addAllApproverIds(session.getSubjectIdsList())
            .clearApprovedByIds()
            .addAllApprovedByIds(
                session.getRecipientsList().stream()
                    .filter(recipient -> recipient.getDecision().equals(APPROVE))
                    .map(Recipient::getMemberId)
                    .distinct()
                    .toList())
            .build();
    switch (session.getState()) {
      case SESSION_STATE_OPEN -> {
        context.update(AuthorizationManager.AUTHORIZATION, "", pending);
        if (!known.getApprovedByIdsList().containsAll(pending.getApprovedByIdsList())) {
          tell(context, pending);
        }
      }
      case SESSION_STATE_ANSWERED -> {
        if (session.getDecision().equals(APPROVE)) {
          approve(context, pending);
        } else {
          end(context, pending, AUTHORIZATION_STATE_DENIED, reason);
        }
      }
      case SESSION_STATE_CANCELLED ->
          end(context, pending, AUTHORIZATION_STATE_WITHDRAWN, session.getReason());
      default ->
          end(
              context,
              pending,
              AUTHORIZATION_STATE_LAPSED,
              session.getReason().isEmpty() ? "It was not decided in time" : session.getReason());
    }
  }

  private void approve(WriteContext context, Authorization pending) {
    Member member = context.get(AccessStores.MEMBER, pending.getMemberId());
    Activity activity = context.get(ActivityManager.ACTIVITY, pending.getActivityId());
    Optional<String> problem = Eligibility.problemWith(context, member, activity);
    if (problem.isPresent()) {
      end(context, pending, AUTHORIZATION_STATE_LAPSED, problem.get());
      return;
    }
    Optional<Authorization> renewed =
        context
            .find(AuthorizationManager.AUTHORIZATION, pending.getRenewedId())
            .filter(
                earlier ->
                    earlier.getState() == AUTHORIZATION_STATE_ACTIVE
                        && !isOverdue(context, earlier));
    Instant from =
        renewed.map(earlier -> Times.toInstant(earlier.getEndTime())).orElse(context.now());
    Instant end =
        Collections.min(List.of(from.plus(Duration.ofDays(activity.getTermDays())), Times.LAST));
    Authorization active =
        context.update(
            AuthorizationManager.AUTHORIZATION,
            "",
            pending.toBuilder()
                .setState(AUTHORIZATION_STATE_ACTIVE)
                .setStartTime(context.time())
                .setEndTime(Times.toTimestamp(end))
                .build());
    if (!activity.getRoleId().isEmpty()) {
      GrantManager.add(
          context,
          Grant.newBuilder()
              .setMemberId(member.getId())
              .setRoleId(activity.getRoleId())
              .setAuthorizationId(active.getId())
              .setEndTime(active.getEndTime())
              .setBranchId(
                  activity.getRoleReach() == RoleReach.ROLE_REACH_EVERYWHERE
                      ? ""
                      : member.getBranchId())
              .setIncludeDescendants(activity.getRoleReach() == RoleReach.ROLE_REACH_SUBTREE)
              .build());
    }
    renewed.ifPresent(earlier -> end(context, earlier, AUTHORIZATION_STATE_RENEWED, ""));
    AuthorizationTimer.expireAtEnd(context, active);
    tell(context, active);
  }

  /** Gives a pending or active one its last state. */
  @CanIgnoreReturnValue
  Authorization end(
      WriteContext context, Authorization current, AuthorizationState state, String reason) {
    Authorization.Builder last =
        current.toBuilder().setState(state).setReason(Texts.cut(reason, 1000));
    if (state != AUTHORIZATION_STATE_EXPIRED) {
      last.setEndTime(context.time());
    }
    if (Set.of(
            AUTHORIZATION_STATE_DENIED, AUTHORIZATION_STATE_WITHDRAWN, AUTHORIZATION_STATE_REVOKED)
        .contains(state)) {
      last.setEnderId(context.caller().memberId());
    }
    Authorization ended = context.update(AuthorizationManager.AUTHORIZATION, "", last.build());
    sessions.withdraw(context, ended.getSessionId(), "The request was withdrawn");
    context
        .list(
            AccessStores.GRANT,
            GRANTS.MEMBER_ID.eq(ended.getMemberId()).and(GRANTS.AUTHORIZATION_ID.eq(ended.getId())))
        .forEach(grant -> GrantManager.remove(context, grant));
    AuthorizationTimer.cancelExpiry(context, ended);
    if (state != AUTHORIZATION_STATE_RENEWED) {
      tell(context, ended);
    }
    if (state == AUTHORIZATION_STATE_REVOKED) {
      // Or a renewal's fewer approvals would undo it.
      context
          .list(
              AuthorizationManager.AUTHORIZATION,
              DSL.and(
                  AUTHORIZATIONS.MEMBER_ID.eq(ended.getMemberId()),
                  AUTHORIZATIONS.RENEWED_ID.eq(ended.getId()),
                  AuthorizationManager.isIn(AUTHORIZATION_STATE_PENDING)))
          .forEach(
              renewal ->
                  end(
                      context,
                      renewal,
                      AUTHORIZATION_STATE_LAPSED,
                      "What it would renew was revoked"));
    }
    return ended;
  }

  private void tell(WriteContext context, Authorization authorization) {
    if (MemberManager.findActive(context, authorization.getMemberId()).isPresent()) {
      Activity activity = context.get(ActivityManager.ACTIVITY, authorization.getActivityId());
      Session.Builder notice =
          Notices.to(
                  authorization.getMemberId(),
                  AuthorizationMessages.notice(activity, authorization),
                  NOTICE_LIFE)
              .setAuthorizationId(authorization.getId());
      notice.getTermsBuilder().setChannelId(activity.getChannelId());
      sessions.open(context, notice.build(), UnaryOperator.identity());
    }
  }
}
