package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A local copy of a board that stays current, through restarts of the server and of the network.
 *
 * <pre>{@code
 * try (LiveBoard live = wire.boards().live(boardId)) {
 *   long revision = wire.cards().move(request).getRevision();
 *   BoardContent board = live.awaitRevision(revision);
 * }
 * }</pre>
 *
 * <p>While the board is in the trash, its {@code delete_time} is set.
 */
public final class LiveBoard implements AutoCloseable {
  /** Hears of each step, after the copy has taken it. One call at a time, in order. */
  public interface Listener {
    /** Gets every change once, whether the copy applied it or had to be loaded afresh. */
    void onChange(LiveBoard board, Change change);

    /** Says that history had expired, so the copy was loaded afresh and changes were missed. */
    default void onGap(LiveBoard board) {}

    /** Says that the connection has been lost, or is back. */
    default void onConnection(LiveBoard board, boolean connected) {}
  }

  private final Transport transport;
  private final String boardId;
  private final Listener listener;
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final Object lock = new Object();
  private final Signal changes = new Signal();
  private Replica replica;
  private @Nullable Subscription subscription;
  private volatile boolean connected = true;

  private LiveBoard(Transport transport, String boardId, Listener listener) {
    this.transport = transport;
    this.boardId = boardId;
    this.listener = listener;
    replica = BoardClient.load(transport, boardId);
  }

  static LiveBoard open(Transport transport, String boardId, Listener listener) {
    LiveBoard live = new LiveBoard(transport, boardId, listener);
    live.follow();
    return live;
  }

  /** Returns the board as it is now. */
  public BoardContent content() {
    synchronized (lock) {
      return replica.content();
    }
  }

  /** Waits, for at most the client's deadline, until the copy includes a revision. */
  @CanIgnoreReturnValue
  public BoardContent awaitRevision(long revision) {
    return awaitRevision(revision, transport.deadline());
  }

  /** Waits until the copy includes a revision, such as that of the caller's own write. */
  @CanIgnoreReturnValue
  public BoardContent awaitRevision(long revision, Duration timeout) {
    changes.awaitRevision(this::revision, revision, timeout, ended);
    return content();
  }

  private long revision() {
    synchronized (lock) {
      return replica.revision();
    }
  }

  /** Tells whether the copy is being kept current, or is waiting for the server to come back. */
  public boolean isConnected() {
    return connected && !ended.isDone();
  }

  /** Completes when it is closed, and fails if it can follow no further, as when access is lost. */
  public CompletableFuture<Void> ended() {
    return ended.copy();
  }

  /** Waits for {@link #ended}, and throws its failure. */
  public void awaitEnd() {
    Transport.await(ended());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is acted on.
  private void follow() {
    WatchRequest request =
        WatchRequest.newBuilder()
            .setBoardId(boardId)
            .setAfterRevision(content().revision())
            .build();
    Subscription next =
        new FeedSource(request, new Follower())
            .start(transport, transport.attempts(Transport.FOR_EVER));
    synchronized (lock) {
      subscription = next;
    }
    if (ended.isDone()) {
      next.close();
    }
    next.ended()
        .exceptionallyAsync(
            failure -> {
              recover(BoardwireException.unwrap(failure));
              return null;
            },
            Transport.POOL);
  }

  private void recover(Throwable failure) {
    if (!(failure instanceof BoardwireException.HistoryExpired)) {
      end(failure);
      return;
    }
    try {
      reload();
      listener.onGap(this);
      follow();
    } catch (RuntimeException | Error another) {
      end(another);
    }
  }

  private void reload() {
    Replica loaded = transport.retry(transport.attempts(Transport.FOR_EVER), this::loadUnlessEnded);
    update(() -> replica = loaded);
  }

  private Replica loadUnlessEnded(Attempts attempt) {
    if (ended.isDone()) {
      throw BoardwireException.closed();
    }
    try {
      return BoardClient.loadOnce(transport, boardId, attempt);
    } catch (BoardwireException.Unavailable outage) {
      setConnected(false);
      throw outage;
    }
  }

  private void setConnected(boolean now) {
    if (connected != now && !ended.isDone()) {
      connected = now;
      listener.onConnection(this, now);
    }
  }

  private void update(Runnable step) {
    synchronized (lock) {
      step.run();
      changes.raise();
    }
  }

  private void end(@Nullable Throwable failure) {
    if (failure == null) {
      ended.complete(null);
    } else {
      ended.completeExceptionally(failure);
    }
    Subscription last;
    synchronized (lock) {
      last = subscription;
      changes.raise();
    }
    if (last != null) {
      last.close();
    }
  }

  @Override
  public void close() {
    end(null);
  }

  private final class Follower implements ChangeListener {
    @Override
    public void onChange(Change change) {
      if (!applied(change)) {
        try {
          reload();
        } catch (BoardwireException.NotFound gone) {
          // Either the stream is about to end, or it will say when the board is restored.
          update(() -> replica.markDeleted(change.getTime()));
        }
      }
      if (!ended.isDone()) {
        listener.onChange(LiveBoard.this, change);
      }
    }

    private boolean applied(Change change) {
      synchronized (lock) {
        // A load can be ahead of the stream, and then has this change already.
        if (change.getRevision() <= replica.revision()) {
          return true;
        }
        if (!replica.canApply(change)) {
          return false;
        }
        update(() -> replica.apply(change));
        return true;
      }
    }

    @Override
    public void onCheckpoint(long revision) {
      update(() -> replica.advanceTo(revision));
      setConnected(true);
    }

    @Override
    public void onDisconnect(BoardwireException cause) {
      setConnected(false);
    }
  }
}
