package dev.boardwire.server.access.organisation;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.PermissionExplainer;
import dev.boardwire.server.access.rights.PermissionNames;
import dev.boardwire.server.engine.feed.ScopeLookup;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.rpc.Methods;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.AssignBoardRequest;
import dev.boardwire.v1.AssignTableRequest;
import dev.boardwire.v1.BranchServiceGrpc;
import dev.boardwire.v1.ExplainRequest;
import dev.boardwire.v1.ExplainResponse;
import dev.boardwire.v1.Holding;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RoleServiceGrpc;
import io.grpc.BindableService;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import org.jooq.impl.DSL;

/** Serves branches and roles. The scopes tell which boards and tables exist. */
public record OrganisationGrpcService(
    WriteExecutor writer,
    ReadExecutor reader,
    Paginator pages,
    ScopeLookup boards,
    ScopeLookup tables) {
  public BindableService branches() {
    return new Methods(BranchServiceGrpc.getServiceDescriptor(), writer, reader)
        .write(BranchServiceGrpc.getCreateBranchMethod(), BranchManager::create)
        .get(
            BranchServiceGrpc.getGetBranchMethod(),
            (reading, request) -> reading.get(AccessStores.BRANCH, request.getBranchId()))
        .list(
            BranchServiceGrpc.getListBranchesMethod(),
            (reading, request) ->
                pages.list(
                    reading,
                    request,
                    AccessStores.BRANCH,
                    BranchManager.listedFor(reading, request)))
        .listAll(BranchServiceGrpc.getListBranchAncestorsMethod(), BranchManager::ancestors)
        .listAll(BranchServiceGrpc.getLoadBranchTreeMethod(), BranchManager::tree)
        .write(BranchServiceGrpc.getUpdateBranchMethod(), BranchManager::update)
        .write(BranchServiceGrpc.getMoveBranchMethod(), BranchManager::move)
        .apply(BranchServiceGrpc.getDeleteBranchMethod(), BranchManager::delete)
        .write(BranchServiceGrpc.getRestoreBranchMethod(), BranchManager::restore)
        .apply(BranchServiceGrpc.getAssignBoardMethod(), this::assignBoard)
        .apply(BranchServiceGrpc.getAssignTableMethod(), this::assignTable)
        .list(
            BranchServiceGrpc.getListHoldingsMethod(),
            (reading, request) ->
                pages.list(
                    reading,
                    request,
                    AccessStores.HOLDING,
                    HoldingManager.listedFor(reading, request)));
  }

  public BindableService roles() {
    return new Methods(RoleServiceGrpc.getServiceDescriptor(), writer, reader)
        .listAll(
            RoleServiceGrpc.getListPermissionsMethod(),
            (reading, request) -> RoleManager.permissions(reading))
        .write(RoleServiceGrpc.getCreatePermissionMethod(), RoleManager::createPermission)
        .apply(RoleServiceGrpc.getDeletePermissionMethod(), RoleManager::deletePermission)
        .write(RoleServiceGrpc.getCreateRoleMethod(), RoleManager::create)
        .get(
            RoleServiceGrpc.getGetRoleMethod(),
            (reading, request) -> reading.get(AccessStores.ROLE, request.getRoleId()))
        .list(
            RoleServiceGrpc.getListRolesMethod(),
            (reading, request) ->
                pages.list(reading, request, AccessStores.ROLE, DSL.noCondition()))
        .write(RoleServiceGrpc.getUpdateRoleMethod(), RoleManager::update)
        .apply(RoleServiceGrpc.getDeleteRoleMethod(), RoleManager::delete)
        .write(RoleServiceGrpc.getCreateGrantMethod(), GrantManager::create)
        .list(
            RoleServiceGrpc.getListGrantsMethod(),
            (reading, request) ->
                pages.list(
                    reading, request, AccessStores.GRANT, GrantManager.listedFor(reading, request)))
        .apply(RoleServiceGrpc.getRevokeGrantMethod(), GrantManager::revoke)
        .read(RoleServiceGrpc.getExplainMethod(), this::explain);
  }

  private void assignBoard(WriteContext change, AssignBoardRequest request) {
    String id = existing(change, boards, "board", request.getBoardId());
    change.authorize(id, "board", id);
    HoldingManager.assign(
        change, Holding.newBuilder().setBoardId(id).setBranchId(request.getBranchId()).build());
  }

  private void assignTable(WriteContext change, AssignTableRequest request) {
    String id = existing(change, tables, "table", request.getTableId());
    change.authorize(id, "table", id);
    HoldingManager.assign(
        change, Holding.newBuilder().setTableId(id).setBranchId(request.getBranchId()).build());
  }

  private static String existing(
      ReadContext reading, ScopeLookup scopes, String noun, String givenId) {
    String id = givenId.toLowerCase(Locale.ROOT);
    if (!scopes.exists(reading, id)) {
      throw Refusal.notFound(noun, id);
    }
    return id;
  }

  private ExplainResponse explain(ReadContext reading, ExplainRequest request) {
    Member member =
        reading.get(
            AccessStores.MEMBER,
            request.getMemberId().isEmpty() ? reading.caller().memberId() : request.getMemberId());
    String permission =
        PermissionNames.isOnlyForAdmins(request.getPermission())
            ? request.getPermission()
            : RoleManager.checkedPermissions(
                    reading, "permission", List.of(request.getPermission()))
                .get(0);
    String scopeId =
        switch (request.getPlaceCase()) {
          case BOARD_ID ->
              readable(
                  reading, boards, Permission.PERMISSION_READ_BOARD, "board", request.getBoardId());
          case TABLE_ID ->
              readable(
                  reading, tables, Permission.PERMISSION_READ_TABLE, "table", request.getTableId());
          default -> "";
        };
    Predicate<Permission> isOfTheOtherKind =
        request.hasTableId() ? Rights::isOnBoards : Rights::isOnTables;
    if (!scopeId.isEmpty()
        && PermissionNames.builtIn(permission).filter(isOfTheOtherKind).isPresent()) {
      throw Refusal.invalid(
          "permission", "is not held on a " + (request.hasTableId() ? "table" : "board"));
    }
    return PermissionExplainer.of(
        reading,
        member,
        permission,
        scopeId,
        request.hasBranchId() ? BranchTree.get(reading, request.getBranchId()).getId() : "");
  }

  private static String readable(
      ReadContext reading, ScopeLookup scopes, Permission toRead, String noun, String givenId) {
    String id = existing(reading, scopes, noun, givenId);
    reading.require(toRead, id, noun, id);
    return id;
  }
}
