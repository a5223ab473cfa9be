package dev.boardwire.client;

import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.Precondition;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/**
 * Sends the commits of many threads as few. Those that come while one is under way go together as
 * the next, so nothing waits for a timer. If a group is refused, each of its commits is sent again
 * alone, so that a refusal reaches only the commit that has caused it.
 */
final class CommitGrouper {
  private static final int MAX_STEPS = 500;
  private static final int MAX_BYTES = 512 * 1024;

  private record Waiting(CommitRequest request, CompletableFuture<CommitResponse> result) {}

  private final CommitClient commits;
  private final Queue<Waiting> waiting = new ArrayDeque<>();
  private boolean isSending;

  CommitGrouper(CommitClient commits) {
    this.commits = commits;
  }

  /** Applies a commit, and blocks until it has its outcome. */
  CommitResponse apply(CommitRequest request) {
    // A precondition is checked before a group's first step, and would miss what the others change.
    // The steps check a claim again.
    if (!request.getRequestId().isEmpty()
        || !request.getPreconditionsList().stream().allMatch(Precondition::hasClaimHeld)) {
      return commits.apply(request);
    }
    Waiting own = new Waiting(request, new CompletableFuture<>());
    synchronized (this) {
      waiting.add(own);
      if (!isSending) {
        isSending = true;
        Transport.POOL.execute(this::sendAll);
      }
    }
    return Transport.await(own.result());
  }

  private void sendAll() {
    for (List<Waiting> group = nextGroup(); !group.isEmpty(); group = nextGroup()) {
      send(group);
    }
  }

  private synchronized List<Waiting> nextGroup() {
    List<Waiting> group = new ArrayList<>();
    int steps = 0;
    int bytes = 0;
    while (!waiting.isEmpty() && steps < MAX_STEPS && bytes < MAX_BYTES) {
      Waiting next = waiting.remove();
      group.add(next);
      steps += next.request().getMutationsCount();
      bytes += next.request().getSerializedSize();
    }
    isSending = !group.isEmpty();
    return group;
  }

  private void send(List<Waiting> group) {
    CommitRequest.Builder all = CommitRequest.newBuilder();
    group.forEach(each -> all.mergeFrom(each.request()));
    CommitResponse response;
    try {
      response = commits.apply(all.build());
    } catch (RuntimeException | Error failure) {
      // Only after a refusal is it certain that nothing has been applied.
      if (group.size() > 1
          && failure instanceof BoardwireException refusal
          && !refusal.isTransient()) {
        group.forEach(each -> Transport.POOL.execute(() -> send(List.of(each))));
      } else {
        group.forEach(each -> each.result().completeExceptionally(failure));
      }
      return;
    }
    int start = 0;
    for (Waiting each : group) {
      int end = start + each.request().getMutationsCount();
      each.result()
          .complete(
              CommitResponse.newBuilder()
                  .setRevision(response.getRevision())
                  .addAllResults(response.getResultsList().subList(start, end))
                  .build());
      start = end;
    }
  }
}
