package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.ApplyPackRequest;
import dev.boardwire.v1.PackItem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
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

  /**
   * Applies a pack from a file.
   *
   * @throws UncheckedIOException if the file cannot be read
   */
  @CanIgnoreReturnValue
  public List<PackItem> apply(Path file) {
    try {
      return apply(Files.readString(file));
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }
}
