package dev.boardwire.server.access.rights;

import com.google.common.collect.Maps;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.Authorizer;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jooq.impl.DSL;

/**
 * Works out callers' rights. They are kept while their workspace's access revision stays the same,
 * and its roles and its tree while their stamps do. Each of those is written with the log entry,
 * and read under the caller's own lock or snapshot, so nothing here is ever stale, on any node.
 */
public final class RightsCache implements Authorizer {

  private static final int MAX_WEIGHT = 300_000;
  private static final Rights UNLIMITED =
      new TokenRights(
          Token.newBuilder().setKind(TokenKind.TOKEN_KIND_OPERATOR).build(),
          new MemberPermissions(
              Member.newBuilder()
                  .setId(Ids.NONE)
                  .setRole(WorkspaceRole.WORKSPACE_ROLE_ADMIN)
                  .build(),
              Map.of(),
              List.of(),
              new PersistentMap<>(Map.of()),
              BranchTree.EMPTY,
              Instant.MIN));

  private final StampedCache<TokenRights> byToken =
      new StampedCache<>(
          "permissions",
          MAX_WEIGHT,
          rights ->
              rights.permissions().memberships().size() + rights.permissions().grants().size());
  private final StampedCache<PersistentMap<Role>> roles =
      new StampedCache<>(
          AccessStores.ROLES_CACHE,
          MAX_WEIGHT,
          all ->
              all.entries().values().stream()
                  .mapToInt(role -> role.getPermissionsCount() + 10)
                  .sum());
  private final StampedCache<BranchTree> trees =
      new StampedCache<>(
          AccessStores.BRANCHES_CACHE,
          MAX_WEIGHT,
          tree -> tree.branchIds().size() + tree.heldIds().size());

  static RightsCache of(ReadContext context) {
    return (RightsCache) context.authorizer();
  }

  @Override
  public Rights rightsOf(ReadContext context) {
    if (context.caller().isVouchedFor()) {
      return UNLIMITED;
    }
    OptionalLong revision = context.committedAccessRevision();
    return revision.isEmpty()
        ? load(context)
        : byToken
            .get(context.caller().tokenId(), revision.getAsLong(), () -> load(context))
            .at(context.now());
  }

  private static TokenRights load(ReadContext context) {
    Caller caller = context.caller();
    Token token =
        caller.isWithoutToken()
            ? Token.newBuilder().setId(caller.tokenId()).setMemberId(caller.memberId()).build()
            : context.find(AccessStores.TOKEN, caller.tokenId()).orElseThrow(Refusal::invalidToken);
    Member member = context.get(AccessStores.MEMBER, token.getMemberId());
    if (member.getDeactivated() || AccessChecks.isDeleted(context)) {
      throw Refusal.invalidToken();
    }
    return new TokenRights(token, MemberPermissions.of(context, member));
  }

  PersistentMap<Role> rolesOf(ReadContext context) {
    return roles.get(
        context.workspaceId(),
        context.stampOf(AccessStores.ROLES_CACHE),
        () ->
            new PersistentMap<>(
                Maps.uniqueIndex(context.list(AccessStores.ROLE, DSL.noCondition()), Role::getId)));
  }

  BranchTree treeOf(ReadContext context) {
    return trees.get(
        context.workspaceId(),
        context.stampOf(AccessStores.BRANCHES_CACHE),
        () -> BranchTree.load(context));
  }

  /** Takes the tree as a change has just left it. If that is rolled back, so is its stamp. */
  void keepTree(WriteContext context, BranchTree tree) {
    trees.put(context.workspaceId(), context.stampOf(AccessStores.BRANCHES_CACHE), tree);
  }

  public void clear() {
    groups().forEach(StampedCache::clear);
  }

  public List<StampedCache<?>> groups() {
    return List.of(byToken, roles, trees);
  }
}
