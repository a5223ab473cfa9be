package dev.boardwire.server.grids.sources;

import static dev.boardwire.v1.Permission.PERMISSION_EDIT_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_WORKSPACE;

import dev.boardwire.server.access.rights.EffectivePermissions;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.SubRows;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * A source as one caller sees it: all that the engine needs to know. It is made for one request.
 */
public final class RowSource {
  public final String id;
  public final String name;
  public final org.jooq.Table<?> from;
  public final SortExpression rowId;
  public final Condition access;
  public final Map<String, SourceColumn> columns = new LinkedHashMap<>();
  public final Map<String, Condition> actions = new LinkedHashMap<>();

  /** The boards and tables in which any event can change its rows. */
  public final Set<String> scopeIds = new HashSet<>();

  /** The other events that can. */
  public Predicate<Event> isAffectedBy = event -> false;

  /** Whether its rows also change without an event. */
  public boolean isPolled;

  /** Returns the column with each row's board, in a source that spans boards. */
  Optional<Field<String>> boardColumn = Optional.empty();

  public String boardId = "";
  public String tableId = "";

  /** The column of its {@link #title}. */
  String displayKey = "";

  /** The column by which it is sorted where nothing else says, if not by its ids. */
  public String defaultSortKey = "";

  public Supplier<List<SubRows>> subRows = List::of;

  /** The access condition leaves only the workspace's rows that the caller may see. */
  RowSource(
      String id,
      String name,
      org.jooq.Table<?> from,
      Field<?> rowId,
      String rowIdType,
      Condition access) {
    this.id = id;
    this.name = name;
    this.from = from;
    this.rowId = new SortExpression(rowId, rowIdType, false);
    this.access = access;
  }

  void add(SourceColumn... more) {
    Stream.of(more).forEach(column -> columns.put(column.key(), column));
  }

  /** Offers actions on the rows that match. */
  void offer(Condition rows, String... names) {
    Stream.of(names).forEach(action -> actions.put(action, rows));
  }

  public Field<?> idAsText() {
    return DSL.field("{0}::text", rowId.value());
  }

  /** Returns the text by which a row is shown elsewhere: its display column, or else its id. */
  public Field<?> title() {
    SourceColumn display = columns.get(displayKey);
    return display == null ? idAsText() : DSL.coalesce(display.valueAsText(), idAsText());
  }

  static SubRows subRows(String name, String label, String gridId, String key) {
    return SubRows.newBuilder().setName(name).setLabel(label).setGridId(gridId).setKey(key).build();
  }

  /** The board or the table whose readers see its grids and views, or the empty string. */
  public String scopeId() {
    return boardId + tableId;
  }

  private Permission toManage() {
    return !tableId.isEmpty()
        ? PERMISSION_MANAGE_TABLE
        : !boardId.isEmpty() ? PERMISSION_EDIT_BOARD : PERMISSION_MANAGE_WORKSPACE;
  }

  /**
   * Refuses a board or a table that the caller may not export, and matches the rows that they may.
   */
  public Condition exportable(ReadContext context) {
    if (!scopeId().isEmpty()) {
      context.require(
          tableId.isEmpty() ? PERMISSION_EXPORT_BOARD : PERMISSION_EXPORT_TABLE,
          scopeId(),
          "grid",
          id);
    }
    return boardColumn
        .map(column -> context.rights().allows(PERMISSION_EXPORT_BOARD, column))
        .orElse(DSL.noCondition());
  }

  /** Matches the rows on whose board or table the caller holds a permission, by its name. */
  public Condition permitted(ReadContext context, String permission) {
    return boardColumn
        .filter(any -> scopeId().isEmpty())
        .map(column -> EffectivePermissions.holds(context, permission, column))
        .orElseGet(() -> DSL.condition(EffectivePermissions.holds(context, permission, scopeId())));
  }

  public boolean mayManage(ReadContext context) {
    return scopeId().isEmpty()
        ? context.rights().allows(toManage())
        : context.rights().allows(toManage(), scopeId());
  }

  public void requireManager(ReadContext context) {
    if (scopeId().isEmpty()) {
      context.require(toManage());
    } else {
      context.require(toManage(), scopeId(), "grid", id);
    }
  }
}
