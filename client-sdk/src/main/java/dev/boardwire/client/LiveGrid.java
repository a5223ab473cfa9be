package dev.boardwire.client;

import static dev.boardwire.v1.RowChangeKind.ROW_CHANGE_KIND_LEFT;
import static java.util.stream.Collectors.toSet;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.RowChange;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchGridResponse;
import io.grpc.MethodDescriptor;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/**
 * A local copy of a query's first page that stays current, through restarts of the server and of
 * the network.
 *
 * <pre>{@code
 * try (LiveGrid live = wire.grids().select("cards").where(Where.reference("assignees").is("me")).live()) {
 *   List<GridRow> mine = live.awaitRevision(revision).rows();
 * }
 * }</pre>
 */
public final class LiveGrid implements AutoCloseable {
  /** The page as it was at one revision. */
  public record Content(long revision, List<GridRow> rows, GridOutline outline) {}

  /** Hears of each step, after the copy has taken it. One call at a time, in order. */
  public interface Listener {
    /**
     * Says that the rows or the outline have changed. The first call has every row entering, and
     * after an outage every row leaves and the page enters anew.
     */
    void onChange(Content content, List<RowChange> changes);

    /** Says, once for each outage, that the server is out of reach and that it is being retried. */
    default void onDisconnect(BoardwireException cause) {}
  }

  private final Transport transport;
  private final Object lock = new Object();
  private final Signal steps = new Signal();
  private final CompletableFuture<Void> ended;
  private final Subscription subscription;
  private Content content = new Content(0, List.of(), GridOutline.getDefaultInstance());

  @SuppressWarnings("FutureReturnValueIgnored") // It only wakes those who wait.
  LiveGrid(Transport transport, WatchGridRequest request, Listener listener) {
    this.transport = transport;
    subscription =
        Transport.await(
            Subscription.start(transport, new Follower(request, listener), 0, transport.attempts())
                .opened());
    ended = subscription.ended();
    ended.whenComplete((closed, failure) -> steps.raise());
  }

  /** Returns the latest content, which does not change afterwards. */
  public Content content() {
    synchronized (lock) {
      return content;
    }
  }

  /** Returns the rows of the latest content. */
  public List<GridRow> rows() {
    return content().rows();
  }

  /**
   * Waits, for at most the client's deadline, until the copy includes a revision, such as that of
   * the caller's own write.
   */
  @CanIgnoreReturnValue
  public Content awaitRevision(long revision) {
    steps.awaitRevision(() -> content().revision(), revision, transport.deadline(), ended);
    return content();
  }

  /** Completes when it is closed, and fails if it can follow no further, as when access is lost. */
  public CompletableFuture<Void> ended() {
    return subscription.ended();
  }

  /** Waits for {@link #ended}, and throws its failure. */
  public void awaitEnd() {
    subscription.awaitEnd();
  }

  @Override
  public void close() {
    subscription.close();
  }

  private void publish(UnaryOperator<Content> step) {
    synchronized (lock) {
      content = step.apply(content);
      steps.raise();
    }
  }

  private static List<GridRow> applied(List<GridRow> before, List<RowChange> changes) {
    Set<String> affected = changes.stream().map(change -> change.getRow().getId()).collect(toSet());
    List<GridRow> rows =
        new ArrayList<>(before.stream().filter(row -> !affected.contains(row.getId())).toList());
    changes.stream()
        .filter(change -> change.getKind() != ROW_CHANGE_KIND_LEFT)
        .forEach(change -> rows.add(change.getIndex(), change.getRow()));
    return List.copyOf(rows);
  }

  private final class Follower implements Source<WatchGridRequest, WatchGridResponse> {
    private final WatchGridRequest request;
    private final Listener listener;
    private volatile boolean startsAfresh;

    Follower(WatchGridRequest request, Listener listener) {
      this.request = request;
      this.listener = listener;
    }

    @Override
    public MethodDescriptor<WatchGridRequest, WatchGridResponse> method() {
      return GridServiceGrpc.getWatchGridMethod();
    }

    /** It needs no position, since every stream starts with the page as it is. */
    @Override
    public WatchGridRequest request(OptionalLong position) {
      startsAfresh = true;
      return request;
    }

    @Override
    public void deliver(WatchGridResponse response, Subscription from) {
      List<RowChange> changes = new ArrayList<>();
      if (startsAfresh) {
        rows()
            .forEach(
                row ->
                    changes.add(
                        RowChange.newBuilder()
                            .setKind(ROW_CHANGE_KIND_LEFT)
                            .setRow(GridRow.newBuilder().setId(row.getId()))
                            .build()));
      }
      startsAfresh = false;
      changes.addAll(response.getChangesList());
      publish(
          last ->
              new Content(
                  response.getRevision(),
                  applied(last.rows(), changes),
                  response.hasOutline() ? response.getOutline() : last.outline()));
      from.advanceTo(response.getRevision());
      if (!changes.isEmpty() || response.hasOutline()) {
        listener.onChange(content(), List.copyOf(changes));
      }
    }

    @Override
    public void onDisconnect(BoardwireException cause) {
      listener.onDisconnect(cause);
    }
  }
}
