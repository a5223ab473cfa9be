package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.MESSAGES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_SUBSCRIBE;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.WayIn;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The gateway's messages, of the topics that the caller may read. */
final class MessageSource {
  private MessageSource() {}

  static RowSource open(ReadContext context) {
    Condition mayRead =
        context.rights().allows(PERMISSION_SUBSCRIBE)
            ? context.rights().mayRead(MESSAGES.TOPIC)
            : DSL.falseCondition();
    RowSource source =
        new RowSource(
            "messages",
            "Messages",
            MESSAGES,
            MESSAGES.POSITION,
            "bigint",
            MESSAGES.WORKSPACE_ID.eq(context.workspaceId()).and(mayRead));
    source.isPolled = true;
    source.add(
        SourceColumn.of("position", "Position", FIELD_TYPE_INTEGER, MESSAGES.POSITION),
        SourceColumn.of("time", "Time", FIELD_TYPE_DATETIME, MESSAGES.TIME),
        SourceColumn.text("topic", "Topic", MESSAGES.TOPIC).with(meta -> meta.setRequired(true)),
        SourceColumn.text("id", "Id", MESSAGES.ID).hidden(),
        SourceColumn.choice("way_in", "Way in", MESSAGES.WAY_IN, WayIn.getDescriptor()),
        LookupColumns.person(context, "publisher", "Publisher", MESSAGES.PUBLISHER_ID),
        SourceColumn.text("json", "JSON", DSL.field("convert_from({0}, 'UTF8')", MESSAGES.BODY)));
    return source;
  }
}
