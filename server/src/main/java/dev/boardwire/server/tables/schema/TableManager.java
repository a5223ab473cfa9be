package dev.boardwire.server.tables.schema;

import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of tables themselves. Only the methods named "open" check rights. */
public final class TableManager {
  public static final Store<Table> TABLE = new Store<>(USER_TABLES, Table.getDefaultInstance());

  private static final EditableFields<Table> EDITABLE =
      new EditableFields<>(Table.getDefaultInstance(), "name", "description", "display_key");

  private TableManager() {}

  /** Finds a table, unless it is deleted or still being imported. */
  public static Optional<Table> find(ReadContext context, String id) {
    return context.find(TABLE, id).filter(table -> !table.hasDeleteTime());
  }

  public static boolean exists(ReadContext context, String id) {
    return find(context, id).isPresent();
  }

  public static Optional<Table> findReadable(ReadContext context, String id) {
    return context.rights().allows(PERMISSION_READ_TABLE, id)
        ? find(context, id)
        : Optional.empty();
  }

  /** Finds a table, and checks the RPC's permission on it. */
  @CanIgnoreReturnValue
  public static Table open(ReadContext context, String id) {
    Table table = find(context, id).orElseThrow(() -> Refusal.notFound("table", id));
    context.authorize(id, "table", id);
    return table;
  }

  /** Finds a table, and checks a further permission on it. */
  @CanIgnoreReturnValue
  public static Table open(ReadContext context, String id, Permission permission) {
    context.require(permission, id, "table", id);
    return find(context, id).orElseThrow(() -> Refusal.notFound("table", id));
  }

  /** Matches the tables that the caller may read, and with a name only those that have it. */
  public static Condition readable(ReadContext context, String name) {
    return DSL.and(
        USER_TABLES.DELETE_TIME.isNull(),
        context.rights().allows(PERMISSION_READ_TABLE, USER_TABLES.ID),
        name.isEmpty() ? DSL.noCondition() : Sql.sameText(USER_TABLES.NAME, name));
  }

  /** Returns the tables that have a relation to one, whoever may read them. */
  public static List<Table> referringTo(ReadContext context, String id) {
    List<Table> tables =
        context.list(
            TABLE,
            USER_TABLES
                .DELETE_TIME
                .isNull()
                .and("{0} && {1}", USER_TABLES.RELATED_TABLE_IDS, Sql.ids(List.of(id))));
    return tables.stream().sorted(Comparator.comparing(Table::getId)).toList();
  }

  /** Names a table in a message, if the caller may know of it. */
  static String describe(ReadContext context, Table table) {
    return context.rights().allows(PERMISSION_READ_TABLE, table.getId())
        ? Texts.quote(table.getName())
        : "another table";
  }

  /** Creates a table, with the caller as its admin. */
  public static Table create(WriteContext context, Table given, String chosenId) {
    Table draft = prepare(context, given, IdRegistry.take(context, TABLE, "", chosenId));
    Table table = context.create(TABLE, draft.getId(), draft);
    MembershipManager.setOnTable(
        context, table.getId(), context.caller().memberId(), SCOPE_ROLE_ADMIN);
    return table;
  }

  /** Returns a new table for the caller to store, and makes the place for its records. */
  public static Table prepare(WriteContext context, Table given, String id) {
    Texts.require("table.name", given.getName());
    FieldDefinitions definitions = new FieldDefinitions(context, Relations.RECORDS);
    List<FieldDefinition> fields = new ArrayList<>();
    for (FieldDefinition field : given.getFieldsList()) {
      fields.add(
          definitions.add("table.fields[" + fields.size() + "]", fields, field).toBuilder()
              .setNumber(fields.size() + 1)
              .build());
    }
    Table table =
        withFields(
            EDITABLE.pick(given).toBuilder().setId(id).setLastNumber(fields.size()).build(),
            fields);
    checkDisplayKey(table);
    new RecordTable(table).create(context);
    return table;
  }

  static Table withFields(Table table, List<FieldDefinition> fields) {
    return withRelations(
        table.toBuilder().clearFields().addAllFields(FieldDefinitions.checkedTogether(fields)));
  }

  /** A field that is becoming a relation counts, so that its targets cannot go meanwhile. */
  static Table withRelations(Table.Builder table) {
    List<String> ids =
        Stream.concat(table.getFieldsList().stream(), Stream.of(table.getWork().getField()))
            .map(FieldDefinition::getRelatedTableId)
            .filter(id -> !id.isEmpty())
            .distinct()
            .toList();
    return table.clearRelatedTableIds().addAllRelatedTableIds(ids).build();
  }

  @CanIgnoreReturnValue
  public static Table update(WriteContext context, Table current, Table given, FieldMask mask) {
    Table edited = EDITABLE.apply(current, given, mask);
    Texts.require("table.name", edited.getName());
    checkDisplayKey(edited);
    return context.update(TABLE, edited.getId(), edited);
  }

  private static void checkDisplayKey(Table table) {
    if (!table.getDisplayKey().isEmpty()
        && !canDisplay(
            FieldDefinitions.find(
                "table.display_key", table.getFieldsList(), table.getDisplayKey()))) {
      throw Refusal.invalid(
          "table.display_key", "cannot be a list, a person, a relation or a score");
    }
  }

  private static boolean canDisplay(FieldDefinition definition) {
    TypedField field = new TypedField(definition);
    return !field.isList() && !field.isReference() && !field.isScore();
  }

  /** Returns the field by which a table's records are shown. With none, that is their id. */
  public static Optional<FieldDefinition> displayField(Table table) {
    return table.getFieldsList().stream()
        .filter(
            field ->
                table.getDisplayKey().isEmpty() || field.getKey().equals(table.getDisplayKey()))
        .filter(TableManager::canDisplay)
        .findFirst();
  }

  public static String titleOf(Table table, TableRecord record) {
    return displayField(table)
        .map(field -> FieldValues.toText(record.getValuesMap().get(field.getKey())))
        .filter(title -> !title.isBlank())
        .orElse(record.getId());
  }

  static void delete(WriteContext context, Table table) {
    for (Table other : referringTo(context, table.getId())) {
      if (!other.getId().equals(table.getId())) {
        throw Refusal.inUse(
            "A relation of %s names this table. Delete that field first"
                .formatted(describe(context, other)));
      }
    }
    Table deleted =
        context.saveNextVersionWithoutEvent(
            TABLE, table.toBuilder().setDeleteTime(context.time()).build());
    context.record(Events.of(EventType.EVENT_TYPE_DELETED, table.getId(), deleted));
    TableCleanupTask.schedule(context, deleted, Duration.ZERO);
  }
}
