package dev.boardwire.client;

import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;

/** Lists, restores and purges deleted resources. */
public final class TrashClient extends TrashCalls {
  TrashClient(Transport transport) {
    super(transport);
  }

  /** Lists the deleted boards that the caller may see. */
  public Listing<TrashItem> listBoards() {
    return listItems(ListTrashItemsRequest.getDefaultInstance());
  }

  /** Lists a board's trash. */
  public Listing<TrashItem> listItems(String boardId) {
    return listItems(ListTrashItemsRequest.newBuilder().setBoardId(boardId).build());
  }

  /** Lists the deleted tables that the caller may see. */
  public Listing<TrashItem> listTables() {
    return listItems(
        ListTrashItemsRequest.newBuilder().setKind(TrashKind.TRASH_KIND_TABLE).build());
  }

  /** Lists the deleted records, fields and views of a table. */
  public Listing<TrashItem> listInTable(String tableId) {
    return listItems(ListTrashItemsRequest.newBuilder().setTableId(tableId).build());
  }
}
