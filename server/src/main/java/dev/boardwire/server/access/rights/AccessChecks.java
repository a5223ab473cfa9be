package dev.boardwire.server.access.rights;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;

/** Checks of the caller's token and workspace that need no permission. */
public final class AccessChecks {
  private AccessChecks() {}

  /** Tells whether the workspace has been deleted, which only callers with a token are told. */
  public static boolean isDeleted(ReadContext context) {
    return context.get(AccessStores.WORKSPACE, context.workspaceId()).hasDeleteTime();
  }

  /** A limited token must not be a way to a credential without its limits. */
  public static void requireUnlimited(ReadContext context, String action) {
    Token own = context.get(AccessStores.TOKEN, context.caller().tokenId());
    if (!own.getImpersonatorId().isEmpty()) {
      throw Refusal.denied("An impersonator cannot " + action);
    }
    boolean expires = own.hasExpireTime() && own.getKind() != TokenKind.TOKEN_KIND_SIGN_IN;
    if (own.getPermissionsCount() > 0 || own.getBoardIdsCount() > 0 || expires) {
      throw Refusal.denied("A token with a scope or an expiry cannot " + action);
    }
  }
}
