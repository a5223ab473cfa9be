package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.ACTIVITIES;
import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;
import static dev.boardwire.server.platform.schema.Tables.ROLES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_ACTIVITIES;

import dev.boardwire.server.engine.read.ReadContext;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The activities that are not deleted. */
final class ActivitySource {
  private ActivitySource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            SourceCatalog.ACTIVITIES,
            "Activities",
            ACTIVITIES,
            ACTIVITIES.ID,
            "uuid",
            ACTIVITIES.WORKSPACE_ID.eq(context.workspaceId()).and(ACTIVITIES.DELETE_TIME.isNull()));
    source.displayKey = "name";
    source.defaultSortKey = "name";
    // Its counts change with authorizations whose events the caller may not see.
    source.isPolled = true;
    source.isAffectedBy =
        event -> event.getResource().hasActivity() || event.getResource().hasAuthorization();

    source.add(
        SourceColumn.text("name", "Name", ACTIVITIES.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        SourceColumn.text("group", "Group", ACTIVITIES.GROUP),
        SourceColumn.text("description", "Description", ACTIVITIES.DESCRIPTION).hidden(),
        number("minimum_age", "Minimum age", ACTIVITIES.MINIMUM_AGE),
        number("maximum_age", "Maximum age", ACTIVITIES.MAXIMUM_AGE).hidden(),
        number("approvals", "Approvals", ACTIVITIES.APPROVALS_NEEDED),
        number("renewal_approvals", "To renew", ACTIVITIES.RENEWAL_APPROVALS_NEEDED).hidden(),
        SourceColumn.text("approver_permission", "Approvers hold", ACTIVITIES.APPROVER_PERMISSION)
            .hidden(),
        number("term_days", "Days", ACTIVITIES.TERM_DAYS),
        SourceColumn.relation(
            "role", "Role", ACTIVITIES.ROLE_ID, LookupColumns.in(context, ROLES.NAME, ROLES)),
        count(context, "active", "Active", AuthorizationSource.IS_ACTIVE),
        count(context, "pending", "Pending", AuthorizationSource.IS_PENDING),
        count(
            context,
            "previous",
            "Previous",
            AuthorizationSource.IS_ACTIVE.or(AuthorizationSource.IS_PENDING).not()));
    if (context.rights().allows(PERMISSION_MANAGE_ACTIVITIES)) {
      source.offer(DSL.trueCondition(), "edit", "delete");
    }
    source.subRows =
        () ->
            List.of(
                RowSource.subRows(
                    "authorizations", "Authorizations", SourceCatalog.AUTHORIZATIONS, "activity"));
    return source;
  }

  private static SourceColumn number(String key, String label, Field<Integer> value) {
    return SourceColumn.of(key, label, FIELD_TYPE_INTEGER, value.cast(Long.class));
  }

  private static SourceColumn count(
      ReadContext context, String key, String label, Condition state) {
    return SourceColumn.of(
        key,
        label,
        FIELD_TYPE_INTEGER,
        LookupColumns.count(
            AUTHORIZATIONS,
            DSL.and(
                AUTHORIZATIONS.WORKSPACE_ID.eq(context.workspaceId()),
                AUTHORIZATIONS.ACTIVITY_ID.eq(ACTIVITIES.ID),
                state)));
  }
}
