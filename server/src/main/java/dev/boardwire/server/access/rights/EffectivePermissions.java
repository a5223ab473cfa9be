package dev.boardwire.server.access.rights;

import static dev.boardwire.server.platform.schema.Tables.HOLDINGS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Permission;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Asks by name what the caller may do, of the built-in permissions and the workspace's own alike.
 */
public final class EffectivePermissions {
  private EffectivePermissions() {}

  /**
   * The scope is a board or a table, or empty for the whole workspace. A token with a scope has
   * none of the workspace's own.
   */
  public static boolean holds(ReadContext context, String name, String scopeId) {
    TokenRights rights = TokenRights.of(context);
    return PermissionNames.builtIn(name)
        .map(
            permission ->
                (scopeId.isEmpty()
                        || !(Rights.isOnBoards(permission) || Rights.isOnTables(permission)))
                    ? rights.allows(permission)
                    : rights.allows(permission, scopeId))
        .orElseGet(
            () ->
                rights.isUnscoped()
                    && rights
                        .permissions()
                        .holdsIn(
                            name,
                            scopeId.isEmpty() ? "" : rights.permissions().tree().holderOf(scopeId),
                            false));
  }

  /** Returns that as SQL, for a column of boards. */
  public static Condition holds(ReadContext context, String name, Field<String> boardId) {
    Optional<Permission> builtIn = PermissionNames.builtIn(name);
    if (builtIn.filter(Rights::isOnBoards).isPresent()) {
      return context.rights().allows(builtIn.get(), boardId);
    }
    if (builtIn.isPresent() || holds(context, name, "")) {
      return DSL.condition(holds(context, name, ""));
    }
    return Sql.isAnyOf(
        boardId,
        context
            .sql()
            .select(HOLDINGS.BOARD_ID)
            .from(HOLDINGS)
            .where(AccessStores.HOLDING.in(context), HOLDINGS.BOARD_ID.isNotNull())
            .fetch(HOLDINGS.BOARD_ID)
            .stream()
            .filter(id -> holds(context, name, id))
            .toList());
  }
}
