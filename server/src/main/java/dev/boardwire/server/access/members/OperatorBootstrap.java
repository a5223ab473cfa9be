package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static dev.boardwire.server.platform.schema.Tables.TOKENS;
import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.access.tokens.TokenManager;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import dev.boardwire.v1.Workspace;
import java.util.Collections;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;

/** Sets up the first workspace, and the token of the installation's operator. */
public final class OperatorBootstrap {
  /** Whether an installation that is set up gets another token for its operator. */
  public enum NewToken {
    NONE,
    BESIDE,
    INSTEAD
  }

  private final Database database;
  private final WriteExecutor writer;
  private final WorkspaceManager workspaces;

  public OperatorBootstrap(Database database, WriteExecutor writer, WorkspaceManager workspaces) {
    this.database = database;
    this.writer = writer;
    this.workspaces = workspaces;
  }

  /**
   * Does the set-up if it has not been done.
   *
   * @param keeper stores a new token. It runs before the commit, so no crash can lose the only copy
   */
  public void setUp(NewToken wanted, Consumer<String> keeper) {
    // Nodes that start together take turns, under a lock that ends with this transaction.
    database.read(
        connection -> {
          Sql.on(connection).execute("select pg_advisory_xact_lock(hashtext('boardwire set-up'))");
          Optional<String> first = workspaces.find("");
          if (first.isEmpty() || wanted != NewToken.NONE) {
            String workspaceId = first.orElseGet(this::newCounter);
            OpaqueSecret token = OpaqueSecret.generate(OpaqueSecret.API_TOKEN, workspaceId);
            keeper.accept(token.text());
            writer.run(
                Caller.system(workspaceId),
                context -> issue(context, first.isEmpty(), wanted, token));
          }
          return first;
        });
  }

  private String newCounter() {
    String workspaceId = Ids.next();
    database.sql().insertInto(COUNTERS).set(COUNTERS.WORKSPACE_ID, workspaceId).execute();
    return workspaceId;
  }

  private Token issue(
      WriteContext context, boolean isFirstStart, NewToken wanted, OpaqueSecret secret) {
    if (isFirstStart) {
      workspaces.initialize(
          context, Workspace.newBuilder().setSlug("main").setName("Main").build(), "");
      context
          .sql()
          .update(WORKSPACES)
          .set(WORKSPACES.IS_FIRST, true)
          .where(WORKSPACES.ID.eq(context.workspaceId()))
          .execute();
    }
    if (wanted == NewToken.INSTEAD) {
      TokenManager.revokeAll(context, TOKENS.KIND.eq((short) TokenKind.TOKEN_KIND_OPERATOR_VALUE));
    }
    Member admin =
        Collections.min(MemberManager.activeAdmins(context), Comparator.comparing(Member::getId));
    return TokenManager.issue(
        context,
        Token.newBuilder()
            .setMemberId(admin.getId())
            .setKind(TokenKind.TOKEN_KIND_OPERATOR)
            .setName("Operator"),
        secret);
  }
}
