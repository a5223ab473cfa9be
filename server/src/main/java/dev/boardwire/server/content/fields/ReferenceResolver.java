package dev.boardwire.server.content.fields;

import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.FieldValue;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Turns the names of people and of related records into ids, with one query for many. */
public final class ReferenceResolver {
  private static final class Names {
    final Set<String> expected = new HashSet<>();
    final Set<String> searched = new HashSet<>();
    final SetMultimap<String, String> ids = HashMultimap.create();
  }

  private final ReadContext context;
  private final RelatedRecords records;
  private final Map<String, Names> byTable = new HashMap<>();

  public ReferenceResolver(ReadContext context, RelatedRecords records) {
    this.context = context;
    this.records = records;
  }

  /** Notes names that are about to be resolved. */
  public void expect(TypedField field, List<String> names) {
    if (field.isReference()) {
      namesOf(field).expected.addAll(names);
    }
  }

  /** Prefetches the references of a value that has not been read yet. */
  public void expectIn(TypedField field, FieldValue value) {
    if (field.isReference()) {
      try {
        expect(field, field.read(value));
      } catch (InvalidValueException invalid) {
        // It comes up again when the value is read to be resolved.
      }
    }
  }

  private Names namesOf(TypedField field) {
    return byTable.computeIfAbsent(field.definition().getRelatedTableId(), tableId -> new Names());
  }

  /** Returns the items of any field, with ids in place of names. */
  public List<String> resolve(TypedField field, List<String> items) {
    return resolve(field, items, List.of());
  }

  /**
   * Resolves references without looking up the known ids, which the caller may be unable to see.
   */
  public List<String> resolve(TypedField field, List<String> items, List<String> knownIds) {
    Set<String> known = Set.copyOf(knownIds);
    if (!field.isReference() || known.containsAll(items)) {
      return items;
    }
    Names names = namesOf(field);
    String tableId = field.definition().getRelatedTableId();
    if (!names.searched.containsAll(items)) {
      names.expected.addAll(items);
      Set<String> wanted = Set.copyOf(Sets.difference(names.expected, names.searched));
      names.ids.putAll(
          tableId.isEmpty() ? findMembers(wanted) : records.find(context, tableId, wanted));
      names.searched.addAll(wanted);
      names.expected.clear();
    }
    String noun = tableId.isEmpty() ? "member" : "record of the related table";
    return items.stream()
        .map(name -> known.contains(name) ? name : only(name, names.ids.get(name), noun))
        .distinct()
        .toList();
  }

  private static String only(String name, Set<String> ids, String noun) {
    if (ids.size() != 1) {
      throw new InvalidValueException(
          name,
          ids.isEmpty()
              ? "is not a " + noun
              : "stands for more than one " + noun + ". Give its id");
    }
    return ids.iterator().next();
  }

  /**
   * Anyone can choose any name, so a handle counts before one, and an address only if it is
   * confirmed.
   */
  private SetMultimap<String, String> findMembers(Set<String> names) {
    Set<String> folded = names.stream().map(this::toMemberKey).collect(toSet());
    Field<String> id = MEMBERS.ID.cast(String.class);
    Field<String> name = Sql.folded(MEMBERS.NAME);
    Field<String> address =
        DSL.when(
            MEMBERS.SELF_REGISTERED.isFalse().or(MEMBERS.EMAIL_VERIFIED.isTrue()), MEMBERS.EMAIL);
    SetMultimap<String, String> exact = HashMultimap.create();
    SetMultimap<String, String> named = HashMultimap.create();
    Field<String[]> keys =
        DSL.field("{0}::text[]", String[].class, DSL.val(TextRows.arrayOf(List.copyOf(folded))));
    for (var member :
        context
            .sql()
            .select(id, MEMBERS.HANDLE, address, name)
            .from(MEMBERS)
            .where(AccessStores.MEMBER.in(context))
            .and(
                DSL.or(
                    Stream.of(id, MEMBERS.HANDLE, MEMBERS.EMAIL, name)
                        .map(column -> column.eq(DSL.any(keys)))
                        .toList()))
            .fetch()) {
      Stream.of(member.value1(), member.value2(), member.value3())
          .forEach(key -> exact.put(key, member.value1()));
      named.put(member.value4(), member.value1());
    }
    SetMultimap<String, String> found = HashMultimap.create();
    for (String given : names) {
      String key = toMemberKey(given);
      found.putAll(
          given, (exact.containsKey(key) || key.indexOf('@') > 0 ? exact : named).get(key));
    }
    return found;
  }

  private String toMemberKey(String name) {
    return name.equals("me")
        ? context.caller().memberId()
        : TypedField.fold(name).replaceFirst("^@(?=.)", "");
  }
}
