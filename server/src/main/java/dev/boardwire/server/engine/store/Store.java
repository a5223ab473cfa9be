package dev.boardwire.server.engine.store;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.database.RowMapping;
import dev.boardwire.server.platform.rpc.ProtoFields;
import java.util.Locale;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;

/** A kind of resource, and the table that holds it. */
public final class Store<M extends Message> {

  private final M prototype;
  private final RowMapping<M> mapping;
  private final boolean grantsAccess;
  private final String cacheGroup;
  private final String noun;

  /** The unstored fields are those that the RPCs which return them work out. */
  public Store(Table<?> table, M prototype, String... unstored) {
    this(table, prototype, Set.of(unstored), false, "");
  }

  /** Returns the store of a kind whose changes can change what someone may do. */
  public static <M extends Message> Store<M> grantingAccess(
      Table<?> table, M prototype, String... unstored) {
    return new Store<>(table, prototype, Set.of(unstored), true, "");
  }

  /** Returns the store of a kind whose rows nodes cache, under a stamp that each write renews. */
  public static <M extends Message> Store<M> cachedIn(String group, Table<?> table, M prototype) {
    return new Store<>(table, prototype, Set.of(), true, group);
  }

  private Store(
      Table<?> table, M prototype, Set<String> unstored, boolean grantsAccess, String cacheGroup) {
    this.cacheGroup = cacheGroup;
    this.prototype = prototype;
    this.mapping = new RowMapping<>(table, prototype, unstored);
    this.grantsAccess = grantsAccess;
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
    return ProtoFields.text(resource, "id");
  }

  /** Matches the rows of the workspace that is being read. */
  public Condition in(WorkspaceScoped scope) {
    return mapping.workspaceColumn().eq(scope.workspaceId());
  }

  public RowMapping<M> mapping() {
    return mapping;
  }

  public boolean grantsAccess() {
    return grantsAccess;
  }

  public String cacheGroup() {
    return cacheGroup;
  }
}
