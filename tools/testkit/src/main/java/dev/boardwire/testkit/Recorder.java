package dev.boardwire.testkit;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ChangeListener;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A listener that keeps the changes it gets, and lets a test wait for them. */
public final class Recorder implements ChangeListener {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);

  private final List<Change> changes = new ArrayList<>();
  private long position = -1;

  /** Returns what a watch delivers, up to the workspace's newest revision. */
  public static List<Change> replay(Boardwire client, WatchRequest request) {
    long newest = client.auth().whoAmI().getRevision();
    Recorder recorder = new Recorder();
    Subscription subscription = client.feed().watch(request, recorder);
    try (subscription) {
      return recorder.awaitRevision(newest);
    }
  }

  @Override
  public synchronized void onChange(Change change) {
    changes.add(change);
    onCheckpoint(change.getRevision());
  }

  @Override
  public synchronized void onCheckpoint(long revision) {
    position = revision;
    notifyAll();
  }

  public synchronized List<Change> changes() {
    return List.copyOf(changes);
  }

  /** Waits until the stream has passed a revision, and returns all the changes so far. */
  @CanIgnoreReturnValue
  public synchronized List<Change> awaitRevision(long revision) {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    try {
      while (position < revision) {
        if (System.nanoTime() > deadline) {
          throw new AssertionError("The stream is at revision " + position + ", not " + revision);
        }
        wait(100);
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new AssertionError("Interrupted", interrupted);
    }
    return changes();
  }
}
