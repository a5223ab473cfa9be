package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.server.platform.schema.Tables.PERMISSION_DEFINITIONS;
import static dev.boardwire.server.platform.schema.Tables.ROLES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;

import dev.boardwire.server.access.rights.PermissionNames;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.Permission;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The workspace's roles, and the permissions that they can have. */
final class RoleSources {
  private RoleSources() {}

  static RowSource ofRoles(ReadContext context) {
    RowSource source =
        start(
            new RowSource(
                "roles",
                "Roles",
                ROLES,
                ROLES.ID,
                "uuid",
                ROLES.WORKSPACE_ID.eq(context.workspaceId())));
    source.add(
        name(ROLES.NAME),
        SourceColumn.text("description", "Description", ROLES.DESCRIPTION),
        SourceColumn.text(
            "permissions",
            "Permissions",
            DSL.field("array_to_string({0}, ', ')", ROLES.PERMISSIONS)),
        SourceColumn.of(
            "members",
            "Members",
            FIELD_TYPE_INTEGER,
            DSL.field(
                DSL.select(DSL.countDistinct(GRANTS.MEMBER_ID).cast(Long.class))
                    .from(GRANTS)
                    .where(
                        GRANTS.WORKSPACE_ID.eq(context.workspaceId()),
                        GRANTS.ROLE_ID.eq(ROLES.ID),
                        GRANTS.START_TIME.isNull().or(GRANTS.START_TIME.le(context.now())),
                        GRANTS.END_TIME.isNull().or(GRANTS.END_TIME.gt(context.now()))))),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, ROLES.CREATE_TIME).hidden());
    // Grants begin and end with no event.
    source.isPolled = true;
    if (context.rights().allows(Permission.PERMISSION_MANAGE_ROLES)) {
      source.offer(DSL.trueCondition(), "edit", "delete");
    }
    return source;
  }

  /** A row's id is the permission's name, since a built-in one has no other. */
  static RowSource ofPermissions(ReadContext context) {
    Field<String> name = DSL.field("permissions.name", String.class);
    Field<Boolean> isBuiltIn = DSL.field("permissions.is_built_in", Boolean.class);
    RowSource source =
        start(
            new RowSource(
                "permissions",
                "Permissions",
                DSL.table(
                    "(select name, '' description, true is_built_in from unnest({0}::text[]) name union all {1}) permissions",
                    DSL.inline(TextRows.arrayOf(PermissionNames.grantable())),
                    DSL.select(
                            PERMISSION_DEFINITIONS.NAME,
                            PERMISSION_DEFINITIONS.DESCRIPTION,
                            DSL.inline(false))
                        .from(PERMISSION_DEFINITIONS)
                        .where(PERMISSION_DEFINITIONS.WORKSPACE_ID.eq(context.workspaceId()))),
                name,
                "text",
                DSL.trueCondition()));
    source.add(
        name(name),
        SourceColumn.text("description", "Description", DSL.field("permissions.description")),
        SourceColumn.of("built_in", "Built in", FIELD_TYPE_BOOLEAN, isBuiltIn),
        SourceColumn.of(
            "roles",
            "Roles",
            FIELD_TYPE_INTEGER,
            LookupColumns.count(
                ROLES,
                ROLES
                    .WORKSPACE_ID
                    .eq(context.workspaceId())
                    .and("{0} = any({1})", name, ROLES.PERMISSIONS))));
    if (context.rights().allows(Permission.PERMISSION_MANAGE_ROLES)) {
      source.offer(isBuiltIn.isFalse(), "delete");
    }
    return source;
  }

  private static RowSource start(RowSource source) {
    source.displayKey = "name";
    source.defaultSortKey = "name";
    source.isAffectedBy =
        event ->
            event.getResource().hasRole()
                || event.getResource().hasPermission()
                || event.getResource().hasGrant();
    return source;
  }

  private static SourceColumn name(Field<String> name) {
    return SourceColumn.text("name", "Name", name)
        .with(meta -> meta.setRequired(true).setClickAction("open"));
  }
}
