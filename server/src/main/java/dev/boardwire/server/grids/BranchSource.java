package dev.boardwire.server.grids;

import static dev.boardwire.server.platform.schema.Tables.BRANCHES;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_BRANCHES;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.changes.Reading;
import java.util.List;

/** The branches that are not deleted. */
final class BranchSource {
  private BranchSource() {}

  static Source open(Reading reading) {
    Source source =
        new Source(
            Sources.BRANCHES,
            "Branches",
            BRANCHES,
            BRANCHES.ID,
            "uuid",
            AccessStores.BRANCH.in(reading).and(BRANCHES.DELETE_TIME.isNull()));
    source.displayKey = "name";
    source.isAffectedBy = event -> event.getResource().hasBranch();
    source.add(
        Column.text("name", "Name", BRANCHES.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        Lookups.branch(reading, "parent", "Parent", BRANCHES.PARENT_ID),
        Column.text("location", "Location", BRANCHES.LOCATION),
        Column.text("type", "Type", BRANCHES.TYPE),
        Column.text("domain", "Domain", BRANCHES.DOMAIN).hidden(),
        Column.of(
            "members",
            "Members",
            FIELD_TYPE_INTEGER,
            Lookups.count(
                MEMBERS,
                MEMBERS
                    .WORKSPACE_ID
                    .eq(reading.workspaceId())
                    .and(MEMBERS.BRANCH_ID.eq(BRANCHES.ID)))),
        Column.of("created", "Created", FIELD_TYPE_DATETIME, BRANCHES.CREATE_TIME).hidden());
    source.offer(reading.rights().allows(PERMISSION_MANAGE_BRANCHES, BRANCHES.ID), "edit");
    source.offer(reading.rights().allows(PERMISSION_MANAGE_BRANCHES, BRANCHES.PARENT_ID), "delete");
    source.subRows =
        () ->
            List.of(
                Source.subRows("children", "Branches", Sources.BRANCHES, "parent"),
                Source.subRows("members", "Members", Sources.MEMBERS, "branch"));
    return source;
  }
}
