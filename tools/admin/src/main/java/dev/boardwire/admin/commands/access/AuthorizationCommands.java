package dev.boardwire.admin.commands.access;

import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.AuthorizationState;
import dev.boardwire.v1.ListApproversRequest;
import dev.boardwire.v1.ListAuthorizationsRequest;
import dev.boardwire.v1.RenewAuthorizationRequest;
import dev.boardwire.v1.RequestAuthorizationRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for authorizations. */
@Command(
    description = "Ask to be authorized for an activity, and decide others' requests.",
    footer = {
      "",
      "Examples:",
      "  boardwire authorization request Marshal",
      "  boardwire authorization approve Marshal --member ana"
    })
public final class AuthorizationCommands extends BaseCommand {
  public AuthorizationCommands(Invocation invocation) {
    super(invocation);
  }

  /** Names an activity and a member. */
  static final class Target {
    @Parameters(paramLabel = "ACTIVITY", description = "Its name or id.")
    String activity = "";

    @Option(names = "--member", paramLabel = "MEMBER", description = "Whose. Default: yours.")
    String member = "me";
  }

  /** Whom to ask. */
  static final class Asked {
    @Option(
        names = "--ask",
        paramLabel = "MEMBER",
        description = "An approver. Repeat it for more. Default: all.")
    List<String> names = new ArrayList<>();
  }

  private Authorization find(Target target, AuthorizationState state) {
    // The history of a deleted activity can still be acted on.
    UnaryOperator<String> activityNames = organisation().activityNames();
    List<Authorization> found =
        wire()
            .authorizations()
            .list(
                ListAuthorizationsRequest.newBuilder()
                    .setMemberId(names().memberId(target.member))
                    .addStates(state)
                    .build())
            .stream()
            .filter(
                each ->
                    Stream.of(each.getActivityId(), activityNames.apply(each.getActivityId()))
                        .anyMatch(target.activity::equalsIgnoreCase))
            .toList();
    if (found.isEmpty()) {
      throw new CommandException(
          "There is no %s authorization of %s for %s"
              .formatted(
                  Formats.of(state),
                  target.member.equals("me") ? "yours" : target.member,
                  TerminalText.quote(target.activity)),
          "See: boardwire authorization list. Name another's with --member.");
    }
    return found.get(found.size() - 1);
  }

  private List<String> idsOf(Asked asked) {
    return asked.names.stream().map(names()::memberId).toList();
  }

  private void report(Authorization authorization) {
    UnaryOperator<String> handles = names().handles();
    String more =
        switch (authorization.getState()) {
          case AUTHORIZATION_STATE_PENDING ->
              ", with %d of %d approvals. Asked: %s"
                  .formatted(
                      authorization.getApprovedByIdsCount(),
                      authorization.getApprovalsNeeded(),
                      authorization.getApproverIdsList().stream()
                          .map(handles)
                          .collect(joining(", ")));
          case AUTHORIZATION_STATE_ACTIVE -> " until " + times.of(authorization.getEndTime());
          default ->
              Formats.flag(!authorization.getReason().isEmpty(), ": " + authorization.getReason());
        };
    output.result(
        authorization,
        "%s for %s is %s%s"
            .formatted(
                TerminalText.quote(
                    organisation().activityNames().apply(authorization.getActivityId())),
                handles.apply(authorization.getMemberId()),
                Formats.of(authorization.getState()),
                more));
  }

  @Command(name = "list", description = "List the authorizations that you may see.")
  void list(
      @Option(names = "--member", paramLabel = "MEMBER", description = "Only theirs.")
          @Nullable String member,
      @Option(names = "--activity", paramLabel = "ACTIVITY", description = "Only those for it.")
          @Nullable String activity,
      @Option(
              names = "--state",
              paramLabel = "STATE",
              description = "Such as pending or active. Repeat it for more.")
          @Nullable List<AuthorizationState> states) {
    UnaryOperator<String> handles = names().handles();
    UnaryOperator<String> activityNames = organisation().activityNames();
    output.list(
        wire()
            .authorizations()
            .list(
                ListAuthorizationsRequest.newBuilder()
                    .setMemberId(names().memberId(member))
                    .setActivityId(
                        activity == null ? "" : organisation().activity(activity).getId())
                    .addAllStates(Objects.requireNonNullElse(states, List.of()))
                    .build()),
        "MEMBER, ACTIVITY, STATE, APPROVALS, END, REASON",
        each ->
            List.of(
                handles.apply(each.getMemberId()),
                activityNames.apply(each.getActivityId()),
                Formats.of(each.getState()),
                each.getApprovedByIdsCount() + " of " + each.getApprovalsNeeded(),
                times.of(each.getEndTime()),
                each.getReason()));
  }

  @Command(name = "approvers", description = "List those who could approve a request.")
  void approvers(@Mixin Target target) {
    UnaryOperator<String> handles = names().handles();
    output.list(
        wire()
            .authorizations()
            .listApprovers(
                ListApproversRequest.newBuilder()
                    .setActivityId(organisation().activity(target.activity).getId())
                    .setMemberId(names().memberId(target.member))
                    .build()),
        "APPROVER, HANDLE",
        approver -> List.of(approver.getLabel(), handles.apply(approver.getMemberId())));
  }

  @Command(name = "request", description = "Ask to be authorized.")
  void request(@Mixin Target target, @Mixin Asked asked) {
    report(
        wire()
            .authorizations()
            .request(
                RequestAuthorizationRequest.newBuilder()
                    .setActivityId(organisation().activity(target.activity).getId())
                    .setMemberId(names().memberId(target.member))
                    .addAllApproverIds(idsOf(asked))
                    .build())
            .getAuthorization());
  }

  @Command(name = "renew", description = "Ask for another term.")
  void renew(@Mixin Target target, @Mixin Asked asked) {
    report(
        wire()
            .authorizations()
            .renew(
                RenewAuthorizationRequest.newBuilder()
                    .setAuthorizationId(
                        find(target, AuthorizationState.AUTHORIZATION_STATE_ACTIVE).getId())
                    .addAllApproverIds(idsOf(asked))
                    .build())
            .getAuthorization());
  }

  @Command(name = "approve", description = "Approve a request that you were asked about.")
  void approve(@Mixin Target target) {
    report(
        wire()
            .authorizations()
            .approve(find(target, AuthorizationState.AUTHORIZATION_STATE_PENDING).getId()));
  }

  @Command(name = "deny", description = "Deny a request that you were asked about.")
  void deny(
      @Mixin Target target,
      @Option(
              names = "--reason",
              paramLabel = "TEXT",
              description = "The member is told it.",
              defaultValue = "")
          String reason) {
    report(
        wire()
            .authorizations()
            .deny(find(target, AuthorizationState.AUTHORIZATION_STATE_PENDING).getId(), reason));
  }

  @Command(name = "withdraw", description = "Take a request back.")
  void withdraw(@Mixin Target target) {
    report(
        wire()
            .authorizations()
            .withdraw(find(target, AuthorizationState.AUTHORIZATION_STATE_PENDING).getId())
            .getAuthorization());
  }

  @Command(name = "revoke", description = "End an authorization, and its role.")
  void revoke(
      @Mixin Target target,
      @Option(
              names = "--reason",
              paramLabel = "TEXT",
              description = "The member is told it.",
              required = true)
          String reason) {
    report(
        wire()
            .authorizations()
            .revoke(find(target, AuthorizationState.AUTHORIZATION_STATE_ACTIVE).getId(), reason));
  }
}
