package dev.boardwire.server.access;

import static dev.boardwire.server.changes.Store.Trait.GRANTS_ACCESS;
import static dev.boardwire.server.platform.schema.Tables.INVITATIONS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;
import static dev.boardwire.server.platform.schema.Tables.TOKENS;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import dev.boardwire.server.changes.Store;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.Workspace;
import java.util.Set;

/** Where people and their rights are kept. */
public final class AccessStores {
  public static final Store<Member> MEMBER =
      new Store<>(MEMBERS, Member.getDefaultInstance(), GRANTS_ACCESS);
  public static final Store<Membership> MEMBERSHIP =
      new Store<>(MEMBERSHIPS, Membership.getDefaultInstance(), GRANTS_ACCESS);
  static final Store<Workspace> WORKSPACE =
      new Store<>(WORKSPACES, Workspace.getDefaultInstance(), GRANTS_ACCESS);
  static final Store<Token> TOKEN =
      new Store<>(TOKENS, Token.getDefaultInstance(), Set.of("last_use_time"), GRANTS_ACCESS);
  static final Store<Invitation> INVITATION =
      new Store<>(INVITATIONS, Invitation.getDefaultInstance());

  private AccessStores() {}
}
