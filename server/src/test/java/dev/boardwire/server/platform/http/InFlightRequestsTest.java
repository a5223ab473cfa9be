package dev.boardwire.server.platform.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.server.ServiceRequestContext;
import dev.boardwire.server.platform.telemetry.Telemetry;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class InFlightRequestsTest {

  private final InFlightRequests underWay =
      new InFlightRequests(4, new Telemetry(false, Optional.empty()));

  private ServiceRequestContext request(String address, String path) {
    return ServiceRequestContext.builder(HttpRequest.of(HttpMethod.GET, path))
        .remoteAddress(new InetSocketAddress(address, 1))
        .build();
  }

  private int statusOf(ServiceRequestContext context) throws Exception {
    return underWay
        .serve((same, request) -> HttpResponse.of(200), context, context.request())
        .aggregate()
        .join()
        .status()
        .code();
  }

  @Test
  void oneAddressCannotTakeEveryPlaceAndHealthNeedsNone() throws Exception {
    ServiceRequestContext first = request("127.0.0.1", "/");
    assertThat(statusOf(first)).isEqualTo(200);
    List<Integer> statuses = new ArrayList<>();
    for (String address :
        List.of("127.0.0.1", "127.0.0.1", "127.0.0.1", "127.0.0.2", "127.0.0.3")) {
      statuses.add(statusOf(request(address, "/")));
    }
    assertThat(statuses).containsExactly(200, 200, 429, 200, 429);
    assertThat(statusOf(request("127.0.0.1", "/health"))).isEqualTo(200);

    first.logBuilder().responseHeaders(ResponseHeaders.of(200));
    first.logBuilder().endResponse();

    await().until(() -> statusOf(request("127.0.0.3", "/")) == 200);
  }
}
