package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_EMAIL;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_MEMBERS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_OWN_ACCOUNT;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.WorkspaceRole;
import java.util.List;
import org.jooq.impl.DSL;

/** The workspace's members. */
final class MemberSource {
  private MemberSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            SourceCatalog.MEMBERS,
            "Members",
            MEMBERS,
            MEMBERS.ID,
            "uuid",
            AccessStores.MEMBER.in(context));
    source.displayKey = "name";
    source.isAffectedBy = event -> event.getResource().hasBranch();
    source.add(
        SourceColumn.text("name", "Name", MEMBERS.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        SourceColumn.text("handle", "Handle", MEMBERS.HANDLE),
        SourceColumn.of(
            "email", "E-mail", FIELD_TYPE_EMAIL, DSL.field("nullif({0}::text, '')", MEMBERS.EMAIL)),
        SourceColumn.choice("kind", "Kind", MEMBERS.KIND, MemberKind.getDescriptor()),
        SourceColumn.choice("role", "Role", MEMBERS.ROLE, WorkspaceRole.getDescriptor()),
        LookupColumns.branch(context, "branch", "Branch", MEMBERS.BRANCH_ID),
        SourceColumn.of("deactivated", "Deactivated", FIELD_TYPE_BOOLEAN, MEMBERS.DEACTIVATED),
        SourceColumn.of("created", "Joined", FIELD_TYPE_DATETIME, MEMBERS.CREATE_TIME).hidden());
    if (context.rights().allows(PERMISSION_MANAGE_OWN_ACCOUNT)) {
      source.offer(
          LookupColumns.isCaller(context, MEMBERS.ID)
              .or(context.rights().allows(PERMISSION_MANAGE_MEMBERS, MEMBERS.BRANCH_ID)),
          "edit");
    }
    source.subRows =
        () ->
            List.of(
                RowSource.subRows("cards", "Assigned cards", SourceCatalog.CARDS, "assignees"),
                RowSource.subRows(
                    "authorizations", "Authorizations", SourceCatalog.AUTHORIZATIONS, "member"));
    return source;
  }
}
