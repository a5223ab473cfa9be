package dev.boardwire.server.tables.schema;

import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashHandler;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.time.Duration;
import java.util.Map;
import java.util.Set;

/** Restores and purges tables. One in the trash is only marked as deleted. */
public final class TableTrash implements TrashHandler {
  @Override
  public TrashKind kind() {
    return TrashKind.TRASH_KIND_TABLE;
  }

  @Override
  public void authorize(ReadContext context, TrashItem item, boolean isPurge) {
    context.authorizeInstead(
        PERMISSION_MANAGE_TABLE, item.getTableId(), TrashBin.ITEM.noun(), item.getId());
  }

  /** Returns the table of something that is to be restored. */
  public static Table holderOf(ReadContext context, TrashedContent content) {
    return TableManager.find(context, content.getScopeId())
        .orElseThrow(() -> TrashBin.needsDeleted("Its table is deleted. Restore that first"));
  }

  /** Nothing has kept the tables that it relates to as they were. */
  @Override
  public void restore(WriteContext context, TrashedContent content, boolean dropsMisfits) {
    Table table =
        context.get(TableManager.TABLE, content.getId()).toBuilder().clearDeleteTime().build();
    context.saveWithoutEvent(TableManager.TABLE, table);
    Map<FieldDefinition, String> misfits = misfitsIn(context, table);
    if (!dropsMisfits && !misfits.isEmpty()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
          "These fields need a table or a field that is deleted or has changed: %s. Restore that first, or with drop_misfits (--drop-misfits) leave them in the table's trash"
              .formatted(Texts.line(String.join(", ", misfits.values()), 400)));
    }
    misfits.keySet().forEach(field -> FieldTrash.put(context, table, field));
    Table restored =
        context.saveNextVersionWithoutEvent(
            TableManager.TABLE,
            TableManager.withFields(
                context,
                table,
                table.getFieldsList().stream()
                    .filter(field -> !misfits.containsKey(field))
                    .toList()));
    context.record(Events.of(EventType.EVENT_TYPE_RESTORED, table.getId(), restored));
  }

  private static Map<FieldDefinition, String> misfitsIn(ReadContext context, Table table) {
    ComputedFields row = RecordTable.readBy(context.asServer(), table).computed();
    return Maps.toMap(
        Iterables.filter(
            table.getFieldsList(),
            field ->
                !row.canWorkOut(field)
                    || (!field.getRelatedTableId().isEmpty()
                        && !TableManager.exists(context, field.getRelatedTableId()))),
        field -> Texts.quote(field.getLabel()));
  }

  @Override
  public void condemn(WriteContext context, TrashItem item) {
    TableCleanupTask.schedule(
        context, context.get(TableManager.TABLE, item.getId()), Duration.ZERO);
  }

  /** Dropping the records takes a lock of its own, and so is left to the table's task. */
  @Override
  public boolean purgeSome(WriteContext context, Set<String> ids) {
    return false;
  }
}
