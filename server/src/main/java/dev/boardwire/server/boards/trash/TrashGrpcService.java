package dev.boardwire.server.boards.trash;

import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.PurgeTrashItemRequest;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.TrashServiceGrpc;
import org.jooq.Condition;

/** Serves the trash. */
public final class TrashGrpcService implements RpcService {

  private final Paginator pages;
  private final BoardResources resources;

  public TrashGrpcService(Paginator pages, BoardResources resources) {

    this.pages = pages;
    this.resources = resources;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.list(TrashServiceGrpc.getListTrashItemsMethod(), this::listTrashItems);
    rpcs.writeVoid(TrashServiceGrpc.getRestoreTrashItemMethod(), this::restoreTrashItem);
    rpcs.writeVoid(TrashServiceGrpc.getPurgeTrashItemMethod(), this::purgeTrashItem);
  }

  private Paginator.Page<TrashItem> listTrashItems(
      ReadContext context, ListTrashItemsRequest request) {
    Condition listed =
        request.getBoardId().isEmpty()
            ? TRASH_ITEMS
                .KIND
                .eq((short) TrashKind.TRASH_KIND_BOARD_VALUE)
                .and(context.authorize(TRASH_ITEMS.BOARD_ID))
            : TRASH_ITEMS.BOARD_ID.eq(
                resources.boards().authorize(context, request.getBoardId()).boardId());
    return pages.list(context, request, BoardStores.TRASH_ITEM, listed, TRASH_ITEMS.DELETE_TIME);
  }

  private void restoreTrashItem(WriteContext context, RestoreTrashItemRequest request) {
    TrashItem item = Trash.open(context, request.getItemId());
    Trash.restore(context, resources.of(item.getKind()), item);
  }

  private void purgeTrashItem(WriteContext context, PurgeTrashItemRequest request) {
    TrashItem item = Trash.open(context, request.getItemId());
    Trash.purge(context, resources.of(item.getKind()), item);
  }
}
