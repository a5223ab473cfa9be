package dev.boardwire.acceptance.limits;

import dev.boardwire.testkit.TestServer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A limit is tried exactly at its edge, and just past it. The numbers are the manual's, and not the
 * server's constants. Those that take long are in {@link CostlyLimits}.
 */
class LimitsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  /** A delivery would raise the revision, by which a refusal is seen to have changed nothing. */
  @BeforeAll
  static void pauseDeliveries() {
    server.client().installation().pauseDeliveries();
  }

  @Nested
  class InTheContract extends ContractLimits {
    InTheContract() {
      super(LimitsTest.server);
    }
  }

  @Nested
  class OfCounts extends CountLimits {
    OfCounts() {
      super(LimitsTest.server);
    }
  }

  @Nested
  class OfSizes extends SizeLimits {
    OfSizes() {
      super(LimitsTest.server);
    }
  }
}
