package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.CHANNELS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_CHANNELS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.ChannelKind;
import org.jooq.impl.DSL;

/** The channels that have been registered. */
final class ChannelSource {
  private ChannelSource() {}

  static RowSource open(ReadContext context) {
    RowSource source =
        new RowSource(
            "channels",
            "Channels",
            CHANNELS,
            CHANNELS.ID,
            "text",
            CHANNELS.WORKSPACE_ID.eq(context.workspaceId()));
    source.displayKey = "name";
    source.isAffectedBy = event -> event.getResource().hasChannel();
    source.add(
        SourceColumn.text("id", "Id", CHANNELS.ID).with(meta -> meta.setRequired(true)),
        SourceColumn.text("name", "Name", CHANNELS.NAME),
        SourceColumn.choice("kind", "Kind", CHANNELS.KIND, ChannelKind.getDescriptor()),
        SourceColumn.text("description", "Description", CHANNELS.DESCRIPTION).hidden(),
        SourceColumn.text("tags", "Tags", DSL.field("array_to_string({0}, ', ')", CHANNELS.TAGS)),
        SourceColumn.of("disabled", "Disabled", FIELD_TYPE_BOOLEAN, CHANNELS.DISABLED),
        SourceColumn.of("created", "Created", FIELD_TYPE_DATETIME, CHANNELS.CREATE_TIME).hidden());
    if (context.rights().allows(PERMISSION_MANAGE_CHANNELS)) {
      source.offer(DSL.trueCondition(), "edit", "test", "delete");
    }
    return source;
  }
}
