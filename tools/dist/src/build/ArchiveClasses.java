import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Run by the build: has Java archive the classes that the admin tool loads, which shortens the time
 * that a command takes. One command is run against a gRPC server with no services, which is enough
 * to load nearly all of them. Without the archive the tool is slower, and works the same.
 */
public final class ArchiveClasses {
  public static void main(String[] arguments) throws Exception {
    Path home = Path.of(arguments[0]);
    Path archive = home.resolve("lib/admin.jsa");
    Files.deleteIfExists(archive);
    Server server =
        NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0)).build().start();
    ProcessBuilder command =
        new ProcessBuilder(home.resolve("bin/boardwire").toString(), "card", "list", "Any")
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD);
    command.environment().put("BOARDWIRE_URL", "grpc://127.0.0.1:" + server.getPort());
    command.environment().put("BOARDWIRE_TOKEN", "none");
    command
        .environment()
        .put("BOARDWIRE_ADMIN_JAVA_OPTIONS", "-XX:ArchiveClassesAtExit=lib/admin.jsa");
    command.start().waitFor();
    server.shutdownNow();
  }
}
