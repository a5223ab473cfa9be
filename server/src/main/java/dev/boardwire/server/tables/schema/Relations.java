package dev.boardwire.server.tables.schema;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Follows relations from one table to another. */
public final class Relations implements RelatedRecords {
  public static final Relations RECORDS = new Relations();

  private Relations() {}

  @Override
  public boolean mayRead(ReadContext context, String tableId) {
    return TableManager.findReadable(context, tableId).isPresent();
  }

  @Override
  public SetMultimap<String, String> find(ReadContext context, String tableId, Set<String> names) {
    SetMultimap<String, String> found = HashMultimap.create();
    TableManager.findReadable(context, tableId)
        .ifPresent(
            table -> {
              RecordTable records = new RecordTable(table);
              context
                  .sql()
                  .select(records.id().cast(String.class))
                  .from(records.from())
                  .where(
                      records.isShown(), records.hasId(names.stream().filter(Ids::isUuid).toList()))
                  .forEach(row -> found.put(row.value1(), row.value1()));
              Set<String> rest = Set.copyOf(Sets.difference(names, found.keySet()));
              TableManager.displayField(table)
                  .ifPresent(
                      display ->
                          findByDisplay(context, records, new TypedField(display), rest, found));
            });
    return found;
  }

  private static void findByDisplay(
      ReadContext context,
      RecordTable records,
      TypedField display,
      Set<String> names,
      SetMultimap<String, String> found) {
    Map<String, List<String>> byValue = new TreeMap<>(display::compare);
    for (String name : names) {
      try {
        byValue.computeIfAbsent(display.normalize(name), value -> new ArrayList<>()).add(name);
      } catch (InvalidValueException invalid) {
        // No record can have it.
      }
    }
    if (byValue.isEmpty()) {
      return;
    }
    Field<?> value = records.valueOf(display.definition());
    Field<String> id = records.id().cast(String.class);
    // Two ids are enough to tell that a name stands for several.
    for (var row :
        context
            .sql()
            .select(display.asText(value), DSL.min(id), DSL.max(id))
            .from(records.from())
            .where(
                records.isShown(), RecordTable.isAnyOf(value, display.sqlType(), byValue.keySet()))
            .groupBy(value)
            .fetch()) {
      byValue
          .getOrDefault(String.valueOf(row.value1()), List.of())
          .forEach(name -> found.putAll(name, List.of(row.value2(), row.value3())));
    }
  }

  /** Refuses the deletion of records, which has been written, if others still name them. */
  public static void requireUnused(ReadContext context, Table table, Collection<String> ids) {
    if (ids.isEmpty()) {
      return;
    }
    for (Table other : TableManager.referringTo(context, table.getId())) {
      RecordTable records = new RecordTable(other);
      for (FieldDefinition field : RecordTable.writtenFields(other)) {
        Field<?> value = records.valueOf(field);
        Condition namesThem =
            field.getMany()
                ? DSL.condition("{0} && {1}", value, Sql.ids(ids))
                : RecordTable.isAnyOf(value, "uuid", ids);
        if (field.getRelatedTableId().equals(table.getId())
            && context.sql().fetchExists(records.from(), namesThem)) {
          throw Refusal.inUse(
              "A record of %s still names %s. Change that first"
                  .formatted(
                      TableManager.describe(context, other),
                      ids.size() == 1 ? "this record" : "one of these records"));
        }
      }
    }
  }
}
