package dev.boardwire.client;

import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Mutation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/**
 * Sends the commits of many threads as few. Those that come while others are under way go together
 * as the next, so nothing waits for a timer. If a group is refused, each of its commits is sent
 * again alone, so that a refusal reaches only the commit that has caused it.
 */
final class CommitGrouper implements ClaimedCard.CommitSender {
  /** With two groups under way, the server reads one while it stores the other. */
  private static final int MAX_SENDERS = 2;

  private static final int MAX_STEPS = 500;
  private static final int MAX_BYTES = 512 * 1024;

  private record Waiting(
      CommitRequest request, boolean holdsThread, CompletableFuture<CommitResponse> result) {}

  private final CommitClient commits;
  private final Queue<Waiting> waiting = new ArrayDeque<>();
  private final int maxThreads;
  private int senders;

  /** The threads are the most that can wait at once, which are shared evenly among the groups. */
  CommitGrouper(CommitClient commits, int threads) {
    this.commits = commits;
    maxThreads = (threads + MAX_SENDERS - 1) / MAX_SENDERS;
  }

  @Override
  public CompletableFuture<CommitResponse> send(CommitRequest request, boolean holdsThread) {
    // A precondition is checked before a group's first step, and would miss what the others change.
    // A job with steps always has one, its claim, which its move checks again.
    if (!request.getRequestId().isEmpty()
        || request.getPreconditionsCount() > (request.getMutationsCount() > 1 ? 1 : 0)) {
      return commits.applyAsync(request);
    }
    Waiting own = new Waiting(request, holdsThread, new CompletableFuture<>());
    synchronized (this) {
      waiting.add(own);
      if (senders < MAX_SENDERS) {
        senders++;
        Transport.POOL.execute(this::sendAll);
      }
    }
    return own.result();
  }

  private void sendAll() {
    for (List<Waiting> group = nextGroup(); !group.isEmpty(); group = nextGroup()) {
      send(group);
    }
  }

  private synchronized List<Waiting> nextGroup() {
    List<Waiting> group = new ArrayList<>();
    int threads = 0;
    int steps = 0;
    int bytes = 0;
    while (!waiting.isEmpty() && threads < maxThreads && steps < MAX_STEPS && bytes < MAX_BYTES) {
      Waiting next = waiting.remove();
      group.add(next);
      threads += next.holdsThread() ? 1 : 0;
      steps += next.request().getMutationsCount();
      bytes += next.request().getSerializedSize();
    }
    if (group.isEmpty()) {
      senders--;
    }
    return group;
  }

  private void send(List<Waiting> group) {
    CommitRequest.Builder all = CommitRequest.newBuilder();
    group.forEach(each -> all.mergeFrom(each.request()));
    CommitResponse response;
    try {
      response =
          group.size() > 1 && group.stream().allMatch(each -> isLoneMove(each.request()))
              ? applyAsBatch(all)
              : commits.apply(all.build());
    } catch (RuntimeException | Error failure) {
      // Only after a refusal is it certain that nothing has been applied.
      if (group.size() > 1
          && failure instanceof BoardwireException refusal
          && (!refusal.isTransient()
              || refusal.reason() == ErrorReason.ERROR_REASON_RATE_LIMITED)) {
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

  private static boolean isLoneMove(CommitRequest request) {
    return request.getMutationsCount() == 1
        && request.getMutations(0).hasMoveCard()
        && request.getPreconditionsCount() == 0;
  }

  /** A batch counts the cards of its lanes once, where a commit does so after each step. */
  private CommitResponse applyAsBatch(CommitRequest.Builder moves) {
    BatchMoveCardsRequest.Builder batch = BatchMoveCardsRequest.newBuilder();
    moves.getMutationsList().forEach(move -> batch.addRequests(move.getMoveCard()));
    CommitResponse applied =
        commits.apply(
            CommitRequest.newBuilder()
                .addMutations(Mutation.newBuilder().setBatchMoveCards(batch))
                .build());
    CommitResponse.Builder each = CommitResponse.newBuilder().setRevision(applied.getRevision());
    applied
        .getResults(0)
        .getBatchMoveCards()
        .getCardsList()
        .forEach(
            card ->
                each.addResultsBuilder()
                    .getMoveCardBuilder()
                    .setCard(card)
                    .setRevision(applied.getRevision()));
    return each.build();
  }
}
