package dev.boardwire.acceptance.limits;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Closer;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchRequest;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** How many streams one node keeps open. */
abstract class NodeLimits extends WorkspaceFixture {
  NodeLimits(TestServer server) {
    super(server);
  }

  private static <Q, R> void assertOpen(
      PlainConnection connection, int count, MethodDescriptor<Q, R> method, Q request) {
    for (int opened = 0; opened < count; opened += 50) {
      assertThat(Stream.generate(() -> connection.send(method, request)).limit(50).toList())
          .allSatisfy(
              call -> assertThat(call.isAnswered() ? Status.OK : call.end()).isEqualTo(Status.OK));
    }
  }

  /** These limits are a node's, so nothing that another test has left open may count. */
  private void restart() {
    server.node().stop();
    server.node().start();
  }

  @Test
  void nodeHas20000Watches() {
    restart();
    WatchRequest request = WatchRequest.newBuilder().setBoardId(board.id()).build();
    var watch = FeedServiceGrpc.getWatchMethod();
    // One connection takes 10,000 calls.
    try (PlainConnection first = new PlainConnection(server, owner.token());
        PlainConnection second = new PlainConnection(server, owner.token());
        PlainConnection third = new PlainConnection(server, owner.token())) {
      assertOpen(first, 10_000, watch, request);
      assertOpen(second, 10_000, watch, request);

      third.send(watch, request).assertEnds(Status.Code.RESOURCE_EXHAUSTED, "watchers");
    }
  }

  @Test
  void nodeHas1000LivePagesAndAMember250() throws IOException {
    restart();
    var watch = GridServiceGrpc.getWatchGridMethod();
    try (Closer connections = Closer.create()) {
      for (int member = 0; member < 5; member++) {
        TestMember other = server.newWorkspace();
        PlainConnection connection = new PlainConnection(server, other.token());
        connections.register(connection::close);
        WatchGridRequest request =
            WatchGridRequest.newBuilder()
                .setGridId(other.client().boards().create("Board").getId())
                .build();

        assertOpen(connection, member < 4 ? 250 : 0, watch, request);

        connection.send(watch, request).assertEnds(Status.Code.RESOURCE_EXHAUSTED, "live grids");
      }
    }
  }
}
