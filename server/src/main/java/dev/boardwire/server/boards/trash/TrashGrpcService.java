package dev.boardwire.server.boards.trash;

import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.ListTrashItemsResponse;
import dev.boardwire.v1.PurgeTrashItemRequest;
import dev.boardwire.v1.PurgeTrashItemResponse;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.RestoreTrashItemResponse;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.TrashServiceGrpc;
import io.grpc.stub.StreamObserver;
import org.jooq.Condition;

/** Serves the trash. */
public final class TrashGrpcService extends TrashServiceGrpc.TrashServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardResources parts;

  public TrashGrpcService(
      WriteExecutor writer, ReadExecutor reader, Paginator pages, BoardResources parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void listTrashItems(
      ListTrashItemsRequest request, StreamObserver<ListTrashItemsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Condition listed =
              request.getBoardId().isEmpty()
                  ? TRASH_ITEMS
                      .KIND
                      .eq((short) TrashKind.TRASH_KIND_BOARD_VALUE)
                      .and(reading.authorize(TRASH_ITEMS.BOARD_ID))
                  : TRASH_ITEMS.BOARD_ID.eq(
                      parts.boards.open(reading, request.getBoardId()).boardId());
          var page =
              pages.list(reading, request, BoardStores.TRASH_ITEM, listed, TRASH_ITEMS.DELETE_TIME);
          return ListTrashItemsResponse.newBuilder()
              .addAllTrashItems(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void restoreTrashItem(
      RestoreTrashItemRequest request, StreamObserver<RestoreTrashItemResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          TrashItem item = Trash.open(change, request.getItemId());
          Trash.restore(change, parts.of(item.getKind()), item);

          return RestoreTrashItemResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void purgeTrashItem(
      PurgeTrashItemRequest request, StreamObserver<PurgeTrashItemResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          TrashItem item = Trash.open(change, request.getItemId());
          Trash.purge(change, parts.of(item.getKind()), item);
          return PurgeTrashItemResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
