package dev.boardwire.server.grids.sources;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.tables.schema.LinkedFields;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.SubRows;
import dev.boardwire.v1.Table;
import java.time.ZoneId;
import java.util.List;
import org.jooq.impl.DSL;

/** The records of a user's table. */
public final class TableSource {
  private TableSource() {}

  public static RowSource open(ReadContext context, Table table, ZoneId zone) {
    LinkedFields links = new LinkedFields(context, () -> zone, table);
    RecordTable records = links.records();
    RowSource source =
        new RowSource(
            table.getId(),
            table.getName(),
            records.from(),
            records.id(),
            "uuid",
            records.isShown());
    source.tableId = table.getId();
    source.scopeIds.add(table.getId());
    source.displayKey = TableManager.displayField(table).map(FieldDefinition::getKey).orElse("");
    table
        .getFieldsList()
        .forEach(field -> LookupColumns.addField(context, source, "", field, records.computed()));
    source.scopeIds.addAll(links.tableIds());
    // No field's key starts with an underscore.
    source.add(
        SourceColumn.text("_id", "Id", records.id())
            .hidden()
            .with(meta -> meta.setSearchable(false)),
        SourceColumn.of("_created", "Created", FIELD_TYPE_DATETIME, records.column("create_time"))
            .hidden(),
        LookupColumns.person(context, "_creator", "Created by", records.column("creator_id"))
            .hidden(),
        SourceColumn.of("_updated", "Updated", FIELD_TYPE_DATETIME, records.column("update_time"))
            .hidden());
    if (context.rights().allows(PERMISSION_EDIT_RECORDS, table.getId())) {
      source.offer(DSL.trueCondition(), "edit", "delete");
    }
    source.subRows = () -> subRowsOf(context, table);
    return source;
  }

  /** The records that name a record are its sub-rows. */
  private static List<SubRows> subRowsOf(ReadContext context, Table table) {
    return TableManager.referringTo(context, table.getId()).stream()
        .filter(other -> context.rights().allows(PERMISSION_READ_TABLE, other.getId()))
        .flatMap(
            other ->
                other.getFieldsList().stream()
                    .filter(field -> field.getRelatedTableId().equals(table.getId()))
                    .map(
                        field ->
                            RowSource.subRows(
                                other.getId() + "." + field.getKey(),
                                other.getName() + " (" + field.getLabel() + ")",
                                other.getId(),
                                field.getKey())))
        .toList();
  }
}
