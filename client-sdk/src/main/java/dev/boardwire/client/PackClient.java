package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.ApplyPackRequest;
import dev.boardwire.v1.PackItem;
import java.util.List;

/** Installs packs: files that declare tables, views and boards. */
public final class PackClient extends PackCalls {
  PackClient(Transport transport) {
    super(transport);
  }

  /**
   * Makes what a pack declares and the caller does not have yet, and returns its tables and boards.
   */
  @CanIgnoreReturnValue
  public List<PackItem> apply(String json) {
    return apply(ApplyPackRequest.newBuilder().setJson(json).build()).getItemsList();
  }
}
