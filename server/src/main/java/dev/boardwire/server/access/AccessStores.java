package dev.boardwire.server.access;

import static dev.boardwire.server.platform.schema.Tables.BRANCHES;
import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.server.platform.schema.Tables.HOLDINGS;
import static dev.boardwire.server.platform.schema.Tables.INVITATIONS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;
import static dev.boardwire.server.platform.schema.Tables.ROLES;
import static dev.boardwire.server.platform.schema.Tables.TOKENS;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import dev.boardwire.server.engine.store.Store;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Holding;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.Workspace;

/** The stores of workspaces, members, tokens and the organisation. */
public final class AccessStores {
  public static final String ROLES_CACHE = "roles";
  public static final String BRANCHES_CACHE = "branches";

  public static final Store<Member> MEMBER =
      Store.grantingAccess(MEMBERS, Member.getDefaultInstance(), "birth_date");
  public static final Store<Membership> MEMBERSHIP =
      Store.grantingAccess(MEMBERSHIPS, Membership.getDefaultInstance());
  public static final Store<Workspace> WORKSPACE =
      Store.grantingAccess(WORKSPACES, Workspace.getDefaultInstance());
  public static final Store<Branch> BRANCH =
      Store.cachedIn(BRANCHES_CACHE, BRANCHES, Branch.getDefaultInstance());
  public static final Store<Holding> HOLDING =
      Store.cachedIn(BRANCHES_CACHE, HOLDINGS, Holding.getDefaultInstance());
  public static final Store<Role> ROLE =
      Store.cachedIn(ROLES_CACHE, ROLES, Role.getDefaultInstance());
  public static final Store<Grant> GRANT = Store.grantingAccess(GRANTS, Grant.getDefaultInstance());
  public static final Store<Token> TOKEN =
      Store.grantingAccess(TOKENS, Token.getDefaultInstance(), "last_use_time");
  public static final Store<Invitation> INVITATION =
      new Store<>(INVITATIONS, Invitation.getDefaultInstance());

  private AccessStores() {}
}
