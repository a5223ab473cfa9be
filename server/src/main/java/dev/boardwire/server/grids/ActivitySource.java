package dev.boardwire.server.grids;

import static dev.boardwire.server.platform.schema.Tables.ACTIVITIES;
import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;
import static dev.boardwire.server.platform.schema.Tables.ROLES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_ACTIVITIES;

import dev.boardwire.server.changes.Reading;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The activities that are not deleted. */
final class ActivitySource {
  private ActivitySource() {}

  static Source open(Reading reading) {
    Source source =
        new Source(
            Sources.ACTIVITIES,
            "Activities",
            ACTIVITIES,
            ACTIVITIES.ID,
            "uuid",
            ACTIVITIES.WORKSPACE_ID.eq(reading.workspaceId()).and(ACTIVITIES.DELETE_TIME.isNull()));
    source.displayKey = "name";
    // Its counts change with authorizations whose events the caller may not see.
    source.isPolled = true;
    source.isAffectedBy =
        event -> event.getResource().hasActivity() || event.getResource().hasAuthorization();

    source.add(
        Column.text("name", "Name", ACTIVITIES.NAME)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        Column.text("group", "Group", ACTIVITIES.GROUP),
        Column.text("description", "Description", ACTIVITIES.DESCRIPTION).hidden(),
        number("minimum_age", "Minimum age", ACTIVITIES.MINIMUM_AGE),
        number("maximum_age", "Maximum age", ACTIVITIES.MAXIMUM_AGE).hidden(),
        number("approvals", "Approvals", ACTIVITIES.APPROVALS_NEEDED),
        number("renewal_approvals", "To renew", ACTIVITIES.RENEWAL_APPROVALS_NEEDED).hidden(),
        Column.text("approver_permission", "Approvers hold", ACTIVITIES.APPROVER_PERMISSION)
            .hidden(),
        number("term_days", "Days", ACTIVITIES.TERM_DAYS),
        Column.relation("role", "Role", ACTIVITIES.ROLE_ID, Lookups.in(reading, ROLES.NAME, ROLES)),
        count(reading, "active", "Active", AuthorizationSource.IS_ACTIVE),
        count(reading, "pending", "Pending", AuthorizationSource.IS_PENDING),
        count(
            reading,
            "previous",
            "Previous",
            AuthorizationSource.IS_ACTIVE.or(AuthorizationSource.IS_PENDING).not()));
    if (reading.rights().allows(PERMISSION_MANAGE_ACTIVITIES)) {
      source.offer(DSL.trueCondition(), "edit", "delete");
    }
    source.subRows =
        () ->
            List.of(
                Source.subRows(
                    "authorizations", "Authorizations", Sources.AUTHORIZATIONS, "activity"));
    return source;
  }

  private static Column number(String key, String label, Field<Integer> value) {
    return Column.of(key, label, FIELD_TYPE_INTEGER, value.cast(Long.class));
  }

  private static Column count(Reading reading, String key, String label, Condition state) {
    return Column.of(
        key,
        label,
        FIELD_TYPE_INTEGER,
        Lookups.count(
            AUTHORIZATIONS,
            DSL.and(
                AUTHORIZATIONS.WORKSPACE_ID.eq(reading.workspaceId()),
                AUTHORIZATIONS.ACTIVITY_ID.eq(ACTIVITIES.ID),
                state)));
  }
}
