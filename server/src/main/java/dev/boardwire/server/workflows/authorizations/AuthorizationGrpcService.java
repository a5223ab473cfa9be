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
import dev.boardwire.v1.ListActivitiesResponse;
import dev.boardwire.v1.ListApproversRequest;
import dev.boardwire.v1.ListApproversResponse;
import dev.boardwire.v1.ListAuthorizationsRequest;
import dev.boardwire.v1.ListAuthorizationsResponse;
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
    rpcs.read(ActivityServiceGrpc.getListActivitiesMethod(), this::listActivities);
    rpcs.write(ActivityServiceGrpc.getUpdateActivityMethod(), this::updateActivity);
    rpcs.writeVoid(ActivityServiceGrpc.getDeleteActivityMethod(), ActivityManager::delete);
    rpcs.write(ActivityServiceGrpc.getRestoreActivityMethod(), this::restoreActivity);

    rpcs.read(AuthorizationServiceGrpc.getListApproversMethod(), this::listApprovers);
    rpcs.write(
        AuthorizationServiceGrpc.getRequestAuthorizationMethod(), this::requestAuthorization);
    rpcs.write(AuthorizationServiceGrpc.getRenewAuthorizationMethod(), this::renewAuthorization);
    rpcs.write(AuthorizationServiceGrpc.getDecideAuthorizationMethod(), this::decideAuthorization);
    rpcs.write(
        AuthorizationServiceGrpc.getWithdrawAuthorizationMethod(), this::withdrawAuthorization);
    rpcs.write(AuthorizationServiceGrpc.getRevokeAuthorizationMethod(), this::revokeAuthorization);
    rpcs.read(AuthorizationServiceGrpc.getGetAuthorizationMethod(), this::getAuthorization);
    rpcs.read(AuthorizationServiceGrpc.getListAuthorizationsMethod(), this::listAuthorizations);
  }

  private CreateActivityResponse createActivity(
      WriteContext change, CreateActivityRequest request) {
    return CreateActivityResponse.newBuilder()
        .setActivity(ActivityManager.create(change, request))
        .build();
  }

  private GetActivityResponse getActivity(ReadContext reading, GetActivityRequest request) {
    return GetActivityResponse.newBuilder()
        .setActivity(
            ActivityManager.withUse(
                reading, reading.get(ActivityManager.ACTIVITY, request.getActivityId())))
        .build();
  }

  private ListActivitiesResponse listActivities(
      ReadContext reading, ListActivitiesRequest request) {
    var page = pageOfActivities(reading, request);
    return ListActivitiesResponse.newBuilder()
        .addAllActivities(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private UpdateActivityResponse updateActivity(
      WriteContext change, UpdateActivityRequest request) {
    return UpdateActivityResponse.newBuilder()
        .setActivity(ActivityManager.update(change, request))
        .build();
  }

  private RestoreActivityResponse restoreActivity(
      WriteContext change, RestoreActivityRequest request) {
    return RestoreActivityResponse.newBuilder()
        .setActivity(ActivityManager.restore(change, request))
        .build();
  }

  private ListApproversResponse listApprovers(ReadContext reading, ListApproversRequest request) {
    var page = pageOfApprovers(reading, request);
    return ListApproversResponse.newBuilder()
        .addAllApprovers(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private RequestAuthorizationResponse requestAuthorization(
      WriteContext change, RequestAuthorizationRequest request) {
    return RequestAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.request(change, request))
        .build();
  }

  private RenewAuthorizationResponse renewAuthorization(
      WriteContext change, RenewAuthorizationRequest request) {
    return RenewAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.renew(change, request))
        .build();
  }

  private DecideAuthorizationResponse decideAuthorization(
      WriteContext change, DecideAuthorizationRequest request) {
    return DecideAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.decide(change, request))
        .build();
  }

  private WithdrawAuthorizationResponse withdrawAuthorization(
      WriteContext change, WithdrawAuthorizationRequest request) {
    return WithdrawAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.withdraw(change, request))
        .build();
  }

  private RevokeAuthorizationResponse revokeAuthorization(
      WriteContext change, RevokeAuthorizationRequest request) {
    return RevokeAuthorizationResponse.newBuilder()
        .setAuthorization(authorizations.revoke(change, request))
        .build();
  }

  private GetAuthorizationResponse getAuthorization(
      ReadContext reading, GetAuthorizationRequest request) {
    return GetAuthorizationResponse.newBuilder()
        .setAuthorization(AuthorizationManager.get(reading, request.getAuthorizationId()))
        .build();
  }

  private ListAuthorizationsResponse listAuthorizations(
      ReadContext reading, ListAuthorizationsRequest request) {
    var page =
        pages.list(
            reading,
            request,
            AuthorizationManager.AUTHORIZATION,
            AuthorizationManager.listedFor(reading, request));
    return ListAuthorizationsResponse.newBuilder()
        .addAllAuthorizations(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private Paginator.Page<Activity> pageOfActivities(
      ReadContext reading, ListActivitiesRequest request) {
    Paginator.Page<Activity> page =
        pages.list(
            reading,
            request,
            ActivityManager.ACTIVITY,
            request.getIncludeDeleted() ? DSL.noCondition() : ActivityManager.IS_LIVE);
    return new Paginator.Page<>(
        page.items().stream().map(activity -> ActivityManager.withUse(reading, activity)).toList(),
        page.nextToken());
  }

  /** Their order is by two names, which are too long for a token, so that holds a count. */
  private Paginator.Page<Approver> pageOfApprovers(
      ReadContext reading, ListApproversRequest request) {
    Activity activity = ActivityManager.getLive(reading, request.getActivityId());
    List<Approver> all =
        Lists.transform(
            Eligibility.approversOf(
                reading, AuthorizationManager.subjectOf(reading, request.getMemberId()), activity),
            Eligibility.Candidate::approver);
    int start =
        Math.min(all.size(), pages.positionIn(reading, request).map(Integer::parseInt).orElse(0));
    int end = Math.min(all.size(), start + Paginator.sizeOf(request));
    return new Paginator.Page<>(
        all.subList(start, end),
        end == all.size() ? "" : pages.tokenOf(reading, request, Integer.toString(end)));
  }
}
