package dev.boardwire.server.workflows.authorizations;

import com.google.common.collect.Lists;
import dev.boardwire.server.asking.sessions.ReplyProcessor;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.Methods;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.ActivityServiceGrpc;
import dev.boardwire.v1.Approver;
import dev.boardwire.v1.AuthorizationServiceGrpc;
import dev.boardwire.v1.ListActivitiesRequest;
import dev.boardwire.v1.ListApproversRequest;
import io.grpc.BindableService;
import java.util.List;
import org.jooq.impl.DSL;

/** Serves activities and authorizations. */
public record AuthorizationGrpcService(WriteExecutor writer, ReadExecutor reader, Paginator pages) {
  public BindableService activities() {
    return new Methods(ActivityServiceGrpc.getServiceDescriptor(), writer, reader)
        .write(ActivityServiceGrpc.getCreateActivityMethod(), ActivityManager::create)
        .get(
            ActivityServiceGrpc.getGetActivityMethod(),
            (reading, request) ->
                ActivityManager.withUse(
                    reading, reading.get(ActivityManager.ACTIVITY, request.getActivityId())))
        .list(ActivityServiceGrpc.getListActivitiesMethod(), this::listActivities)
        .write(ActivityServiceGrpc.getUpdateActivityMethod(), ActivityManager::update)
        .apply(ActivityServiceGrpc.getDeleteActivityMethod(), ActivityManager::delete)
        .write(ActivityServiceGrpc.getRestoreActivityMethod(), ActivityManager::restore);
  }

  public BindableService authorizations(AuthorizationLifecycle approvals, ReplyProcessor answers) {
    AuthorizationManager authorizations = new AuthorizationManager(approvals, answers);
    return new Methods(AuthorizationServiceGrpc.getServiceDescriptor(), writer, reader)
        .list(AuthorizationServiceGrpc.getListApproversMethod(), this::listApprovers)
        .write(AuthorizationServiceGrpc.getRequestAuthorizationMethod(), authorizations::request)
        .write(AuthorizationServiceGrpc.getRenewAuthorizationMethod(), authorizations::renew)
        .write(AuthorizationServiceGrpc.getDecideAuthorizationMethod(), authorizations::decide)
        .write(AuthorizationServiceGrpc.getWithdrawAuthorizationMethod(), authorizations::withdraw)
        .write(AuthorizationServiceGrpc.getRevokeAuthorizationMethod(), authorizations::revoke)
        .get(
            AuthorizationServiceGrpc.getGetAuthorizationMethod(),
            (reading, request) -> AuthorizationManager.get(reading, request.getAuthorizationId()))
        .list(
            AuthorizationServiceGrpc.getListAuthorizationsMethod(),
            (reading, request) ->
                pages.list(
                    reading,
                    request,
                    AuthorizationManager.AUTHORIZATION,
                    AuthorizationManager.listedFor(reading, request)));
  }

  private Paginator.Page<Activity> listActivities(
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
  private Paginator.Page<Approver> listApprovers(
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
