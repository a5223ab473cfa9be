package dev.boardwire.server.grids;

import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_EMAIL;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_MEMBERS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_OWN_ACCOUNT;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.WorkspaceRole;
import java.util.List;
import org.jooq.impl.DSL;

/** The workspace's members. */
final class MemberSource {
  private MemberSource() {}

  static Source open(Reading reading) {
    Source source =
        new Source(
            Sources.MEMBERS,
            "Members",
            MEMBERS,
            MEMBERS.ID,
            "uuid",
            AccessStores.MEMBER.in(reading));
    source.displayKey = "name";
    source.isAffectedBy = event -> event.getResource().hasBranch();
    source.add(
        Column.text("name", "Name", MEMBERS.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        Column.text("handle", "Handle", MEMBERS.HANDLE),
        Column.of(
            "email", "E-mail", FIELD_TYPE_EMAIL, DSL.field("nullif({0}::text, '')", MEMBERS.EMAIL)),
        Column.choice("kind", "Kind", MEMBERS.KIND, MemberKind.getDescriptor()),
        Column.choice("role", "Role", MEMBERS.ROLE, WorkspaceRole.getDescriptor()),
        Lookups.branch(reading, "branch", "Branch", MEMBERS.BRANCH_ID),
        Column.of("deactivated", "Deactivated", FIELD_TYPE_BOOLEAN, MEMBERS.DEACTIVATED),
        Column.of("created", "Joined", FIELD_TYPE_DATETIME, MEMBERS.CREATE_TIME).hidden());
    if (reading.rights().allows(PERMISSION_MANAGE_OWN_ACCOUNT)) {
      source.offer(
          Lookups.isCaller(reading, MEMBERS.ID)
              .or(reading.rights().allows(PERMISSION_MANAGE_MEMBERS, MEMBERS.BRANCH_ID)),
          "edit");
    }
    source.subRows =
        () ->
            List.of(
                Source.subRows("cards", "Assigned cards", Sources.CARDS, "assignees"),
                Source.subRows(
                    "authorizations", "Authorizations", Sources.AUTHORIZATIONS, "member"));
    return source;
  }
}
