package dev.boardwire.server.boards.board;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.ByteString;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.LoadBoardResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Streams one board from one snapshot, a page at a time. */
public final class BoardLoader {
  private static final int PAGE_BYTES = 128 * Limits.KIBIBYTE;

  private final long revision;
  private final Consumer<LoadBoardResponse> stream;
  private final LoadBoardResponse.Builder page = LoadBoardResponse.newBuilder();
  private final List<ByteString> rows = new ArrayList<>();
  private int bytes;

  private int field;

  public BoardLoader(Board board, long revision, Consumer<LoadBoardResponse> stream) {
    this.revision = revision;
    this.stream = stream;
    page.setBoard(board);
  }

  static void load(
      ReadContext context,
      BoardResources resources,
      String boardId,
      PacedStream<LoadBoardResponse> stream) {
    BoardLoader loader =
        new BoardLoader(resources.boards().get(context, boardId), context.revision(), stream::send);
    context.stream(
        AccessStores.MEMBERSHIP,
        MEMBERSHIPS.SCOPE_ID.eq(boardId),
        loader.consumerFor(AccessStores.MEMBERSHIP));
    for (BoardResource<?> kind : resources.replicated()) {
      context.stream(
          kind.store,
          kind.under(context, resources.boards(), boardId, true),
          loader.consumerFor(kind.store));
    }
    loader.send();
  }

  /**
   * Goes on to the serialised rows of another store. Each field of a page is named as its table is.
   */
  public Consumer<ByteString> consumerFor(Store<?> store) {
    moveRowsToPage();
    field = ProtoFields.named(page, store.table().getName()).getNumber();
    return row -> {
      rows.add(row);
      bytes += row.size();
      if (bytes >= PAGE_BYTES) {
        send();
      }
    };
  }

  private void moveRowsToPage() {
    if (rows.isEmpty()) {
      return;
    }
    page.mergeUnknownFields(Responses.serialized(field, rows));
    rows.clear();
  }

  public void send() {
    moveRowsToPage();
    stream.accept(page.setRevision(revision).build());
    page.clear();
    bytes = 0;
  }
}
