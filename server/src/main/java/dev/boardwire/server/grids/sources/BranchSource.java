package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BRANCHES;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_BRANCHES;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import java.util.List;

/** The branches that are not deleted. */
final class BranchSource {
  private BranchSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            SourceCatalog.BRANCHES,
            "Branches",
            BRANCHES,
            BRANCHES.ID,
            "uuid",
            AccessStores.BRANCH.in(context).and(BRANCHES.DELETE_TIME.isNull()));
    source.displayKey = "name";
    source.isAffectedBy = event -> event.getResource().hasBranch();
    source.add(
        SourceColumn.text("name", "Name", BRANCHES.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        LookupColumns.branch(context, "parent", "Parent", BRANCHES.PARENT_ID),
        SourceColumn.text("location", "Location", BRANCHES.LOCATION),
        SourceColumn.text("type", "Type", BRANCHES.TYPE),
        SourceColumn.text("domain", "Domain", BRANCHES.DOMAIN).hidden(),
        SourceColumn.of(
            "members",
            "Members",
            FIELD_TYPE_INTEGER,
            LookupColumns.count(
                MEMBERS,
                MEMBERS
                    .WORKSPACE_ID
                    .eq(context.workspaceId())
                    .and(MEMBERS.BRANCH_ID.eq(BRANCHES.ID)))),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, BRANCHES.CREATE_TIME).hidden());
    source.offer(context.rights().allows(PERMISSION_MANAGE_BRANCHES, BRANCHES.ID), "edit");
    source.offer(context.rights().allows(PERMISSION_MANAGE_BRANCHES, BRANCHES.PARENT_ID), "delete");
    source.subRows =
        () ->
            List.of(
                RowSource.subRows("children", "Branches", SourceCatalog.BRANCHES, "parent"),
                RowSource.subRows("members", "Members", SourceCatalog.MEMBERS, "branch"));
    return source;
  }
}
