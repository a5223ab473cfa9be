package dev.boardwire.server.workflows.recordboards;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.records.RecordBatch;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.TableRecord;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Reads and edits, for gates, the records that cards stand for. */
public final class RecordContents implements CardRecords {

  @Override
  public List<String> cardsOf(WriteContext context, TableRecord record) {
    return RecordBoardManager.cardsOf(context, record);
  }

  @Override
  public Map<String, FieldValue> contentOf(ReadContext context, Card card) {
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    Set<String> covered =
        Sets.difference(
            RecordTable.storedFields(mapping.table()).stream()
                .map(FieldDefinition::getKey)
                .collect(Collectors.toSet()),
            mapping.assignedKeys());
    return mapping
        .records()
        .find(context, card.getRecordId())
        .map(record -> Maps.filterKeys(record.getValuesMap(), covered::contains))
        .orElse(Map.of());
  }

  @Override
  public List<FieldDefinition> fieldsOn(ReadContext context, String boardId) {
    return context.find(RecordBoardManager.RECORD_BOARD, boardId).stream()
        .flatMap(board -> board.getTableIdsList().stream())
        .flatMap(tableId -> TableManager.findReadable(context, tableId).stream())
        .flatMap(table -> table.getFieldsList().stream())
        .toList();
  }

  @Override
  public Map<FieldDefinition, FieldValue> shownValuesOf(ReadContext context, Card card) {
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    return mapping
        .records()
        .find(context, card.getRecordId())
        .map(mapping::shownValuesOf)
        .orElse(Map.of());
  }

  @Override
  public Map<FieldDefinition, FieldValue> coveredValuesOf(ReadContext context, Card card) {
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    Map<String, FieldValue> values = contentOf(context, card);
    return Maps.toMap(
        Iterables.filter(
            mapping.table().getFieldsList(),
            field -> !mapping.assignedKeys().contains(field.getKey())),
        field -> values.getOrDefault(field.getKey(), FieldValue.getDefaultInstance()));
  }

  @Override
  public void checkEditable(ReadContext context, String boardId, String path, String key) {
    RecordBoard board = context.get(RecordBoardManager.RECORD_BOARD, boardId);
    for (String tableId : board.getTableIdsList()) {
      dev.boardwire.v1.Table table = context.get(TableManager.TABLE, tableId);
      if (table.getFieldsList().stream().anyMatch(field -> field.getKey().equals(key))) {
        context.require(Permission.PERMISSION_EDIT_RECORDS, tableId, "table", tableId);
        if (new LaneValueMapping(context, board, table).assignedKeys().contains(key)) {
          throw Refusal.invalid(
              path, "cannot name " + Texts.quote(key) + ", which the board's lanes set");
        }
      }
    }
  }

  @Override
  public CardText edit(WriteContext context, Card card, Map<String, FieldValue> values) {
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    TableRecord before = mapping.records().get(context, card.getRecordId());
    TableRecord record = RecordBatch.assign(context, mapping.table(), card.getRecordId(), values);
    if (!mapping.fits(record.getId(), card.getLaneId())) {
      throw Refusal.invalid("values", "would take the record out of this lane");
    }
    RecordProtection.checkEdit(context, card.getTableId(), before, record);
    return new CardText(mapping.titleOf(record), mapping.descriptionOf(record));
  }

  @Override
  public Optional<String> problemWithMove(WriteContext context, Card card, String laneId) {
    return RecordProtection.problemWithMove(context, card, laneId);
  }
}
