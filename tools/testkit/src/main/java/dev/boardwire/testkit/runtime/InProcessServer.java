package dev.boardwire.testkit.runtime;

import static java.util.Objects.requireNonNull;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.joran.JoranConfigurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.AppenderBase;
import ch.qos.logback.core.joran.spi.JoranException;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.PrivateFiles;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.database.LocalPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** The one class of the test kit that uses the server's. */
public final class InProcessServer implements ServerRuntime {
  private static final int MAX_FAILURES = 10;

  private final Queue<Throwable> failures = new ArrayBlockingQueue<>(MAX_FAILURES);

  /** If it is isolated, its logging is its own, and is set up as that of a server. */
  public InProcessServer(boolean isIsolated) throws JoranException {
    LoggerContext logging = (LoggerContext) LoggerFactory.getILoggerFactory();
    if (isIsolated) {
      logging.reset();
      JoranConfigurator configurator = new JoranConfigurator();
      configurator.setContext(logging);
      configurator.doConfigure(requireNonNull(Node.class.getResource("/boardwire-logback.xml")));
    }
    AppenderBase<ILoggingEvent> keeper =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent event) {
            if (event.getLevel().isGreaterOrEqual(Level.ERROR)
                && event.getThrowableProxy() instanceof ThrowableProxy cause) {
              failures.offer(
                  new IllegalStateException(
                      "In the server: " + event.getFormattedMessage(), cause.getThrowable()));
            }
          }
        };
    keeper.start();
    logging.getLogger("dev.boardwire.server").addAppender(keeper);
  }

  /**
   * The server's libraries find their parts through the thread's loader, which new threads inherit.
   */
  private static <T> T inOwnLoader(Supplier<T> work) {
    Thread thread = Thread.currentThread();
    ClassLoader callers = thread.getContextClassLoader();
    thread.setContextClassLoader(InProcessServer.class.getClassLoader());
    try {
      return work.get();
    } finally {
      thread.setContextClassLoader(callers);
    }
  }

  @Override
  public RunningNode startNode(List<String> flags, Clock clock) {
    return inOwnLoader(() -> new StartedNode(Node.start(Settings.read(flags, Map.of()), clock)));
  }

  private record StartedNode(Node node) implements RunningNode {
    @Override
    public String grpcUrl() {
      return node.grpcUrl();
    }

    @Override
    public String httpUrl() {
      return node.httpUrl();
    }

    @Override
    public List<String> routes() {
      return node.routes();
    }

    @Override
    public List<String> unfinishedWork() {
      return node.unfinishedWork();
    }

    @Override
    public void stop() {
      node.close();
    }
  }

  @Override
  public String startPostgres(Path folder) {
    return inOwnLoader(
        () -> {
          LocalPostgres postgres = LocalPostgres.start(folder);
          Runtime.getRuntime()
              .addShutdownHook(
                  new Thread(
                      () -> {
                        postgres.close();
                        deleteFolder(folder);
                      }));
          return postgres.url("postgres");
        });
  }

  @Override
  public void migrate(String databaseUrl) {
    inOwnLoader(() -> Database.open(DatabaseAddress.parse(databaseUrl), Clock.systemUTC())).close();
  }

  @Override
  public Connection connect(String databaseUrl) throws SQLException {
    return DatabaseAddress.parse(databaseUrl).dataSource().getConnection();
  }

  @Override
  public void deleteFolder(Path folder) {
    try {
      PrivateFiles.deleteFolder(folder);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  @Override
  public List<Throwable> takeFailures() {
    return Stream.generate(failures::poll).takeWhile(Objects::nonNull).toList();
  }
}
