package dev.boardwire.client;

import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.TrashItem;

/** Lists, restores and purges deleted resources. */
public final class TrashClient extends TrashCalls {
  TrashClient(Transport transport) {
    super(transport);
  }

  /** Lists the deleted boards that the caller may see. */
  public Listing<TrashItem> listBoards() {
    return listItems(ListTrashItemsRequest.getDefaultInstance());
  }
}
