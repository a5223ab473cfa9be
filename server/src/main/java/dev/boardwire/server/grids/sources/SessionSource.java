package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.SESSIONS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_ANSWER;
import static dev.boardwire.v1.Permission.PERMISSION_ASK;
import static dev.boardwire.v1.Permission.PERMISSION_AUDIT;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_WORKSPACE;
import static dev.boardwire.v1.Permission.PERMISSION_READ_SESSIONS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.v1.SessionState;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The sessions that the caller has asked or been asked, or for an auditor all. */
final class SessionSource {
  private SessionSource() {}

  static RowSource open(ReadContext context) {
    Rights rights = context.rights();
    Condition isAsker = LookupColumns.isCaller(context, SESSIONS.CREATOR_ID);
    Condition isAsked =
        DSL.condition(
            "{0} @> array[{1}]::varchar[]",
            SESSIONS.SUBJECT_IDS, DSL.inline(context.caller().memberId()));
    Condition mayRead =
        !rights.allows(PERMISSION_READ_SESSIONS)
            ? DSL.falseCondition()
            : rights.allows(PERMISSION_AUDIT) ? DSL.noCondition() : isAsker.or(isAsked);
    RowSource source =
        new RowSource(
            SourceCatalog.SESSIONS,
            "Sessions",
            SESSIONS,
            SESSIONS.ID,
            "text",
            SESSIONS.WORKSPACE_ID.eq(context.workspaceId()).and(mayRead));
    source.isAffectedBy =
        event ->
            event.getResource().hasSession()
                || event.getResource().hasCard()
                || event.getResource().hasBoard();
    source.add(
        SourceColumn.text("id", "Id", SESSIONS.ID).hidden(),
        SourceColumn.choice("state", "State", SESSIONS.STATE, SessionState.getDescriptor()),
        SourceColumn.text("message", "Question", SESSIONS.MESSAGE)
            .with(meta -> meta.setRequired(true).setClickAction("open")),
        LookupColumns.person(context, "asker", "Asker", SESSIONS.CREATOR_ID),
        LookupColumns.person(
            context,
            "asked",
            "Asked",
            DSL.field(
                "array(select subject::uuid from unnest({0}) subject where subject ~ {1})",
                UUID[].class, SESSIONS.SUBJECT_IDS, DSL.inline("^" + Ids.EXPRESSION + "$"))),
        SourceColumn.text("decision", "Decision", SESSIONS.DECISION),
        SourceColumn.text("topic", "Topic", SESSIONS.TOPIC).hidden(),
        SourceColumn.text("execution", "Execution", SESSIONS.EXECUTION_ID).hidden(),
        SourceColumn.text(
                "channels",
                "Channels",
                DSL.field("array_to_string({0}, ', ')", SESSIONS.CHANNEL_IDS))
            .hidden(),
        SourceColumn.relation(
                "card",
                "Card",
                SESSIONS.CARD_ID,
                LookupColumns.onBoard(context, CARDS.TITLE, CARDS, CARDS.BOARD_ID))
            .hidden(),
        SourceColumn.text("record", "Record", SESSIONS.RECORD_ID)
            .hidden()
            .with(meta -> meta.setSearchable(false)),
        SourceColumn.of("created", "Opened", FIELD_TYPE_DATETIME, SESSIONS.CREATE_TIME),
        SourceColumn.of("expires", "Expires", FIELD_TYPE_DATETIME, SESSIONS.EXPIRE_TIME).hidden(),
        SourceColumn.of("settled", "Settled", FIELD_TYPE_DATETIME, SESSIONS.SETTLE_TIME));
    Condition isOpen = SESSIONS.STATE.eq((short) SessionState.SESSION_STATE_OPEN_VALUE);
    if (rights.allows(PERMISSION_ANSWER)) {
      source.offer(isOpen.and(isAsked), "answer");
    }
    if (rights.allows(PERMISSION_ASK)) {
      source.offer(
          rights.allows(PERMISSION_MANAGE_WORKSPACE) ? isOpen : isOpen.and(isAsker), "cancel");
    }
    return source;
  }
}
