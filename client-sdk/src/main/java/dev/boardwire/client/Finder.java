package dev.boardwire.client;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.GetBoardRequest;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListLanesRequest;
import dev.boardwire.v1.ListTablesRequest;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * Finds things by their names, in any case, or by their ids. One that is not archived counts before
 * one that is, and then one whose name has the same case. All throw a {@link NameException} unless
 * they find exactly one.
 */
public final class Finder {
  private static final Pattern ID =
      Pattern.compile("(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  private final Boardwire wire;

  Finder(Boardwire wire) {
    this.wire = wire;
  }

  /** Tells whether a name has the form of an id. */
  public static boolean isId(String name) {
    return ID.matcher(name).matches();
  }

  /** Returns the id of a lane, given its board's name and its own. */
  public String laneId(String board, String lane) {
    return lane(board(board).getId(), lane).getId();
  }

  /** Finds a label of a board. One with no name goes by its colour. */
  public Label label(String boardId, String name) {
    return pick(
        "label",
        name,
        wire.labels().list(boardId),
        label -> label.getName().isEmpty() ? label.getColor() : label.getName());
  }

  /**
   * Finds a board, also by its short link. Of several, it takes the one that the caller is a member
   * of.
   */
  public Board board(String name) {
    if (isId(name)) {
      return wire.boards().get(name.toLowerCase(Locale.ROOT));
    }
    List<Board> named = boardsCalled(name);
    if (named.isEmpty() && name.matches("[A-Za-z0-9]{8}")) {
      try {
        return wire.boards()
            .get(GetBoardRequest.newBuilder().setShortLink(name).build())
            .getBoard();
      } catch (BoardwireException.NotFound noSuchLink) {
        // It was meant as a name after all.
      }
    }
    if (named.size() > 1) {
      // An admin sees everyone's starter board, and means their own.
      String ownId = wire.auth().whoAmI().getMember().getId();
      named =
          prefer(
              prefer(named, board -> !board.getArchived()),
              board ->
                  wire.boards().listMembers(board.getId()).stream()
                      .anyMatch(membership -> membership.getMemberId().equals(ownId)));
    }
    return only("board", name, named, Board::getName);
  }

  private List<Board> boardsCalled(String name) {
    return name.isEmpty()
        ? List.of()
        : wire.boards()
            .list(ListBoardsRequest.newBuilder().setName(name).setIncludeArchived(true).build())
            .toList();
  }

  /** Finds a lane of a board. */
  public Lane lane(String boardId, String name) {
    return pick(
        "lane",
        name,
        wire.lanes()
            .list(
                ListLanesRequest.newBuilder().setBoardId(boardId).setIncludeArchived(true).build()),
        Lane::getName);
  }

  /** Finds a card of a board by its number, its title or its id. */
  public Card card(String boardId, String name) {
    ListCardsRequest.Builder request =
        ListCardsRequest.newBuilder().setBoardId(boardId).setIncludeArchived(true);
    List<Card> found = List.of();
    if (isId(name)) {
      found =
          Stream.of(wire.cards().get(name.toLowerCase(Locale.ROOT)))
              .filter(card -> card.getBoardId().equals(boardId))
              .toList();
    } else if (name.matches("#?[1-9][0-9]{0,9}")
        && Long.parseLong(name.replace("#", "")) <= Integer.MAX_VALUE) {
      found =
          wire.cards()
              .list(request.clone().setNumber(Integer.parseInt(name.replace("#", ""))).build())
              .toList();
    }
    if (found.isEmpty() && !name.isEmpty()) {
      found = wire.cards().list(request.setTitle(name).build()).toList();
    }
    return only("card", name, found, Card::getTitle);
  }

  private static <M> List<M> prefer(List<M> all, Predicate<M> better) {
    List<M> preferred = all.stream().filter(better).toList();
    return preferred.isEmpty() ? all : preferred;
  }

  private static boolean isArchived(Message resource) {
    FieldDescriptor field = resource.getDescriptorForType().findFieldByName("archived");
    return field != null && (Boolean) resource.getField(field);
  }

  private List<Table> tablesCalled(String name) {
    return name.isEmpty()
        ? List.of()
        : wire.tables().list(ListTablesRequest.newBuilder().setName(name).build()).toList();
  }

  /** Finds a table. */
  public Table table(String name) {
    return isId(name)
        ? wire.tables().get(name.toLowerCase(Locale.ROOT))
        : pick("table", name, tablesCalled(name), Table::getName);
  }

  /** Takes an id, or the value of the table's display field. */
  public TableRecord record(Table table, String name) {
    if (isId(name)) {
      return wire.records().get(table.getId(), name.toLowerCase(Locale.ROOT));
    }
    String key = displayKeyOf(table);
    List<GridRow> rows =
        name.isEmpty()
            ? List.of()
            : wire.grids()
                .select(table.getId())
                .withoutView()
                .where(Where.text(key).is(name))
                .columns(key)
                .page()
                .getRowsList();
    return wire.records()
        .get(table.getId(), only("record", name, rows, row -> FieldValues.shown(row, key)).getId());
  }

  /** Returns the key of the field by which a table's records are shown. */
  public static String displayKeyOf(Table table) {
    Set<FieldType> neverShown =
        Set.of(
            FieldType.FIELD_TYPE_PERSON,
            FieldType.FIELD_TYPE_RELATION,
            FieldType.FIELD_TYPE_MULTI_SELECT);
    return !table.getDisplayKey().isEmpty()
        ? table.getDisplayKey()
        : table.getFieldsList().stream()
            .filter(field -> !neverShown.contains(field.getType()) && !isComputed(field))
            .map(FieldDefinition::getKey)
            .findFirst()
            .orElse("_id");
  }

  /** Tells whether a field is worked out by the server, and so cannot be set. */
  public static boolean isComputed(FieldDefinition field) {
    return field.hasScore()
        || !field.getFormula().isEmpty()
        || field.hasLookup()
        || field.hasRollup();
  }

  /** A table counts before a named grid, that before a built-in one, and that before a board. */
  public String gridId(String name) {
    if (isId(name)) {
      return name.toLowerCase(Locale.ROOT);
    }
    List<Table> tables = tablesCalled(name);
    if (!tables.isEmpty()) {
      return pick("table", name, tables, Table::getName).getId();
    }
    List<Grid> grids =
        wire.grids().list().stream()
            .filter(grid -> grid.getName().equalsIgnoreCase(name) || grid.getId().equals(name))
            .toList();
    List<Grid> named = grids.stream().filter(grid -> isId(grid.getId())).toList();
    if (!grids.isEmpty()) {
      return pick("grid", name, named.isEmpty() ? grids : named, Grid::getName).getId();
    }
    if (boardsCalled(name).isEmpty()) {
      throw new NameException("grid", name, List.of());
    }
    return board(name).getId();
  }

  /** Finds a saved view of a grid. */
  public GridView view(String gridId, String name) {
    return pick("view", name, wire.views().list(gridId), GridView::getName);
  }

  /**
   * Returns a way from a column's key or label to its key, which asks the server only when it is
   * used.
   */
  public UnaryOperator<String> keys(String gridId, GridQuery query) {
    List<GridColumn> columns = new ArrayList<>();
    return name -> {
      if (columns.isEmpty()) {
        columns.addAll(
            wire.grids()
                .describe(
                    DescribeGridRequest.newBuilder().setGridId(gridId).setQuery(query).build())
                .getColumnsList());
      }
      return keyAmong(columns, GridColumn::getKey, GridColumn::getLabel, name);
    };
  }

  /** Returns the key of a field, given that or its label. */
  public static String keyOf(List<FieldDefinition> fields, String name) {
    return keyAmong(fields, FieldDefinition::getKey, FieldDefinition::getLabel, name);
  }

  /** A name that fits none is left for the server to refuse, which lists those that there are. */
  private static <C> String keyAmong(
      List<C> columns, Function<C, String> key, Function<C, String> label, String name) {
    return Stream.<Predicate<C>>of(
            column -> key.apply(column).equals(name),
            column -> label.apply(column).equals(name),
            column ->
                label.apply(column).equalsIgnoreCase(name)
                    || key.apply(column).equalsIgnoreCase(name))
        .flatMap(fits -> columns.stream().filter(fits))
        .map(key)
        .findFirst()
        .orElse(name);
  }

  /** Finds the one of some things that has a name or an id. The noun says what they are. */
  public static <M extends Message> M pick(
      String noun, String name, Iterable<M> candidates, Function<M, String> nameOf) {
    return only(
        noun,
        name,
        StreamSupport.stream(candidates.spliterator(), false)
            .filter(
                candidate ->
                    name.equalsIgnoreCase(idOf(candidate))
                        || name.equalsIgnoreCase(nameOf.apply(candidate)))
            .toList(),
        nameOf);
  }

  /** Returns the best of the things that have been found for a name. */
  public static <M extends Message> M only(
      String noun, String name, List<M> found, Function<M, String> nameOf) {
    List<M> best =
        prefer(prefer(found, each -> !isArchived(each)), each -> nameOf.apply(each).equals(name));
    if (best.size() != 1) {
      throw new NameException(noun, name, best.stream().map(Finder::idOf).toList());
    }
    return best.get(0);
  }

  /** Returns the id of any resource. */
  public static String idOf(Message resource) {
    return (String) resource.getField(resource.getDescriptorForType().findFieldByName("id"));
  }
}
