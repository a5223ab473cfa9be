package dev.boardwire.server.engine.write;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Gathers rows into lists that are small enough for one command each. */
public final class RowBatcher<M extends Message> {
  private static final int MOST_ROWS = 500;

  private final Consumer<List<M>> taker;
  private final List<M> rows = new ArrayList<>();
  private int bytes;

  public RowBatcher(Consumer<List<M>> taker) {
    this.taker = taker;
  }

  public void add(M row) {
    rows.add(row);
    bytes += row.getSerializedSize();
    if (rows.size() == MOST_ROWS || bytes >= Limits.MEBIBYTE) {
      finish();
    }
  }

  /** Hands over what has been gathered, even if that is nothing. */
  public void finish() {
    taker.accept(List.copyOf(rows));
    rows.clear();
    bytes = 0;
  }
}
