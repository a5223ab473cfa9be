package dev.boardwire.server.access.organisation;

import static dev.boardwire.server.platform.schema.Tables.GRANTS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.rights.MemberPermissions;
import dev.boardwire.server.access.rights.PermissionNames;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.CreateGrantRequest;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.ListGrantsRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RevokeGrantRequest;
import dev.boardwire.v1.Role;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Gives members roles. The check of rights reads a grant's times itself, and so is exact. The timer
 * only announces them in the feed, and clears away what has ended.
 */
public final class GrantManager implements TaskHandler {
  private static final String KIND = "grant";
  private static final EditableFields<Grant> EDITABLE =
      new EditableFields<>(
          Grant.getDefaultInstance(), "include_descendants", "start_time", "end_time");

  private final WriteExecutor writer;

  public GrantManager(WriteExecutor writer) {
    this.writer = writer;
  }

  static Grant create(WriteContext context, CreateGrantRequest request) {
    Grant given = request.getGrant();
    Texts.require("grant.member_id", given.getMemberId());
    Texts.require("grant.role_id", given.getRoleId());
    Member member = context.get(AccessStores.MEMBER, given.getMemberId());
    Role role = context.get(AccessStores.ROLE, given.getRoleId());
    String branchId =
        given.getBranchId().isEmpty() ? "" : BranchTree.get(context, given.getBranchId()).getId();
    Grant grant =
        EDITABLE.pick(given).toBuilder()
            .setMemberId(member.getId())
            .setRoleId(role.getId())
            .setBranchId(branchId)
            .setIncludeDescendants(given.getIncludeDescendants() && !branchId.isEmpty())
            .build();
    authorize(context, grant);
    DelegationRules.requireHolds(context, role.getPermissionsList(), grant);
    String id = IdRegistry.take(context, AccessStores.GRANT, "", request.getGrantId());
    if (member.getErased()) {
      throw Refusal.wrongState("The member has been erased");
    }
    if (!MemberPermissions.endOf(grant).isAfter(context.now())
        || !MemberPermissions.endOf(grant).isAfter(MemberPermissions.startOf(grant))) {
      throw Refusal.invalid("grant.end_time", "must be in the future, and after the start");
    }
    context.requireRoom(
        AccessStores.GRANT,
        GRANTS.MEMBER_ID.eq(member.getId()).and(GRANTS.AUTHORIZATION_ID.isNull()),
        Limits.MEMBER_GRANTS,
        "The member");
    return add(context, grant.toBuilder().setId(id).build());
  }

  /** The caller must be able to grant roles in every branch that the grant reaches. */
  private static void authorize(WriteContext context, Grant grant) {
    context.authorizeIn(grant.getBranchId());
    DelegationRules.requireHolds(
        context,
        List.of(PermissionNames.of(Permission.PERMISSION_GRANT_ROLES)),
        grant.toBuilder().setEndTime(context.time()).build());
  }

  /** Checks nothing. */
  @CanIgnoreReturnValue
  public static Grant add(WriteContext context, Grant draft) {
    Grant grant =
        context.create(
            AccessStores.GRANT,
            "",
            draft.toBuilder()
                .setUpcoming(context.now().isBefore(MemberPermissions.startOf(draft)))
                .build());
    schedule(context, grant);
    return grant;
  }

  static void revoke(WriteContext context, RevokeGrantRequest request) {
    Grant grant = context.get(AccessStores.GRANT, request.getGrantId());
    authorize(context, grant);
    DelegationRules.requireHolds(
        context,
        context.get(AccessStores.ROLE, grant.getRoleId()).getPermissionsList(),
        grant.toBuilder().setEndTime(context.time()).build());
    if (!grant.getAuthorizationId().isEmpty()) {
      throw Refusal.inUse(
          "It comes from the authorization " + grant.getAuthorizationId() + ". Revoke that");
    }
    remove(context, grant);
  }

  /** Checks nothing. */
  public static void remove(WriteContext context, Grant grant) {
    context.delete(AccessStores.GRANT, "", grant);
    context.cancel(taskOf(context, grant));
  }

  static Condition listedFor(ReadContext context, ListGrantsRequest request) {
    if (!request.getMemberId().isEmpty()) {
      context.get(AccessStores.MEMBER, request.getMemberId());
    }
    return DSL.and(
        GRANTS.END_TIME.isNull().or(GRANTS.END_TIME.gt(context.now())),
        Sql.isUnlessEmpty(GRANTS.MEMBER_ID, request.getMemberId()),
        Sql.isUnlessEmpty(GRANTS.ROLE_ID, request.getRoleId()),
        Sql.isUnlessEmpty(GRANTS.BRANCH_ID, request.getBranchId()));
  }

  private static Task taskOf(WriteContext context, Grant grant) {
    return new Task(context.workspaceId(), KIND, grant.getId());
  }

  private static void schedule(WriteContext context, Grant grant) {
    if (grant.getUpcoming() || grant.hasEndTime()) {
      context.scheduleAt(
          taskOf(context, grant),
          grant.getUpcoming() ? MemberPermissions.startOf(grant) : MemberPermissions.endOf(grant));
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public int concurrency() {
    return 4;
  }

  @Override
  public Optional<Duration> run(Task task) {
    writer.execute(
        Caller.system(task.workspaceId()),
        context ->
            context
                .find(AccessStores.GRANT, task.key())
                .ifPresent(grant -> announce(context, grant)));
    return Optional.empty();
  }

  private static void announce(WriteContext context, Grant grant) {
    if (context.now().isBefore(MemberPermissions.endOf(grant))) {
      schedule(
          context,
          context.update(
              AccessStores.GRANT,
              "",
              grant.toBuilder()
                  .setUpcoming(context.now().isBefore(MemberPermissions.startOf(grant)))
                  .build()));
    } else {
      remove(context, grant);
    }
  }
}
