package dev.boardwire.server.grids;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.tables.RecordTable;
import dev.boardwire.server.tables.UserTables;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.SubRows;
import dev.boardwire.v1.Table;
import java.util.List;
import org.jooq.impl.DSL;

/** The records of a user's table. */
final class TableSource {
  private TableSource() {}

  static Source open(Reading reading, Table table) {
    RecordTable records = new RecordTable(table);
    Source source =
        new Source(
            table.getId(),
            table.getName(),
            records.from(),
            records.id(),
            "uuid",
            records.isShown());
    source.tableId = table.getId();
    source.scopeIds.add(table.getId());
    source.displayKey = UserTables.displayField(table).map(FieldDefinition::getKey).orElse("");
    table
        .getFieldsList()
        .forEach(field -> Lookups.addField(reading, source, field, records.valueOf(field)));
    // No field's key starts with an underscore.
    source.add(
        Column.text("_id", "Id", records.id()).hidden().with(meta -> meta.setSearchable(false)),
        Column.of("_created", "Created", FIELD_TYPE_DATETIME, records.column("create_time"))
            .hidden(),
        Lookups.person(reading, "_creator", "Created by", records.column("creator_id")).hidden(),
        Column.of("_updated", "Updated", FIELD_TYPE_DATETIME, records.column("update_time"))
            .hidden());
    if (reading.rights().allows(PERMISSION_EDIT_RECORDS, table.getId())) {
      source.offer(DSL.trueCondition(), "edit", "delete");
    }
    source.subRows = () -> subRowsOf(reading, table);
    return source;
  }

  /** The records that name a record are its sub-rows. */
  private static List<SubRows> subRowsOf(Reading reading, Table table) {
    return UserTables.referringTo(reading, table.getId()).stream()
        .filter(other -> reading.rights().allows(PERMISSION_READ_TABLE, other.getId()))
        .flatMap(
            other ->
                other.getFieldsList().stream()
                    .filter(field -> field.getRelatedTableId().equals(table.getId()))
                    .map(
                        field ->
                            Source.subRows(
                                other.getId() + "." + field.getKey(),
                                other.getName() + " (" + field.getLabel() + ")",
                                other.getId(),
                                field.getKey())))
        .toList();
  }
}
