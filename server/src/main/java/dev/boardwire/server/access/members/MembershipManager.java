package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.rights.MemberPermissions;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.ScopeRole;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Members' roles on boards and tables. */
public final class MembershipManager {
  private MembershipManager() {}

  /** Gives a role that the caller has asked to give, on a board. */
  public static Membership give(
      WriteContext context, String boardId, String memberId, ScopeRole role) {
    DelegationRules.requireMayGive(context, boardId, false, role, memberId);
    return set(context, boardId, memberId, role);
  }

  public static Membership giveOnTable(
      WriteContext context, String tableId, String memberId, ScopeRole role) {
    DelegationRules.requireMayGive(context, tableId, true, role, memberId);
    return setOnTable(context, tableId, memberId, role);
  }

  @CanIgnoreReturnValue
  public static Membership set(
      WriteContext context, String scopeId, String memberId, ScopeRole role) {
    return set(context, scopeId, "", memberId, role);
  }

  @CanIgnoreReturnValue
  public static Membership setOnTable(
      WriteContext context, String tableId, String memberId, ScopeRole role) {
    return set(context, tableId, tableId, memberId, role);
  }

  private static Membership set(
      WriteContext context, String scopeId, String tableId, String memberId, ScopeRole role) {
    context.get(AccessStores.MEMBER, memberId);
    Optional<Membership> current = find(context, scopeId, memberId);
    if (current.isPresent()) {
      return context.update(
          AccessStores.MEMBERSHIP, scopeId, current.get().toBuilder().setRole(role).build());
    }
    return context.create(
        AccessStores.MEMBERSHIP,
        scopeId,
        Membership.newBuilder()
            .setScopeId(scopeId)
            .setTableId(tableId)
            .setMemberId(memberId)
            .setRole(role)
            .build());
  }

  public static void remove(WriteContext context, String scopeId, String memberId) {
    Membership membership =
        find(context, scopeId, memberId)
            .orElseThrow(() -> Refusal.notFound("role there for the member", memberId));
    context.delete(AccessStores.MEMBERSHIP, scopeId, membership);
  }

  /**
   * Takes what is being purged out of its branch, removes some of the roles on it, and tells
   * whether there were any. The events are all that tells a member who was away that it has gone.
   */
  public static boolean removeSome(WriteContext context, String scopeId, int max) {
    List<Membership> some = new ArrayList<>();
    context.scan(
        AccessStores.MEMBERSHIP,
        MEMBERSHIPS.SCOPE_ID.eq(scopeId),
        membership -> some.add(membership) && some.size() < max);
    some.forEach(membership -> context.delete(AccessStores.MEMBERSHIP, scopeId, membership));
    context
        .find(AccessStores.HOLDING, BranchTree.holdingIdOf(scopeId))
        .ifPresent(holding -> context.delete(AccessStores.HOLDING, scopeId, holding));
    return !some.isEmpty();
  }

  public static Optional<Membership> find(ReadContext context, String scopeId, String memberId) {
    return context
        .list(
            AccessStores.MEMBERSHIP,
            MEMBERSHIPS.SCOPE_ID.eq(scopeId).and(MEMBERSHIPS.MEMBER_ID.eq(memberId)))
        .stream()
        .findAny();
  }

  /** Tells whether another member than the caller may see a board. */
  public static boolean mayRead(ReadContext context, Member member, String scopeId) {
    return !member.getDeactivated()
        && MemberPermissions.of(context, member).holdsOn(Permission.PERMISSION_READ_BOARD, scopeId);
  }
}
