package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FindRecordsRequest;
import dev.boardwire.v1.FoundRecord;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.SetRecordBoardRequest;
import dev.boardwire.v1.TableRecord;
import java.util.List;

/** Sets up boards whose cards are a table's records. */
public final class RecordBoardClient extends RecordBoardCalls {
  RecordBoardClient(Transport transport) {
    super(transport);
  }

  /** Makes a board show a table's records as cards, or changes how it does. */
  @CanIgnoreReturnValue
  public RecordBoard set(RecordBoard board) {
    return set(SetRecordBoardRequest.newBuilder().setRecordBoard(board).build()).getRecordBoard();
  }

  /** Searches for records that could be added. */
  public List<FoundRecord> findRecords(String boardId, String search) {
    return findRecords(
            FindRecordsRequest.newBuilder().setBoardId(boardId).setSearch(search).build())
        .getRecordsList();
  }

  /** Puts a record in the lane that it fits. */
  @CanIgnoreReturnValue
  public Card addRecord(String boardId, TableRecord record) {
    return addRecord(
            AddRecordRequest.newBuilder()
                .setBoardId(boardId)
                .setTableId(record.getTableId())
                .setRecordId(record.getId())
                .build())
        .getCard();
  }
}
