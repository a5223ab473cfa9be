package dev.boardwire.server.tables.schema;

import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;

import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashHandler;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Times;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.storage.v1.TrashedField;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Keeps, restores and purges the fields of tables. The column of one in the trash stays as it is.
 */
public final class FieldTrash implements TrashHandler {
  /** Returns the id of a field's item in the trash. */
  public static String idOf(String tableId, FieldDefinition field) {
    return Ids.of("field", tableId, Integer.toString(RecordTable.identityOf(field)));
  }

  static void put(WriteContext context, Table table, FieldDefinition field) {
    TrashBin.put(
        context,
        TrashBin.newItem(
                context, TrashKind.TRASH_KIND_FIELD, idOf(table.getId(), field), field.getLabel())
            .setTableId(table.getId()),
        TrashedContent.newBuilder()
            .setField(
                TrashedField.newBuilder()
                    .setDefinition(field)
                    .setIndex(table.getFieldsList().indexOf(field))
                    .setWasDisplay(field.getKey().equals(table.getDisplayKey()))));
  }

  /** Returns the fields in a table's trash that have a column. */
  public static List<FieldDefinition> storedIn(ReadContext context, String tableId) {
    return TrashBin.contentsIn(context, tableId, TrashKind.TRASH_KIND_FIELD).stream()
        .map(content -> content.getField().getDefinition())
        .filter(field -> !ComputedFields.isComputed(field))
        .toList();
  }

  @Override
  public TrashKind kind() {
    return TrashKind.TRASH_KIND_FIELD;
  }

  @Override
  public void authorize(ReadContext context, TrashItem item, boolean isPurge) {
    context.authorizeInstead(
        PERMISSION_MANAGE_TABLE, item.getTableId(), TrashBin.ITEM.noun(), item.getId());
  }

  @Override
  public void restore(WriteContext context, TrashedContent content, boolean dropsMisfits) {
    Table table = TableTrash.holderOf(context, content);
    StagedWork.requireIdle(table);
    TrashedField kept = content.getField();
    FieldDefinition field = kept.getDefinition();
    if (!field.getRelatedTableId().isEmpty()
        && !TableManager.exists(context, field.getRelatedTableId())) {
      throw TrashBin.needsDeleted("The table that it relates to is deleted. Restore that first");
    }
    RecordTable records = new RecordTable(table);
    Field<String> value = records.column(RecordTable.columnOf(field));
    FieldDefinition restored =
        FieldDefinitions.withKeptRules(
            field,
            field.getRequired() && context.sql().fetchExists(records.from(), value.isNull()),
            field.getUnique()
                && repeatsSince(
                    context,
                    table,
                    field,
                    Times.toInstant(content.getPurgeTime()).minus(TrashBin.KEPT)),
            dropsMisfits);
    TableFieldManager.save(
        context,
        kept.getWasDisplay() && table.getDisplayKey().isEmpty()
            ? table.toBuilder().setDisplayKey(field.getKey()).build()
            : table,
        FieldDefinitions.withRestored(table.getFieldsList(), restored, kept.getIndex()));
  }

  /** Only a record that was restored since can have brought a value along. */
  private static boolean repeatsSince(
      ReadContext context, Table table, FieldDefinition field, Instant deleteTime) {
    RecordTable records = new RecordTable(table);
    RecordTable other = new RecordTable(table, "other");
    String column = RecordTable.columnOf(field);
    return context
        .sql()
        .fetchExists(
            records.from(),
            DSL.condition(
                "{0} >= {1}::timestamptz",
                records.column("update_time"), DSL.inline(deleteTime.toString())),
            DSL.exists(
                DSL.selectOne()
                    .from(other.from())
                    .where(
                        other.column(column).eq(records.column(column)),
                        other.id().ne(records.id()))));
  }

  /**
   * The table's task drops the column. It would also give up work that is under way, and so is left
   * as it is then.
   */
  @Override
  public void condemn(WriteContext context, TrashItem item) {
    context
        .find(TableManager.TABLE, item.getTableId())
        .filter(table -> !table.hasWork())
        .ifPresent(
            table -> TableCleanupTask.schedule(context, table, TableCleanupTask.COLUMN_GRACE));
  }

  @Override
  public boolean purgeSome(WriteContext context, Set<String> ids) {
    return false;
  }
}
