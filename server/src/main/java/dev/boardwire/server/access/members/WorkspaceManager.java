package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.WORKSPACES;

import com.google.common.base.Suppliers;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.access.tokens.TokenManager;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import dev.boardwire.v1.Workspace;
import dev.boardwire.v1.WorkspaceRole;
import java.util.Optional;
import java.util.function.Supplier;
import org.jooq.DSLContext;

/** Creates, finds and deletes workspaces. */
public final class WorkspaceManager {
  static final EditableFields<Workspace> EDITABLE =
      new EditableFields<>(Workspace.getDefaultInstance(), "name", "registration", "row_controls");

  private final DSLContext sql;
  private final MemberManager members;
  private final Supplier<String> firstId = Suppliers.memoize(() -> find("").orElseThrow());

  public WorkspaceManager(Database database, MemberManager members) {
    this.sql = database.sql();
    this.members = members;
  }

  /** Returns the id of the workspace with a slug, or with none of the first workspace. */
  Optional<String> find(String slug) {
    return sql.select(WORKSPACES.ID)
        .from(WORKSPACES)
        .where(WORKSPACES.DELETE_TIME.isNull())
        .and(slug.isEmpty() ? WORKSPACES.IS_FIRST.isTrue() : WORKSPACES.SLUG.eq(slug))
        .fetchOptional(WORKSPACES.ID);
  }

  /** Returns the server itself in the workspace that someone who is not signed in has named. */
  public Caller serverIn(String slug) {
    return Caller.system(
        find(slug).orElseThrow(() -> Refusal.notFound("workspace", Texts.quote(slug))));
  }

  public String firstId() {
    return firstId.get();
  }

  /**
   * Returns what comes before a workspace's subjects and keys on the brokers. No topic can start
   * like that, so no workspace can reach another's.
   */
  public String prefixOf(String workspaceId) {
    return workspaceId.equals(firstId()) ? "" : Topics.OWN + "workspaces." + workspaceId + ".";
  }

  boolean exists(String workspaceId) {
    return sql.fetchExists(WORKSPACES, WORKSPACES.ID.eq(workspaceId));
  }

  /** Creates the workspace that a token names, from a command in the operator's. */
  Workspace create(
      WriteContext operators, CreateWorkspaceRequest request, OpaqueSecret adminToken) {
    Workspace given = request.getWorkspace();
    Texts.require("workspace.slug", given.getSlug());
    MemberManager.checkEmailLength("admin_email", request.getAdminEmail());
    Workspace draft = checked(EDITABLE.pick(given)).toBuilder().setSlug(given.getSlug()).build();
    if (operators
        .sql()
        .fetchExists(
            WORKSPACES, WORKSPACES.SLUG.eq(given.getSlug()), WORKSPACES.DELETE_TIME.isNull())) {
      throw Refusal.taken("workspace.slug", given.getSlug());
    }
    return operators.inNewWorkspace(
        adminToken.workspaceId(),
        context -> {
          Member admin = initialize(context, draft, request.getAdminEmail());
          TokenManager.issue(
              context,
              Token.newBuilder()
                  .setMemberId(admin.getId())
                  .setKind(TokenKind.TOKEN_KIND_API)
                  .setName("First admin token"),
              adminToken);
          return context.get(AccessStores.WORKSPACE, context.workspaceId());
        });
  }

  /** Fills a workspace that has only its counter, and returns its admin. */
  @CanIgnoreReturnValue
  Member initialize(WriteContext context, Workspace draft, String adminEmail) {
    context.create(
        AccessStores.WORKSPACE,
        "",
        checked(draft).toBuilder().setId(context.workspaceId()).build());
    return members.create(
        context,
        Member.newBuilder()
            .setName("Admin")
            .setHandle("admin")
            .setEmail(adminEmail)
            .setRole(WorkspaceRole.WORKSPACE_ROLE_ADMIN)
            .build(),
        Optional.empty());
  }

  static Workspace checked(Workspace workspace) {
    Texts.require("workspace.name", workspace.getName());
    return workspace.getRegistration() == Registration.REGISTRATION_UNSPECIFIED
        ? workspace.toBuilder().setRegistration(Registration.REGISTRATION_CLOSED).build()
        : workspace;
  }

  /** Returns the id of any workspace that is not deleted, as the database writes it. */
  public static String require(ReadContext operators, String givenId) {
    return operators
        .sql()
        .select(WORKSPACES.ID)
        .from(WORKSPACES)
        .where(WORKSPACES.ID.eq(givenId), WORKSPACES.DELETE_TIME.isNull())
        .fetchOptional(WORKSPACES.ID)
        .orElseThrow(() -> Refusal.notFound("workspace", givenId));
  }

  static void delete(WriteContext operators, String givenId) {
    String workspaceId = require(operators, givenId);
    if (workspaceId.equals(operators.workspaceId())) {
      throw Refusal.invalid("workspace_id", "must not be the operator's own workspace");
    }
    operators.inWorkspace(
        workspaceId,
        context -> {
          Workspace deleted =
              context.get(AccessStores.WORKSPACE, workspaceId).toBuilder()
                  .setDeleteTime(context.time())
                  .build();
          context.saveWithoutEvent(AccessStores.WORKSPACE, deleted);
          context.record(Events.of(EventType.EVENT_TYPE_DELETED, "", deleted));
          return deleted;
        });
    WorkspacePurge.schedule(operators, workspaceId);
  }
}
