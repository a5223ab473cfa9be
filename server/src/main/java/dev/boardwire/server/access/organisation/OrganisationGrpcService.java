package dev.boardwire.server.access.organisation;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.BranchTree;
import dev.boardwire.server.access.rights.EffectivePermissions;
import dev.boardwire.server.access.rights.PermissionExplainer;
import dev.boardwire.server.access.rights.PermissionNames;
import dev.boardwire.server.engine.feed.ScopeLookup;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.AssignBoardRequest;
import dev.boardwire.v1.AssignTableRequest;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.BranchServiceGrpc;
import dev.boardwire.v1.CreateBranchRequest;
import dev.boardwire.v1.CreateBranchResponse;
import dev.boardwire.v1.CreateGrantRequest;
import dev.boardwire.v1.CreateGrantResponse;
import dev.boardwire.v1.CreatePermissionRequest;
import dev.boardwire.v1.CreatePermissionResponse;
import dev.boardwire.v1.CreateRoleRequest;
import dev.boardwire.v1.CreateRoleResponse;
import dev.boardwire.v1.ExplainRequest;
import dev.boardwire.v1.ExplainResponse;
import dev.boardwire.v1.GetBranchRequest;
import dev.boardwire.v1.GetBranchResponse;
import dev.boardwire.v1.GetRoleRequest;
import dev.boardwire.v1.GetRoleResponse;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Holding;
import dev.boardwire.v1.ListBranchAncestorsRequest;
import dev.boardwire.v1.ListBranchAncestorsResponse;
import dev.boardwire.v1.ListBranchesRequest;
import dev.boardwire.v1.ListEffectivePermissionsRequest;
import dev.boardwire.v1.ListEffectivePermissionsResponse;
import dev.boardwire.v1.ListGrantsRequest;
import dev.boardwire.v1.ListHoldingsRequest;
import dev.boardwire.v1.ListPermissionsRequest;
import dev.boardwire.v1.ListPermissionsResponse;
import dev.boardwire.v1.ListRolesRequest;
import dev.boardwire.v1.LoadBranchTreeRequest;
import dev.boardwire.v1.LoadBranchTreeResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MoveBranchRequest;
import dev.boardwire.v1.MoveBranchResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PermissionDefinition;
import dev.boardwire.v1.RestoreBranchRequest;
import dev.boardwire.v1.RestoreBranchResponse;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.RoleServiceGrpc;
import dev.boardwire.v1.UpdateBranchRequest;
import dev.boardwire.v1.UpdateBranchResponse;
import dev.boardwire.v1.UpdateRoleRequest;
import dev.boardwire.v1.UpdateRoleResponse;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jooq.impl.DSL;

/** Serves branches and roles. The scopes tell which boards and tables exist. */
public record OrganisationGrpcService(Paginator pages, ScopeLookup boards, ScopeLookup tables)
    implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(BranchServiceGrpc.getCreateBranchMethod(), this::createBranch);
    rpcs.read(BranchServiceGrpc.getGetBranchMethod(), this::getBranch);
    rpcs.list(BranchServiceGrpc.getListBranchesMethod(), this::listBranches);
    rpcs.read(BranchServiceGrpc.getListBranchAncestorsMethod(), this::listBranchAncestors);
    rpcs.read(BranchServiceGrpc.getLoadBranchTreeMethod(), this::loadBranchTree);
    rpcs.write(BranchServiceGrpc.getUpdateBranchMethod(), this::updateBranch);
    rpcs.write(BranchServiceGrpc.getMoveBranchMethod(), this::moveBranch);
    rpcs.writeVoid(BranchServiceGrpc.getDeleteBranchMethod(), BranchManager::delete);
    rpcs.write(BranchServiceGrpc.getRestoreBranchMethod(), this::restoreBranch);
    rpcs.writeVoid(BranchServiceGrpc.getAssignBoardMethod(), this::assignBoard);
    rpcs.writeVoid(BranchServiceGrpc.getAssignTableMethod(), this::assignTable);
    rpcs.list(BranchServiceGrpc.getListHoldingsMethod(), this::listHoldings);

    rpcs.read(RoleServiceGrpc.getListPermissionsMethod(), this::listPermissions);
    rpcs.write(RoleServiceGrpc.getCreatePermissionMethod(), this::createPermission);
    rpcs.writeVoid(RoleServiceGrpc.getDeletePermissionMethod(), RoleManager::deletePermission);
    rpcs.write(RoleServiceGrpc.getCreateRoleMethod(), this::createRole);
    rpcs.read(RoleServiceGrpc.getGetRoleMethod(), this::getRole);
    rpcs.list(RoleServiceGrpc.getListRolesMethod(), this::listRoles);
    rpcs.write(RoleServiceGrpc.getUpdateRoleMethod(), this::updateRole);
    rpcs.writeVoid(RoleServiceGrpc.getDeleteRoleMethod(), RoleManager::delete);
    rpcs.write(RoleServiceGrpc.getCreateGrantMethod(), this::createGrant);
    rpcs.list(RoleServiceGrpc.getListGrantsMethod(), this::listGrants);
    rpcs.writeVoid(RoleServiceGrpc.getRevokeGrantMethod(), GrantManager::revoke);
    rpcs.read(RoleServiceGrpc.getExplainMethod(), this::explain);
    rpcs.read(RoleServiceGrpc.getListEffectivePermissionsMethod(), this::listEffectivePermissions);
  }

  private CreateBranchResponse createBranch(WriteContext context, CreateBranchRequest request) {
    return CreateBranchResponse.newBuilder()
        .setBranch(BranchManager.create(context, request))
        .build();
  }

  private GetBranchResponse getBranch(ReadContext context, GetBranchRequest request) {
    return GetBranchResponse.newBuilder()
        .setBranch(context.get(AccessStores.BRANCH, request.getBranchId()))
        .build();
  }

  private Paginator.Page<Branch> listBranches(ReadContext context, ListBranchesRequest request) {
    return pages.list(
        context, request, AccessStores.BRANCH, BranchManager.listedFor(context, request));
  }

  private ListBranchAncestorsResponse listBranchAncestors(
      ReadContext context, ListBranchAncestorsRequest request) {
    return ListBranchAncestorsResponse.newBuilder()
        .addAllBranches(BranchManager.ancestors(context, request))
        .build();
  }

  private LoadBranchTreeResponse loadBranchTree(
      ReadContext context, LoadBranchTreeRequest request) {
    return LoadBranchTreeResponse.newBuilder()
        .addAllRoots(BranchManager.tree(context, request))
        .build();
  }

  private UpdateBranchResponse updateBranch(WriteContext context, UpdateBranchRequest request) {
    return UpdateBranchResponse.newBuilder()
        .setBranch(BranchManager.update(context, request))
        .build();
  }

  private MoveBranchResponse moveBranch(WriteContext context, MoveBranchRequest request) {
    return MoveBranchResponse.newBuilder().setBranch(BranchManager.move(context, request)).build();
  }

  private RestoreBranchResponse restoreBranch(WriteContext context, RestoreBranchRequest request) {
    return RestoreBranchResponse.newBuilder()
        .setBranch(BranchManager.restore(context, request))
        .build();
  }

  private Paginator.Page<Holding> listHoldings(ReadContext context, ListHoldingsRequest request) {
    return pages.list(
        context, request, AccessStores.HOLDING, HoldingManager.listedFor(context, request));
  }

  private ListPermissionsResponse listPermissions(
      ReadContext context, ListPermissionsRequest request) {
    return ListPermissionsResponse.newBuilder()
        .addAllPermissions(RoleManager.permissions(context))
        .build();
  }

  private CreatePermissionResponse createPermission(
      WriteContext context, CreatePermissionRequest request) {
    return CreatePermissionResponse.newBuilder()
        .setDefinition(RoleManager.createPermission(context, request))
        .build();
  }

  private CreateRoleResponse createRole(WriteContext context, CreateRoleRequest request) {
    return CreateRoleResponse.newBuilder().setRole(RoleManager.create(context, request)).build();
  }

  private GetRoleResponse getRole(ReadContext context, GetRoleRequest request) {
    return GetRoleResponse.newBuilder()
        .setRole(context.get(AccessStores.ROLE, request.getRoleId()))
        .build();
  }

  private Paginator.Page<Role> listRoles(ReadContext context, ListRolesRequest request) {
    return pages.list(context, request, AccessStores.ROLE, DSL.noCondition());
  }

  private UpdateRoleResponse updateRole(WriteContext context, UpdateRoleRequest request) {
    return UpdateRoleResponse.newBuilder().setRole(RoleManager.update(context, request)).build();
  }

  private CreateGrantResponse createGrant(WriteContext context, CreateGrantRequest request) {
    return CreateGrantResponse.newBuilder().setGrant(GrantManager.create(context, request)).build();
  }

  private Paginator.Page<Grant> listGrants(ReadContext context, ListGrantsRequest request) {
    return pages.list(
        context, request, AccessStores.GRANT, GrantManager.listedFor(context, request));
  }

  private void assignBoard(WriteContext context, AssignBoardRequest request) {
    String id = existing(context, boards, "board", request.getBoardId());
    context.authorize(id, "board", id);
    HoldingManager.assign(
        context, Holding.newBuilder().setBoardId(id).setBranchId(request.getBranchId()).build());
  }

  private void assignTable(WriteContext context, AssignTableRequest request) {
    String id = existing(context, tables, "table", request.getTableId());
    context.authorize(id, "table", id);
    HoldingManager.assign(
        context, Holding.newBuilder().setTableId(id).setBranchId(request.getBranchId()).build());
  }

  private static String existing(
      ReadContext context, ScopeLookup scopes, String noun, String givenId) {
    String id = givenId.toLowerCase(Locale.ROOT);
    if (!scopes.exists(context, id)) {
      throw Refusal.notFound(noun, id);
    }
    return id;
  }

  private ListEffectivePermissionsResponse listEffectivePermissions(
      ReadContext context, ListEffectivePermissionsRequest request) {
    boolean isOnBoard = !request.getBoardId().isEmpty();
    boolean isOnTable = !request.getTableId().isEmpty();
    if (isOnBoard && isOnTable) {
      throw Refusal.invalid("table_id", "cannot be given with a board_id");
    }
    String scopeId =
        isOnBoard
            ? readable(
                context, boards, Permission.PERMISSION_READ_BOARD, "board", request.getBoardId())
            : isOnTable
                ? readable(
                    context,
                    tables,
                    Permission.PERMISSION_READ_TABLE,
                    "table",
                    request.getTableId())
                : "";
    Predicate<Permission> applies =
        isOnBoard ? Rights::isOnBoards : isOnTable ? Rights::isOnTables : any -> true;
    return ListEffectivePermissionsResponse.newBuilder()
        .addAllPermissions(
            Stream.concat(
                    RoleManager.permissions(context).stream().map(PermissionDefinition::getName),
                    PermissionNames.neverGranted().stream())
                .filter(
                    name ->
                        PermissionNames.builtIn(name).map(applies::test).orElse(true)
                            && EffectivePermissions.holds(context, name, scopeId))
                .sorted()
                .toList())
        .build();
  }

  private ExplainResponse explain(ReadContext context, ExplainRequest request) {
    Member member =
        context.get(
            AccessStores.MEMBER,
            request.getMemberId().isEmpty() ? context.caller().memberId() : request.getMemberId());
    String permission =
        PermissionNames.isOnlyForAdmins(request.getPermission())
            ? request.getPermission()
            : RoleManager.checkedPermissions(
                    context, "permission", List.of(request.getPermission()))
                .get(0);
    String scopeId =
        switch (request.getPlaceCase()) {
          case BOARD_ID ->
              readable(
                  context, boards, Permission.PERMISSION_READ_BOARD, "board", request.getBoardId());
          case TABLE_ID ->
              readable(
                  context, tables, Permission.PERMISSION_READ_TABLE, "table", request.getTableId());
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
        context,
        member,
        permission,
        scopeId,
        request.hasBranchId() ? BranchTree.get(context, request.getBranchId()).getId() : "");
  }

  private static String readable(
      ReadContext context, ScopeLookup scopes, Permission toRead, String noun, String givenId) {
    String id = existing(context, scopes, noun, givenId);
    context.require(toRead, id, noun, id);
    return id;
  }
}
