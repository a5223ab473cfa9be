package dev.boardwire.server.workflows.authorizations;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.ActivityServiceGrpc;
import dev.boardwire.v1.Approver;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.AuthorizationServiceGrpc;
import dev.boardwire.v1.CreateActivityRequest;
import dev.boardwire.v1.CreateActivityResponse;
import dev.boardwire.v1.DecideAuthorizationRequest;
import dev.boardwire.v1.DecideAuthorizationResponse;
import dev.boardwire.v1.GetActivityRequest;
import dev.boardwire.v1.GetActivityResponse;
import dev.boardwire.v1.GetAuthorizationRequest;
import dev.boardwire.v1.GetAuthorizationResponse;
import dev.boardwire.v1.ListActivitiesRequest;
import dev.boardwire.v1.ListApproversRequest;
import dev.boardwire.v1.ListAuthorizationsRequest;
import dev.boardwire.v1.RenewAuthorizationRequest;
import dev.boardwire.v1.RenewAuthorizationResponse;
import dev.boardwire.v1.RequestAuthorizationRequest;
import dev.boardwire.v1.RequestAuthorizationResponse;
import dev.boardwire.v1.RestoreActivityRequest;
import dev.boardwire.v1.RestoreActivityResponse;
import dev.boardwire.v1.RevokeAuthorizationRequest;
import dev.boardwire.v1.RevokeAuthorizationResponse;
import dev.boardwire.v1.UpdateActivityRequest;
import dev.boardwire.v1.UpdateActivityResponse;
import dev.boardwire.v1.WithdrawAuthorizationRequest;
import dev.boardwire.v1.WithdrawAuthorizationResponse;
import java.util.List;
import org.jooq.impl.DSL;

/** Serves activities and authorizations. */
public record AuthorizationGrpcService(Paginator pages, AuthorizationManager authorizations)
    implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(ActivityServiceGrpc.getCreateActivityMethod(), this::createActivity);
    rpcs.read(ActivityServiceGrpc.getGetActivityMethod(), this::getActivity);
    rpcs.list(ActivityServiceGrpc.getListActivitiesMethod(), this::listActivities);
    rpcs.write(ActivityServiceGrpc.getUpdateActivityMethod(), this::updateActivity);
    rpcs.writeVoid(ActivityServiceGrpc.getDeleteActivityMethod(), ActivityManager::delete);
    rpcs.write(ActivityServiceGrpc.getRestoreActivityMethod(), this::restoreActivity);

    rpcs.list(AuthorizationServiceGrpc.getListApproversMethod(), this::listApprovers);
    rpcs.write(
        AuthorizationServiceGrpc.getRequestAuthorizationMethod(), this::requestAuthorization);
    rpcs.write(AuthorizationServiceGrpc.getRenewAuthorizationMethod(), this::renewAuthorization);
    rpcs.write(AuthorizationServiceGrpc.getDecideAuthorizationMethod(), this::decideAuthorization);
    rpcs.write(
        AuthorizationServiceGrpc.getWithdrawAuthorizationMethod(), this::withdrawAuthorization);
    rpcs.write(AuthorizationServiceGrpc.getRevokeAuthorizationMethod(), this::revokeAuthorization);
    rpcs.read(AuthorizationServiceGrpc.getGetAuthorizationMethod(), this::getAuthorization);
    rpcs.list(AuthorizationServiceGrpc.getListAuthorizationsMethod(), this::listAuthorizations);
  }

  private CreateActivityResponse createActivity(
      WriteContext context, CreateActivityRequest request) {
    return CreateActivityResponse.newBuilder()
        .setActivity(ActivityManager.create(context, request))
        .build();
  }

  private GetActivityResponse getActivity(ReadContext context, GetActivityRequest request) {
    return GetActivityResponse.newBuilder()
        .setActivity(
            ActivityManager.withUse(
                context, context.get(ActivityManager.ACTIVITY, request.getActivityId())))
        .build();
  }

  private UpdateActivityResponse updateActivity(
      WriteContext context, UpdateActivityRequest request) {
    return UpdateActivityResponse.newBuilder()
        .setActivity(ActivityManager.update(context, request))
        .build();
  }

  private RestoreActivityResponse restoreActivity(
      WriteContext context, RestoreActivityRequest request) {
    return RestoreActivityResponse.newBuilder()
        .setActivity(ActivityManager.restore(context, request))
        .build();
  }

  private RequestAuthorizationResponse requestAuthorization(
      WriteContext context, RequestAuthorizationRequest request) {
    return RequestAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.request(context, request))
        .build();
  }

  private RenewAuthorizationResponse renewAuthorization(
      WriteContext context, RenewAuthorizationRequest request) {
    return RenewAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.renew(context, request))
        .build();
  }

  private DecideAuthorizationResponse decideAuthorization(
      WriteContext context, DecideAuthorizationRequest request) {
    return DecideAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.decide(context, request))
        .build();
  }

  private WithdrawAuthorizationResponse withdrawAuthorization(
      WriteContext context, WithdrawAuthorizationRequest request) {
    return WithdrawAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.withdraw(context, request))
        .build();
  }

  private RevokeAuthorizationResponse revokeAuthorization(
      WriteContext context, RevokeAuthorizationRequest request) {
    return RevokeAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.revoke(context, request))
        .build();
  }

  private GetAuthorizationResponse getAuthorization(
      ReadContext context, GetAuthorizationRequest request) {
    return GetAuthorizationResponse.newBuilder()
        .setAuthorization(AuthorizationManager.get(context, request.getAuthorizationId()))
        .build();
  }

  private Paginator.Page<Authorization> listAuthorizations(
      ReadContext context, ListAuthorizationsRequest request) {
    return pages.list(
        context,
        request,
        AuthorizationManager.AUTHORIZATION,
        AuthorizationManager.listedFor(context, request));
  }

  private Paginator.Page<Activity> listActivities(
      ReadContext context, ListActivitiesRequest request) {
    Paginator.Page<Activity> page =
        pages.list(
            context,
            request,
            ActivityManager.ACTIVITY,
            request.getIncludeDeleted() ? DSL.noCondition() : ActivityManager.IS_LIVE);
    return new Paginator.Page<>(
        page.items().stream().map(activity -> ActivityManager.withUse(context, activity)).toList(),
        page.nextToken());
  }

  /**
   * Returns a page of approvers. They are ordered by two names, which are too long for a page
   * token, so that holds a count.
   */
  private Paginator.Page<Approver> listApprovers(
      ReadContext context, ListApproversRequest request) {
    Activity activity = ActivityManager.getLive(context, request.getActivityId());
    List<Approver> all =
        Lists.transform(
            Eligibility.approversOf(
                context, AuthorizationManager.subjectOf(context, request.getMemberId()), activity),
            Eligibility.Candidate::approver);
    int start =
        Math.min(all.size(), pages.positionIn(context, request).map(Integer::parseInt).orElse(0));
    int end = Math.min(all.size(), start + Paginator.sizeOf(request));
    return new Paginator.Page<>(
        all.subList(start, end),
        end == all.size() ? "" : pages.tokenOf(context, request, Integer.toString(end)));
  }
}
