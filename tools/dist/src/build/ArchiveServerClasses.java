import java.io.BufferedReader;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Run before this module's tests: has Java archive the classes that a server loads as it starts,
 * which halves each of their many starts. It is not shipped, since Java 17 can crash when such an
 * archive meets the flight recorder.
 */
public final class ArchiveServerClasses {
  public static void main(String[] arguments) throws Exception {
    Path target = Path.of(arguments[0]);
    Files.deleteIfExists(target.resolve("server.jsa"));
    ProcessBuilder command =
        new ProcessBuilder("boardwire/bin/boardwire", "serve", "--grpc-port", "0")
            .directory(target.toFile())
            .redirectErrorStream(true);
    command.environment().keySet().removeIf(name -> name.startsWith("BOARDWIRE_"));
    command.environment().put("BOARDWIRE_DATA", Files.createTempDirectory("boardwire").toString());
    command
        .environment()
        .put(
            "BOARDWIRE_JAVA_OPTIONS",
            "-XX:TieredStopAtLevel=1 -XX:ArchiveClassesAtExit=server.jsa");
    Process server = command.start();
    try (BufferedReader printed = server.inputReader()) {
      if (printed.lines().anyMatch(line -> line.startsWith("Boardwire is ready"))) {
        server.toHandle().destroy();
        printed.lines().forEach(line -> {});
      }
    }
    server.waitFor();
    new ProcessBuilder("rm", "-r", command.environment().get("BOARDWIRE_DATA")).start().waitFor();
  }
}
