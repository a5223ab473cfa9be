package dev.boardwire.server.workflows.packs;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_SAVE_VIEWS;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SYSTEM;
import static java.util.Objects.requireNonNull;

import com.google.protobuf.FieldMask;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.views.ViewManager;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableFieldManager;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.storage.v1.PackTable;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.PackItem;
import dev.boardwire.v1.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;

/** Makes a pack's tables, fields and views, as far as they are missing. */
final class PackTableInstaller {
  private final WriteContext context;
  private final Map<String, PackItem.Builder> items = new LinkedHashMap<>();

  PackTableInstaller(WriteContext context) {
    this.context = context;
  }

  /** The tables come first, so that relations can name them in any order. */
  List<PackItem> apply(List<PackTable> tables) {
    tables.forEach(table -> PackErrors.within("table", table.getName(), () -> findOrCreate(table)));
    // A computed field can need those of any table, and so is added once they are there.
    for (boolean hasGrown = true; hasGrown; ) {
      long before = countFields();
      tables.forEach(
          table ->
              PackErrors.within("table", table.getName(), () -> addFields(table, this::isReady)));
      hasGrown = countFields() > before;
    }
    return tables.stream()
        .map(table -> PackErrors.within("table", table.getName(), () -> fill(table)))
        .toList();
  }

  String idOf(String path, String name) {
    PackItem.Builder item = items.get(name);
    if (item == null) {
      throw Refusal.invalid(path, Texts.quote(name) + " is not a table of the pack");
    }
    return item.getId();
  }

  private PackItem.Builder findOrCreate(PackTable declared) {
    Table draft =
        PackErrors.valid(
            Table.newBuilder()
                .setName(declared.getName())
                .setDescription(declared.getDescription())
                .build());
    Optional<String> found =
        PackErrors.only(
            context.firstIds(
                TableManager.TABLE, TableManager.readable(context, draft.getName()), 2));
    PackItem.Builder item =
        PackItem.newBuilder()
            .setKind("table")
            .setName(draft.getName())
            .setCreated(found.isEmpty())
            .setId(found.orElseGet(() -> TableManager.create(context, draft, "").getId()));
    if (items.put(draft.getName(), item) != null) {
      throw Refusal.invalid("name", "is in the pack twice");
    }
    return item;
  }

  private Table addFields(PackTable declared, BiPredicate<Table, FieldDefinition> isWanted) {
    PackItem.Builder item = requireNonNull(items.get(declared.getName()));
    Table table = context.get(TableManager.TABLE, item.getId());
    List<FieldDefinition> missing = new ArrayList<>();
    for (FieldDefinition given : declared.getFieldsList()) {
      FieldDefinition field =
          PackErrors.within(
              "field",
              given.getKey().isEmpty() ? given.getLabel() : given.getKey(),
              () -> resolved(given));
      if (!has(table.getFieldsList(), field) && isWanted.test(table, field)) {
        missing.add(field);
      }
    }
    if (!missing.isEmpty()) {
      table =
          TableFieldManager.addAll(
              context, TableManager.open(context, item.getId(), PERMISSION_MANAGE_TABLE), missing);
      missing.forEach(field -> item.addAdditions("field " + Texts.quote(field.getKey())));
    }
    return table;
  }

  private long countFields() {
    return items.values().stream()
        .mapToLong(item -> context.get(TableManager.TABLE, item.getId()).getFieldsCount())
        .sum();
  }

  private boolean isReady(Table table, FieldDefinition field) {
    return field.hasScore()
        || RecordTable.readBy(context.asServer(), table.toBuilder().addFields(field).build())
            .computed()
            .canWorkOut(field);
  }

  private PackItem fill(PackTable declared) {
    PackItem.Builder item = requireNonNull(items.get(declared.getName()));
    Table table = addFields(declared, (holder, field) -> true);
    if (item.getCreated()) {
      TableManager.update(
          context,
          table,
          Table.newBuilder().setDisplayKey(declared.getDisplayKey()).build(),
          FieldMask.newBuilder().addPaths("display_key").build());
    }
    for (GridView view : declared.getViewsList()) {
      if (!ViewManager.hasShared(context, item.getId(), view.getName())) {
        context.require(PERMISSION_SAVE_VIEWS);
        PackErrors.within(
            "view",
            view.getName(),
            () ->
                ViewManager.create(
                    context,
                    "",
                    PackErrors.valid(
                        view.toBuilder()
                            .setGridId(item.getId())
                            .setKind(VIEW_KIND_SYSTEM)
                            .build())));
        item.addAdditions("view " + Texts.quote(view.getName()));
      }
    }
    return (item.getCreated() ? item.clearAdditions() : item).build();
  }

  FieldDefinition resolved(FieldDefinition given) {
    FieldDefinition.Builder field = given.toBuilder();
    if (!given.getRollup().getTableId().isEmpty()) {
      field.getRollupBuilder().setTableId(idOf("rollup.table", given.getRollup().getTableId()));
    }
    return PackErrors.valid(
        field
            .setKey(
                given.getKey().isEmpty()
                    ? FieldDefinitions.keyOf(given.getLabel())
                    : given.getKey())
            .setType(given.getType() == FIELD_TYPE_UNSPECIFIED ? FIELD_TYPE_TEXT : given.getType())
            .setRelatedTableId(
                given.getRelatedTableId().isEmpty()
                    ? ""
                    : idOf("relatedTable", given.getRelatedTableId()))
            .build());
  }

  /** A field of the same key that holds something else would be misused by the rest of the pack. */
  static boolean has(List<FieldDefinition> fields, FieldDefinition wanted) {
    Optional<FieldDefinition> present =
        fields.stream().filter(field -> field.getKey().equals(wanted.getKey())).findAny();
    if (present
        .filter(
            field ->
                ComputedFields.isComputed(field) != ComputedFields.isComputed(wanted)
                    || (!ComputedFields.isComputed(field) && field.getType() != wanted.getType())
                    || !field.getRelatedTableId().equals(wanted.getRelatedTableId()))
        .isPresent()) {
      throw Refusal.inUse(
          "The field %s is there already, and is of another type or relation"
              .formatted(Texts.quote(wanted.getKey())));
    }
    return present.isPresent();
  }
}
