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
      WriteContext change, String boardId, String memberId, ScopeRole role) {
    DelegationRules.requireMayGive(change, boardId, false, role, memberId);
    return set(change, boardId, memberId, role);
  }

  public static Membership giveOnTable(
      WriteContext change, String tableId, String memberId, ScopeRole role) {
    DelegationRules.requireMayGive(change, tableId, true, role, memberId);
    return setOnTable(change, tableId, memberId, role);
  }

  @CanIgnoreReturnValue
  public static Membership set(
      WriteContext change, String scopeId, String memberId, ScopeRole role) {
    return set(change, scopeId, "", memberId, role);
  }

  @CanIgnoreReturnValue
  public static Membership setOnTable(
      WriteContext change, String tableId, String memberId, ScopeRole role) {
    return set(change, tableId, tableId, memberId, role);
  }

  private static Membership set(
      WriteContext change, String scopeId, String tableId, String memberId, ScopeRole role) {
    change.get(AccessStores.MEMBER, memberId);
    Optional<Membership> current = find(change, scopeId, memberId);
    if (current.isPresent()) {
      return change.update(
          AccessStores.MEMBERSHIP, scopeId, current.get().toBuilder().setRole(role).build());
    }
    return change.create(
        AccessStores.MEMBERSHIP,
        scopeId,
        Membership.newBuilder()
            .setScopeId(scopeId)
            .setTableId(tableId)
            .setMemberId(memberId)
            .setRole(role)
            .build());
  }

  public static void remove(WriteContext change, String scopeId, String memberId) {
    Membership membership =
        find(change, scopeId, memberId)
            .orElseThrow(() -> Refusal.notFound("role there for the member", memberId));
    change.delete(AccessStores.MEMBERSHIP, scopeId, membership);
  }

  /**
   * Takes what is being purged out of its branch, removes some of the roles on it, and tells
   * whether there were any. The events are all that tells a member who was away that it has gone.
   */
  public static boolean removeSome(WriteContext change, String scopeId, int most) {
    List<Membership> some = new ArrayList<>();
    change.scan(
        AccessStores.MEMBERSHIP,
        MEMBERSHIPS.SCOPE_ID.eq(scopeId),
        membership -> some.add(membership) && some.size() < most);
    some.forEach(membership -> change.delete(AccessStores.MEMBERSHIP, scopeId, membership));
    change
        .find(AccessStores.HOLDING, BranchTree.holdingIdOf(scopeId))
        .ifPresent(holding -> change.delete(AccessStores.HOLDING, scopeId, holding));
    return !some.isEmpty();
  }

  public static Optional<Membership> find(ReadContext reading, String scopeId, String memberId) {
    return reading
        .list(
            AccessStores.MEMBERSHIP,
            MEMBERSHIPS.SCOPE_ID.eq(scopeId).and(MEMBERSHIPS.MEMBER_ID.eq(memberId)))
        .stream()
        .findAny();
  }

  /** Tells whether another member than the caller may see a board. */
  public static boolean mayRead(ReadContext reading, Member member, String scopeId) {
    return !member.getDeactivated()
        && MemberPermissions.of(reading, member).holdsOn(Permission.PERMISSION_READ_BOARD, scopeId);
  }
}
