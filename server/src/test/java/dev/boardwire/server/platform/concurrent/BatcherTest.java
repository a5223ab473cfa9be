package dev.boardwire.server.platform.concurrent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class BatcherTest {
  private final List<String> refusals = new ArrayList<>();

  private final class Write implements Batcher.Item {
    private final int bytes;

    Write(int bytes) {
      this.bytes = bytes;
    }

    @Override
    public int bytes() {
      return bytes;
    }

    @Override
    public boolean isAbandoned() {
      return false;
    }

    @Override
    public void refuse(Refusal refusal) {
      refusals.add(refusal.reason() + ": " + refusal.getMessage());
    }
  }

  @Test
  void nodeQueues64MebibytesOverAllItsWorkspacesAndNoByteMore() {
    CompletableFuture<Boolean> gate = new CompletableFuture<>();
    AtomicLong committed = new AtomicLong();
    try (Batcher<Write> batcher =
        new Batcher<>(
            "writes",
            1,
            (workspaceId, backlog) -> {
              gate.join();
              backlog.take(1).forEach(write -> committed.addAndGet(write.bytes()));
            })) {
      for (int index = 0; index < 64; index++) {
        batcher.add("workspace " + index, new Write(Limits.MEBIBYTE - (index == 0 ? 1 : 0)));
      }
      batcher.add("last", new Write(1));
      batcher.add("late", new Write(1));
      gate.complete(true);
    }

    assertThat(committed).hasValue(64L * Limits.MEBIBYTE);
    assertThat(refusals)
        .containsExactly("ERROR_REASON_OVERLOADED: Too many writes are waiting; retry shortly");
  }
}
