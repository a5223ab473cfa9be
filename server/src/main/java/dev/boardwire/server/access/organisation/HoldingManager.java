package dev.boardwire.server.access.organisation;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.HOLDINGS;
import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Holding;
import dev.boardwire.v1.ListHoldingsRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.ScopeRole;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Which branch each board and table belongs to. */
final class HoldingManager {
  private HoldingManager() {}

  /** The holding names a board or a table that the caller has opened, and the branch or none. */
  static void assign(WriteContext context, Holding given) {
    String scopeId = given.getBoardId() + given.getTableId();
    // It hands the thing to all who have a role in that branch, who may include the caller.
    DelegationRules.requireMayGive(
        context,
        scopeId,
        given.getBoardId().isEmpty(),
        ScopeRole.SCOPE_ROLE_ADMIN,
        context.caller().memberId());
    Optional<Holding> current = context.find(AccessStores.HOLDING, BranchTree.holdingIdOf(scopeId));
    if (given.getBranchId().isEmpty()) {
      current.ifPresent(holding -> context.delete(AccessStores.HOLDING, scopeId, holding));
      return;
    }
    String branchId = BranchTree.get(context, given.getBranchId()).getId();
    if (current.isPresent()) {
      context.update(
          AccessStores.HOLDING, scopeId, current.get().toBuilder().setBranchId(branchId).build());
    } else {
      context.create(
          AccessStores.HOLDING,
          scopeId,
          given.toBuilder().setId(BranchTree.holdingIdOf(scopeId)).setBranchId(branchId).build());
    }
  }

  static Condition listedFor(ReadContext context, ListHoldingsRequest request) {
    Rights rights = context.rights();
    return HOLDINGS
        .BRANCH_ID
        .eq(context.get(AccessStores.BRANCH, request.getBranchId()).getId())
        .and(
            DSL.or(
                HOLDINGS.BOARD_ID.in(
                    DSL.select(BOARDS.ID)
                        .from(BOARDS)
                        .where(
                            BOARDS.WORKSPACE_ID.eq(context.workspaceId()),
                            BOARDS.DELETE_TIME.isNull(),
                            rights.allows(Permission.PERMISSION_READ_BOARD, BOARDS.ID))),
                HOLDINGS.TABLE_ID.in(
                    DSL.select(USER_TABLES.ID)
                        .from(USER_TABLES)
                        .where(
                            USER_TABLES.WORKSPACE_ID.eq(context.workspaceId()),
                            USER_TABLES.DELETE_TIME.isNull(),
                            rights.allows(Permission.PERMISSION_READ_TABLE, USER_TABLES.ID)))));
  }
}
