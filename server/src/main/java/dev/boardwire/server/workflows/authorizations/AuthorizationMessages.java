package dev.boardwire.server.workflows.authorizations;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.Member;

/** What approvers are asked, and what members are told. */
final class AuthorizationMessages {
  private AuthorizationMessages() {}

  static String question(
      ReadContext context, Member member, Activity activity, Authorization pending) {
    String branch =
        context
            .find(AccessStores.BRANCH, member.getBranchId())
            .map(own -> " of " + Texts.line(own.getName(), 200))
            .orElse("");
    return "%s%s asks to be authorized%s for %s, for %d %s. It needs %s.%s"
        .formatted(
            Texts.line(member.getName(), 200),
            branch,
            pending.getRenewedId().isEmpty() ? "" : " again",
            Texts.quote(activity.getName()),
            activity.getTermDays(),
            activity.getTermDays() == 1 ? "day" : "days",
            approvals(pending),
            activity.getDescription().isEmpty() ? "" : "\n\n" + activity.getDescription());
  }

  /** Says how an authorization stands now. It names nobody, since they may be erased one day. */
  static String notice(Activity activity, Authorization authorization) {
    String name = Texts.quote(activity.getName());

    String why = authorization.getReason().isEmpty() ? "." : ": " + authorization.getReason();
    return switch (authorization.getState()) {
      case AUTHORIZATION_STATE_PENDING ->
          authorization.getApprovedByIdsCount() == 0
              ? "Your request for %s has been sent. It needs %s."
                  .formatted(name, approvals(authorization))
              : "Your request for %s has %d of its %s."
                  .formatted(name, authorization.getApprovedByIdsCount(), approvals(authorization));
      case AUTHORIZATION_STATE_ACTIVE ->
          "You are authorized for %s until %s."
              .formatted(name, Times.toWords(authorization.getEndTime()));
      case AUTHORIZATION_STATE_EXPIRED -> "Your authorization for %s has expired.".formatted(name);
      case AUTHORIZATION_STATE_REVOKED ->
          "Your authorization for %s was revoked%s".formatted(name, why);
      case AUTHORIZATION_STATE_LAPSED -> "Your request for %s has lapsed%s".formatted(name, why);
      default ->
          "Your request for %s was %s%s"
              .formatted(name, Enums.wordFor(authorization.getState()), why);
    };
  }

  private static String approvals(Authorization authorization) {
    return authorization.getApprovalsNeeded() == 1
        ? "one approval"
        : authorization.getApprovalsNeeded() + " approvals";
  }
}
