package dev.boardwire.client;

import dev.boardwire.v1.DataFolders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** What a server on this machine has left in its data folder. */
public final class LocalServer {
  private final Path folder;

  /** Finds the folder by {@code BOARDWIRE_DATA}, or else where it usually is. */
  public LocalServer(Map<String, String> variables) {
    String chosen = variables.getOrDefault("BOARDWIRE_DATA", "");
    folder = chosen.isBlank() ? DataFolders.usual(variables) : Path.of(chosen.strip());
  }

  /** Returns the server's data folder. */
  public Path folder() {
    return folder;
  }

  /** Returns the URL that the server last wrote to its folder, if it has written one. */
  public Optional<String> url() {
    return read(DataFolders.SERVER_URL);
  }

  /** Tells whether an address, however it is spelt, is that of the folder's server. */
  public boolean isAt(String url) {
    if (url.contains(",")) {
      return false;
    }
    ServerAddress given = ServerAddress.parse(url);
    return url()
        .map(ServerAddress::parse)
        .filter(
            own ->
                own.port() == given.port()
                    && (own.host().equals(given.host())
                        || (own.isLoopback() && given.isLoopback())))
        .isPresent();
  }

  Optional<String> adminToken() {
    return read(DataFolders.ADMIN_TOKEN);
  }

  private Optional<String> read(String name) {
    Path file = folder.resolve(name);
    try {
      return Files.isReadable(file)
          ? Optional.of(Files.readString(file).strip())
          : Optional.empty();
    } catch (IOException exception) {
      throw new UncheckedIOException(file + " cannot be read", exception);
    }
  }
}
