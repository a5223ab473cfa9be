package dev.boardwire.server.boards.trash;

import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PurgeTrashItemRequest;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.TrashServiceGrpc;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves the trash. */
public final class TrashGrpcService implements RpcService {
  private final Paginator pages;
  private final BoardResources resources;
  private final TrashBin bin;

  public TrashGrpcService(Paginator pages, BoardResources resources, TrashBin bin) {
    this.pages = pages;
    this.resources = resources;
    this.bin = bin;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.list(TrashServiceGrpc.getListTrashItemsMethod(), this::listTrashItems);
    rpcs.writeVoid(TrashServiceGrpc.getRestoreTrashItemMethod(), this::restoreTrashItem);
    rpcs.writeVoid(TrashServiceGrpc.getPurgeTrashItemMethod(), this::purgeTrashItem);
  }

  private Paginator.Page<TrashItem> listTrashItems(
      ReadContext context, ListTrashItemsRequest request) {
    return pages.list(
        context,
        request,
        TrashBin.ITEM,
        DSL.and(
            placeOf(context, request),
            request.getKind() == TrashKind.TRASH_KIND_UNSPECIFIED
                ? DSL.noCondition()
                : isOf(request.getKind()),
            TRASH_ITEMS
                .OWNER_ID
                .isNull()
                .or(
                    Sql.isAnyOf(
                        TRASH_ITEMS.OWNER_ID, FieldValues.itemsOf(context.caller().memberId())))),
        TRASH_ITEMS.DELETE_TIME);
  }

  private static Condition isOf(TrashKind kind) {
    return TRASH_ITEMS.KIND.eq((short) kind.getNumber());
  }

  private Condition placeOf(ReadContext context, ListTrashItemsRequest request) {
    if (!request.getTableId().isEmpty()) {
      return TRASH_ITEMS.TABLE_ID.eq(TableManager.openInstead(context, request).getId());
    }
    if (!request.getBoardId().isEmpty()) {
      return TRASH_ITEMS.BOARD_ID.eq(
          resources.boards().authorize(context, request.getBoardId()).boardId());
    }
    Condition isOnOwnBoard = context.authorize(TRASH_ITEMS.BOARD_ID);
    return switch (request.getKind()) {
      case TRASH_KIND_UNSPECIFIED, TRASH_KIND_BOARD ->
          isOf(TrashKind.TRASH_KIND_BOARD).and(isOnOwnBoard);
      case TRASH_KIND_TABLE ->
          context.rights().allows(Permission.PERMISSION_READ_TABLE, TRASH_ITEMS.TABLE_ID);
      case TRASH_KIND_VIEW ->
          DSL.and(
              TRASH_ITEMS.BOARD_ID.isNull(),
              TRASH_ITEMS.TABLE_ID.isNull(),
              DSL.condition(context.rights().allows(Permission.PERMISSION_READ_WORKSPACE)));
      default -> throw Refusal.invalid("kind", "needs a board_id or a table_id");
    };
  }

  private TrashItem open(ReadContext context, String id, boolean isPurge) {
    TrashItem item = context.get(TrashBin.ITEM, id);
    bin.handlerOf(item.getKind())
        .ifPresentOrElse(
            handler -> handler.authorize(context, item, isPurge),
            () -> context.authorize(item.getBoardId(), TrashBin.ITEM.noun(), id));
    return item;
  }

  private void restoreTrashItem(WriteContext context, RestoreTrashItemRequest request) {
    TrashItem item = open(context, request.getItemId(), false);
    bin.handlerOf(item.getKind())
        .ifPresentOrElse(
            handler -> TrashBin.restore(context, handler, item.getId(), request.getDropMisfits()),
            () -> Trash.restore(context, resources.of(item.getKind()), item));
  }

  private void purgeTrashItem(WriteContext context, PurgeTrashItemRequest request) {
    TrashItem item = open(context, request.getItemId(), true);
    bin.handlerOf(item.getKind())
        .ifPresentOrElse(
            handler -> TrashBin.purge(context, handler, item),
            () -> Trash.purge(context, resources.of(item.getKind()), item));
  }
}
