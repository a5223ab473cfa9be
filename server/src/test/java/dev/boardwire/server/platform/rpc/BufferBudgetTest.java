package dev.boardwire.server.platform.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.InetAddresses;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class BufferBudgetTest {
  private static final int UNIT = 100_000;

  private final AtomicLong nanos = new AtomicLong();
  private final BufferBudget budget = new BufferBudget(12 * UNIT, 1000, nanos::get);
  private final List<String> closed = new ArrayList<>();

  private BufferBudget.BufferShare connect(int host, String name) {
    return budget.newShare(
        new ClientConnection(InetAddresses.forString("10.0.0." + host), () -> closed.add(name)));
  }

  @Test
  void addressGetsHalfAndItsStalledConnectionsGiveWay() {
    assertThat(connect(1, "first").hold(6 * UNIT)).isTrue();
    BufferBudget.BufferShare second = connect(1, "second");
    assertThat(second.hold(UNIT)).isFalse();
    second.release();
    assertThat(connect(1, "small").hold(1000)).isTrue();
    assertThat(connect(2, "other").hold(UNIT)).isTrue();
    assertThat(closed).isEmpty();

    nanos.addAndGet(Duration.ofSeconds(4).toNanos());

    assertThat(second.hold(UNIT)).isTrue();
    assertThat(closed).containsExactly("first");
  }

  @Test
  void greediestAddressGivesWayAtOnceWhenAllIsTaken() {
    assertThat(
            List.of(
                connect(1, "a").hold(4 * UNIT),
                connect(2, "b").hold(5 * UNIT),
                connect(3, "c").hold(3 * UNIT)))
        .containsOnly(true);

    assertThat(connect(4, "d").hold(UNIT)).isTrue();

    assertThat(closed).containsExactly("b");
    assertThat(budget.heldBytes()).isEqualTo(8 * UNIT);
  }

  @Test
  void connectionIsClosedIfItIgnoresRefusalsOrWaitsAMinute() {
    BufferBudget.BufferShare deaf = connect(1, "deaf");
    assertThat(deaf.hold(7 * UNIT)).isFalse();
    assertThat(deaf.hold(6 * UNIT)).isFalse();
    assertThat(closed).containsExactly("deaf");
    deaf.release();

    assertThat(connect(2, "slow").hold(1)).isTrue();
    nanos.addAndGet(Duration.ofSeconds(59).toNanos());
    assertThat(connect(2, "recent").hold(1)).isTrue();
    budget.closeOverdue();
    assertThat(closed).containsExactly("deaf");
    nanos.addAndGet(Duration.ofSeconds(2).toNanos());
    budget.closeOverdue();
    assertThat(closed).containsExactly("deaf", "slow");
  }
}
