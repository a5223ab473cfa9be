package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.ByteString;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Store;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.rpc.Fields;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.Replies;
import dev.boardwire.v1.LoadBoardResponse;
import java.util.ArrayList;
import java.util.List;
import org.jooq.Condition;

/** Streams one board from one snapshot, a page at a time. */
final class BoardLoader {
  private static final int PAGE_BYTES = 128 * Limits.KIBIBYTE;

  private final Reading reading;
  private final PacedStream<LoadBoardResponse> stream;
  private final LoadBoardResponse.Builder page = LoadBoardResponse.newBuilder();
  private final List<ByteString> rows = new ArrayList<>();
  private int bytes;

  private BoardLoader(Reading reading, PacedStream<LoadBoardResponse> stream) {
    this.reading = reading;
    this.stream = stream;
  }

  static void load(
      Reading reading, Parts parts, String boardId, PacedStream<LoadBoardResponse> stream) {
    BoardLoader loader = new BoardLoader(reading, stream);
    loader.page.setBoard(parts.boards.get(reading, boardId));
    loader.add(AccessStores.MEMBERSHIP, MEMBERSHIPS.SCOPE_ID.eq(boardId));
    for (Part<?> part : parts.replicated()) {
      loader.add(part.store, part.under(reading, parts.boards, boardId, true));
    }
    loader.send();
  }

  /** Each repeated field of a page is named as its table is. */
  private void add(Store<?> store, Condition condition) {
    int field = Fields.named(page, store.table().getName()).getNumber();
    reading.stream(
        store,
        condition,
        row -> {
          rows.add(row);
          bytes += row.size();
          if (bytes >= PAGE_BYTES) {
            moveRowsToPage(field);
            send();
          }
        });
    moveRowsToPage(field);
  }

  private void moveRowsToPage(int field) {
    page.mergeUnknownFields(Replies.serialised(field, rows));
    rows.clear();
  }

  private void send() {
    stream.send(page.setRevision(reading.revision()).build());
    page.clear();
    bytes = 0;
  }
}
