package dev.boardwire.server.engine.write;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Gathers rows into lists that are small enough for one command each. */
public final class RowBatcher<M extends Message> {
  private static final int MAX_ROWS = 500;

  private final Consumer<List<M>> consumer;
  private final List<M> rows = new ArrayList<>();
  private int bytes;

  public RowBatcher(Consumer<List<M>> consumer) {
    this.consumer = consumer;
  }

  public void add(M row) {
    rows.add(row);
    bytes += row.getSerializedSize();
    if (rows.size() == MAX_ROWS || bytes >= Limits.MEBIBYTE) {
      finish();
    }
  }

  /** Hands over what has been gathered, even if that is nothing. */
  public void finish() {
    consumer.accept(List.copyOf(rows));
    rows.clear();
    bytes = 0;
  }
}
