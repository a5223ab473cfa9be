package dev.boardwire.server.access;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.boardwire.server.changes.Guard;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import dev.boardwire.v1.Workspace;
import dev.boardwire.v1.WorkspaceRole;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Works out callers' rights, and keeps them for as long as their workspace's access revision stays
 * the same. That revision is read under the caller's own lock or snapshot, so nothing here is ever
 * stale, on any node.
 */
public final class RightsCache implements Guard {
  private static final int MOST_GRANTS = 200_000;

  private static final Rights UNLIMITED =
      new MemberRights(
          Token.newBuilder().setKind(TokenKind.TOKEN_KIND_OPERATOR).build(),
          Member.newBuilder().setRole(WorkspaceRole.WORKSPACE_ROLE_ADMIN).build(),
          EnumSet.allOf(Permission.class),
          Map.of());

  private record Known(long accessRevision, MemberRights rights) {}

  private final Cache<String, Known> byToken =
      Caffeine.newBuilder()
          .maximumWeight(MOST_GRANTS)
          .weigher((String tokenId, Known known) -> known.rights().grantCount() + 10)
          .executor(Runnable::run)
          .build();

  @Override
  public Rights rightsOf(Reading reading) {
    if (reading.caller().isVouchedFor()) {
      return UNLIMITED;
    }
    OptionalLong revision = reading.committedAccessRevision();
    if (revision.isEmpty()) {
      return load(reading);
    }
    String tokenId = reading.caller().tokenId();
    Known known = byToken.getIfPresent(tokenId);
    if (known == null || known.accessRevision() != revision.getAsLong()) {
      known = new Known(revision.getAsLong(), load(reading));
      byToken.put(tokenId, known);
    }
    return known.rights();
  }

  private static MemberRights load(Reading reading) {
    Caller caller = reading.caller();
    Token token =
        caller.isWithoutToken()
            ? Token.newBuilder().setId(caller.tokenId()).setMemberId(caller.memberId()).build()
            : reading.find(AccessStores.TOKEN, caller.tokenId()).orElseThrow(Refusal::invalidToken);
    Member member = reading.get(AccessStores.MEMBER, token.getMemberId());
    Workspace workspace = reading.get(AccessStores.WORKSPACE, reading.workspaceId());
    if (member.getDeactivated() || workspace.hasDeleteTime()) {
      throw Refusal.invalidToken();
    }
    Map<String, Set<Permission>> byScope = new HashMap<>();
    for (Membership membership :
        reading.list(AccessStores.MEMBERSHIP, MEMBERSHIPS.MEMBER_ID.eq(member.getId()))) {
      byScope.put(membership.getScopeId(), Roles.permissionsOf(membership.getRole()));
    }
    return new MemberRights(token, member, byScope);
  }
}
