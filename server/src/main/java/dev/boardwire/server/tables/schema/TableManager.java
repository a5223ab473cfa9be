package dev.boardwire.server.tables.schema;

import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TrashKind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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

  /** Tells whether a table is being purged, or is a new one whose import has not finished. */
  static boolean isUnkept(ReadContext context, Table table) {
    return table.hasDeleteTime() && context.find(TrashBin.ITEM, table.getId()).isEmpty();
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

  /**
   * Finds the table that a request to an RPC for boards names in place of a board, and checks that
   * the caller may read it.
   */
  public static Table openInstead(ReadContext context, Message request) {
    if (!ProtoFields.text(request, "board_id").isEmpty()) {
      throw Refusal.invalid("table_id", "cannot be given with a board_id");
    }
    String id = ProtoFields.text(request, "table_id");
    context.authorizeInstead(PERMISSION_READ_TABLE, id, "table", id);
    return find(context, id).orElseThrow(() -> Refusal.notFound("table", id));
  }

  /** Matches the tables that the caller may read, and with a name only those that have it. */
  public static Condition readable(ReadContext context, String name) {
    return DSL.and(
        USER_TABLES.DELETE_TIME.isNull(),
        context.rights().allows(PERMISSION_READ_TABLE, USER_TABLES.ID),
        name.isEmpty() ? DSL.noCondition() : Sql.sameText(USER_TABLES.NAME, name));
  }

  /** Returns the tables that have a relation to one, or a rollup of it, whoever may read them. */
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
            context,
            EDITABLE.pick(given).toBuilder().setId(id).setLastNumber(fields.size()).build(),
            fields);
    checkDisplayKey(table);
    new RecordTable(table).create(context);
    return table;
  }

  /** Returns a table with other fields, the computed ones checked and with their types. */
  @CanIgnoreReturnValue
  static Table withFields(ReadContext context, Table table, List<FieldDefinition> fields) {
    FieldDefinitions.checkSize(fields);
    Table draft = table.toBuilder().clearFields().addAllFields(fields).build();
    for (FieldDefinition field : fields) {
      String targetId = ComputedFields.isLinked(field) ? LinkedFields.targetOf(draft, field) : "";
      if (!targetId.isEmpty()
          && table.getFieldsList().stream()
              .noneMatch(
                  old ->
                      old.getKey().equals(field.getKey())
                          && old.getLookup().equals(field.getLookup())
                          && old.getRollup().equals(field.getRollup()))
          && findReadable(context, targetId).isEmpty()) {
        throw Refusal.invalid(
            field.hasLookup() ? "field.lookup" : "field.rollup",
            "must lead to a table that you can read");
      }
    }
    return withRelations(
        draft.toBuilder()
            .clearFields()
            .addAllFields(
                fields.stream().noneMatch(ComputedFields::isComputed)
                    ? fields
                    : RecordTable.readBy(context.asServer(), draft)
                        .computed()
                        .typed(table.getFieldsList())));
  }

  /**
   * Gives the computed fields of other tables the types that follow from a table's new fields, or
   * refuses if one would break.
   */
  static void retypeDependants(WriteContext context, Table changed) {
    Set<String> seen = new HashSet<>(Set.of(changed.getId()));
    Deque<String> ids = new ArrayDeque<>(seen);
    while (!ids.isEmpty()) {
      for (Table other : referringTo(context, ids.pop())) {
        if (other.getFieldsList().stream().anyMatch(ComputedFields::isLinked)
            && seen.add(other.getId())) {
          ids.add(other.getId());
          context.updateComputed(TABLE, other.getId(), retyped(context, other));
        }
      }
    }
  }

  private static Table retyped(ReadContext context, Table table) {
    try {
      return withFields(context, table, table.getFieldsList());
    } catch (Refusal broken) {
      throw Refusal.inUse(
          context.rights().allows(PERMISSION_READ_TABLE, table.getId())
              ? "In the table " + Texts.quote(table.getName()) + ": " + broken.getMessage()
              : "A computed field of another table needs the field as it is");
    }
  }

  /** A field that is becoming a relation counts, so that its targets cannot go meanwhile. */
  static Table withRelations(Table.Builder table) {
    List<String> ids =
        Stream.concat(table.getFieldsList().stream(), Stream.of(table.getWork().getField()))
            .map(field -> field.getRelatedTableId() + field.getRollup().getTableId())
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
          "table.display_key", "cannot be a list, a person, a relation or a computed field");
    }
  }

  private static boolean canDisplay(FieldDefinition definition) {
    TypedField field = new TypedField(definition);
    return !field.isList() && !field.isReference() && !field.isComputed();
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
            "A relation or a rollup of %s names this table. Delete that field first"
                .formatted(describe(context, other)));
      }
    }
    Table deleted =
        context.saveNextVersionWithoutEvent(
            TABLE, table.toBuilder().setDeleteTime(context.time()).build());
    context.record(Events.of(EventType.EVENT_TYPE_DELETED, table.getId(), deleted));
    TrashBin.put(
        context,
        TrashBin.newItem(context, TrashKind.TRASH_KIND_TABLE, table.getId(), table.getName())
            .setTableId(table.getId()),
        TrashedContent.newBuilder());
  }
}
