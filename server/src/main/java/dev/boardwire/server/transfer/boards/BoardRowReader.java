package dev.boardwire.server.transfer.boards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.LANES;

import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Reads what is on a board, in an order that depends on no id, so that a copy is read in the same.
 */
public record BoardRowReader(ReadContext context, BoardResources resources, Board board) {
  public BoardRowReader {
    BulkEdits.requireFinished(context, board.getId());
  }

  public <M extends Message> void read(BoardResource<M> kind, Consumer<M> consumer) {
    read(kind, DSL.noCondition(), consumer);
  }

  public <M extends Message> void read(
      BoardResource<M> kind, Condition filter, Consumer<M> consumer) {
    context.scan(
        kind.store,
        kind.under(context, resources.boards(), board.getId(), true).and(filter),
        orderOf(kind.store.table()),
        row -> {
          consumer.accept(row);
          return true;
        });
  }

  /** Returns the names of a kind whose rows are few and small. */
  public <M extends Message> Map<String, String> namesOf(BoardResource<M> kind) {
    Map<String, String> names = new HashMap<>();
    read(kind, row -> names.put(ProtoFields.text(row, "id"), ProtoFields.text(row, "name")));
    return names;
  }

  /** Returns the names of a card's assignees, those who were imported too. */
  public List<String> assigneesOf(Card card) {
    return Stream.concat(
            card.getAssigneeIdsList().stream().map(id -> MemberManager.nameOf(context, id)),
            card.getAssigneeNamesList().stream())
        .distinct()
        .limit(Limits.itemsOf(ProtoFields.named(card, "assignee_names")))
        .toList();
  }

  private List<Field<?>> orderOf(org.jooq.Table<?> table) {
    if (table.equals(CARDS)) {
      return List.of(lookUp(LANES, LANES.RANK, CARDS.LANE_ID), CARDS.RANK);
    }
    if (table.equals(CHECKLISTS)) {
      return List.of(lookUp(CARDS, CARDS.NUMBER, CHECKLISTS.CARD_ID), CHECKLISTS.RANK);
    }
    if (table.equals(CHECK_ITEMS)) {
      return List.of(
          lookUp(
              CARDS,
              CARDS.NUMBER,
              lookUp(CHECKLISTS, CHECKLISTS.CARD_ID, CHECK_ITEMS.CHECKLIST_ID)),
          lookUp(CHECKLISTS, CHECKLISTS.RANK, CHECK_ITEMS.CHECKLIST_ID),
          CHECK_ITEMS.RANK);
    }
    return Stream.of("rank", "create_time", "id")
        .<Field<?>>flatMap(name -> Stream.ofNullable(table.field(name)))
        .toList();
  }

  private Field<?> lookUp(org.jooq.Table<?> table, Field<?> column, Field<?> id) {
    return DSL.field(
        "(select {0} from {1} where {1}.workspace_id = {2}::uuid and {1}.id = {3})",
        column, table, DSL.inline(context.workspaceId()), id);
  }
}
