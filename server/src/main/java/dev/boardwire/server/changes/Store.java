package dev.boardwire.server.changes;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.database.RowMapping;
import dev.boardwire.server.platform.rpc.Fields;
import java.util.Locale;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;

/** A kind of resource, and the table that holds it. */
public final class Store<M extends Message> {
  /** What sets a kind of resource apart. */
  public enum Trait {

    /** A change to it can change what someone may do. */
    GRANTS_ACCESS
  }

  private final M prototype;
  private final RowMapping<M> mapping;
  private final Set<Trait> traits;
  private final String noun;

  public Store(Table<?> table, M prototype, Trait... traits) {
    this(table, prototype, Set.of(), traits);
  }

  /** The unstored fields are those that the RPCs which return them work out. */
  public Store(Table<?> table, M prototype, Set<String> unstored, Trait... traits) {
    this.prototype = prototype;
    this.mapping = new RowMapping<>(table, prototype, unstored);
    this.traits = Set.of(traits);
    String name = prototype.getDescriptorForType().getName();
    noun = name.replaceAll("(?<=.)(?=[A-Z])", " ").toLowerCase(Locale.ROOT);
  }

  public M prototype() {
    return prototype;
  }

  public Table<?> table() {
    return mapping.table();
  }

  public Field<String> idColumn() {
    return mapping.idColumn();
  }

  /** What people call it: "card", "check item". */
  public String noun() {
    return noun;
  }

  public String idOf(M resource) {
    return Fields.text(resource, "id");
  }

  /** Matches the rows of the workspace that is being read. */
  public Condition in(Reading reading) {
    return mapping.workspaceColumn().eq(reading.workspaceId());
  }

  RowMapping<M> mapping() {
    return mapping;
  }

  boolean is(Trait trait) {
    return traits.contains(trait);
  }
}
