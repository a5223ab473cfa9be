package dev.boardwire.server.workflows.authorizations;

import static dev.boardwire.server.platform.schema.Tables.ACTIVITIES;
import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.organisation.RoleManager;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.rights.RoleHolders;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.ActivityUse;
import dev.boardwire.v1.AuthorizationState;
import dev.boardwire.v1.CreateActivityRequest;
import dev.boardwire.v1.DeleteActivityRequest;
import dev.boardwire.v1.RestoreActivityRequest;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.RoleReach;
import dev.boardwire.v1.UpdateActivityRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of activities. */
final class ActivityManager {
  static final Store<Activity> ACTIVITY =
      new Store<>(ACTIVITIES, Activity.getDefaultInstance(), "use");
  static final Condition IS_LIVE = ACTIVITIES.DELETE_TIME.isNull();

  private static final EditableFields<Activity> EDITABLE =
      new EditableFields<>(
          Activity.getDefaultInstance(),
          "name",
          "description",
          "group",
          "minimum_age",
          "maximum_age",
          "approvals_needed",
          "renewal_approvals_needed",
          "approver_permission",
          "term_days",
          "role_id",
          "role_reach",
          "channel_id");

  private ActivityManager() {}

  static Activity getLive(ReadContext context, String id) {
    return Optional.of(context.get(ACTIVITY, id))
        .filter(activity -> !activity.hasDeleteTime())
        .orElseThrow(() -> Refusal.notFound("activity", id));
  }

  static Activity create(WriteContext context, CreateActivityRequest request) {
    String id = IdRegistry.take(context, ACTIVITY, "", request.getActivityId());
    context.requireRoom(ACTIVITY, IS_LIVE, Limits.ACTIVITIES, "The workspace");
    return context.create(
        ACTIVITY,
        "",
        checked(context, EDITABLE.pick(request.getActivity())).toBuilder().setId(id).build());
  }

  static Activity update(WriteContext context, UpdateActivityRequest request) {
    Activity current = getLive(context, request.getActivity().getId());
    context.checkVersion(request, current);
    return context.update(
        ACTIVITY,
        "",
        checked(context, EDITABLE.apply(current, request.getActivity(), request.getUpdateMask())));
  }

  static void delete(WriteContext context, DeleteActivityRequest request) {
    Activity activity = getLive(context, request.getActivityId());
    context.checkVersion(request, activity);
    context.setDeleted(ACTIVITY, activity, true);
  }

  static Activity restore(WriteContext context, RestoreActivityRequest request) {
    Activity activity = context.get(ACTIVITY, request.getActivityId());
    if (!activity.hasDeleteTime()) {
      return activity;
    }
    context.requireRoom(ACTIVITY, IS_LIVE, Limits.ACTIVITIES, "The workspace");
    // A role or a channel that has gone since could not be mended while it is deleted.
    Activity.Builder whole = activity.toBuilder();
    if (context.find(AccessStores.ROLE, activity.getRoleId()).isEmpty()) {
      whole.clearRoleId();
    }
    if (ChannelManager.find(context, activity.getChannelId()).isEmpty()) {
      whole.clearChannelId();
    }
    return context.setDeleted(ACTIVITY, checked(context, whole.build()), false);
  }

  private static Activity checked(WriteContext context, Activity given) {
    Texts.require("activity.approver_permission", given.getApproverPermission());
    Activity.Builder activity =
        given.toBuilder()
            .setName(given.getName().strip())
            .setApprovalsNeeded(Math.max(1, given.getApprovalsNeeded()))
            .setRenewalApprovalsNeeded(Math.max(1, given.getRenewalApprovalsNeeded()))
            .setRoleReachValue(
                Math.max(RoleReach.ROLE_REACH_EVERYWHERE_VALUE, given.getRoleReachValue()))
            .setApproverPermission(
                RoleManager.checkedPermissions(
                        context,
                        "activity.approver_permission",
                        List.of(given.getApproverPermission()))
                    .get(0));
    context.requireFreeName(ACTIVITY, activity.build(), ACTIVITIES.NAME, IS_LIVE);
    if (given.hasMaximumAge() && given.getMaximumAge() < given.getMinimumAge()) {
      throw Refusal.invalid("activity.maximum_age", "must not be less than the minimum age");
    }
    if (given.getTermDays() == 0) {
      throw Refusal.invalid("activity.term_days", "must be at least 1");
    }
    if (!given.getChannelId().isEmpty()
        && ChannelManager.find(context, given.getChannelId()).isEmpty()) {
      throw Refusal.invalid(
          "activity.channel_id", Texts.quote(given.getChannelId()) + " is not a channel");
    }
    if (!given.getRoleId().isEmpty()) {
      // Whoever sets its terms decides who gets its role.
      Role role = context.get(AccessStores.ROLE, given.getRoleId());
      DelegationRules.requireHolds(context, role.getPermissionsList());
      activity.setRoleId(role.getId());
    }
    return activity.build();
  }

  static Activity withUse(ReadContext context, Activity activity) {
    Map<Short, Integer> counts =
        context
            .sql()
            .select(AUTHORIZATIONS.STATE, DSL.count())
            .from(AUTHORIZATIONS)
            .where(
                AuthorizationManager.AUTHORIZATION.in(context),
                AUTHORIZATIONS.ACTIVITY_ID.eq(activity.getId()))
            .groupBy(AUTHORIZATIONS.STATE)
            .fetchMap(AUTHORIZATIONS.STATE, DSL.count());
    int active =
        counts.getOrDefault((short) AuthorizationState.AUTHORIZATION_STATE_ACTIVE_VALUE, 0);
    int pending =
        counts.getOrDefault((short) AuthorizationState.AUTHORIZATION_STATE_PENDING_VALUE, 0);
    return activity.toBuilder()
        .setUse(
            ActivityUse.newBuilder()
                .setActiveCount(active)
                .setPendingCount(pending)
                .setPreviousCount(
                    counts.values().stream().mapToInt(Integer::intValue).sum() - active - pending)
                .addAllApproverRoleIds(
                    Lists.transform(
                        RoleHolders.rolesWith(context, activity.getApproverPermission()),
                        Role::getId)))
        .build();
  }
}
