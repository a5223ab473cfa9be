package dev.boardwire.v1;

import java.nio.file.Path;
import java.util.Map;

/** Where a server leaves word for the clients on its own machine. Both sides agree on it here. */
public final class DataFolders {
  /** The file that holds the address of the gRPC port. */
  public static final String SERVER_URL = "server-url";

  /** The file that holds the operator's token. */
  public static final String ADMIN_TOKEN = "admin-token";

  private DataFolders() {}

  /** Returns the folder that is used when {@code BOARDWIRE_DATA} is not set. */
  public static Path usual(Map<String, String> environment) {
    String shared = environment.getOrDefault("XDG_DATA_HOME", "");
    if (!shared.isBlank()) {
      return Path.of(shared, "boardwire");
    }
    String home = environment.getOrDefault("HOME", System.getProperty("user.home"));
    return System.getProperty("os.name").startsWith("Mac")
        ? Path.of(home, "Library", "Application Support", "boardwire")
        : Path.of(home, ".local", "share", "boardwire");
  }
}
