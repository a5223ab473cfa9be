package dev.boardwire.acceptance.limits;

import dev.boardwire.testkit.TestServer;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The limits that take too long to reach in every run. It runs only when it is named. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class CostlyLimits {
  @RegisterExtension static final TestServer server = new TestServer();

  @Nested
  class OfCounts extends LargeCountLimits {
    OfCounts() {
      super(CostlyLimits.server);
    }
  }

  @Nested
  class OfFields extends FieldLimits {
    OfFields() {
      super(CostlyLimits.server);
    }
  }

  @Nested
  class OfUploads extends UploadLimits {
    OfUploads() {
      super(CostlyLimits.server);
    }
  }

  @Nested
  class OfTime extends TimeLimits {
    OfTime() {
      super(CostlyLimits.server);
    }
  }

  @Nested
  class OfANode extends NodeLimits {
    OfANode() {
      super(CostlyLimits.server);
    }
  }
}
