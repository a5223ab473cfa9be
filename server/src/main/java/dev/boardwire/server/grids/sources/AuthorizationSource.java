package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.ACTIVITIES;
import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_AUTHORIZATIONS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_OWN_ACCOUNT;

import dev.boardwire.server.access.rights.AuthorizationAudience;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.v1.AuthorizationState;
import org.jooq.Condition;

/** The authorizations that the caller may see. */
public final class AuthorizationSource {
  static final Condition IS_ACTIVE =
      AUTHORIZATIONS.STATE.eq((short) AuthorizationState.AUTHORIZATION_STATE_ACTIVE_VALUE);
  static final Condition IS_PENDING =
      AUTHORIZATIONS.STATE.eq((short) AuthorizationState.AUTHORIZATION_STATE_PENDING_VALUE);

  private AuthorizationSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            SourceCatalog.AUTHORIZATIONS,
            "Authorizations",
            AUTHORIZATIONS,
            AUTHORIZATIONS.ID,
            "uuid",
            AUTHORIZATIONS
                .WORKSPACE_ID
                .eq(context.workspaceId())
                .and(AuthorizationAudience.includesCaller(context)));
    source.isAffectedBy =
        event ->
            event.getResource().hasAuthorization()
                || event.getResource().hasActivity()
                || event.getResource().hasBranch();
    source.add(
        LookupColumns.person(context, "member", "Member", AUTHORIZATIONS.MEMBER_ID)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        SourceColumn.relation(
                "activity",
                "Activity",
                AUTHORIZATIONS.ACTIVITY_ID,
                LookupColumns.in(context, ACTIVITIES.NAME, ACTIVITIES))
            .with(meta -> meta.setOptionsSource(SourceCatalog.ACTIVITIES)),
        LookupColumns.branch(context, "branch", "Branch", AUTHORIZATIONS.BRANCH_ID),
        SourceColumn.choice(
            "state", "State", AUTHORIZATIONS.STATE, AuthorizationState.getDescriptor()),
        LookupColumns.person(context, "asked", "Asked", AUTHORIZATIONS.APPROVER_IDS).hidden(),
        LookupColumns.person(context, "approved_by", "Approved by", AUTHORIZATIONS.APPROVED_BY_IDS),
        SourceColumn.of("created", "Requested", FIELD_TYPE_DATETIME, AUTHORIZATIONS.CREATE_TIME)
            .hidden(),
        SourceColumn.of("start", "Start", FIELD_TYPE_DATETIME, AUTHORIZATIONS.START_TIME),
        SourceColumn.of("end", "End", FIELD_TYPE_DATETIME, AUTHORIZATIONS.END_TIME),
        SourceColumn.text("reason", "Reason", AUTHORIZATIONS.REASON).hidden());
    Rights rights = context.rights();

    Condition manages = rights.allows(PERMISSION_MANAGE_AUTHORIZATIONS, AUTHORIZATIONS.BRANCH_ID);
    source.offer(IS_ACTIVE.and(manages), "revoke");
    if (rights.allows(PERMISSION_MANAGE_OWN_ACCOUNT)) {
      Condition isInCharge = LookupColumns.isCaller(context, AUTHORIZATIONS.MEMBER_ID).or(manages);
      source.offer(IS_ACTIVE.and(isInCharge), "renew");
      source.offer(IS_PENDING.and(isInCharge), "withdraw");
    }
    return source;
  }
}
