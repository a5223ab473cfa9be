package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.FluentFuture;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.MoreExecutors;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.ListBoardsRequest;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The server exits if its heap runs out, and here that is too small to hold all of the calls. */
class BurstTest {
  private static final int CONNECTIONS = 20;
  private static final int CALLS_EACH = 2500;

  @TempDir Path folder;

  @Test
  void callsThatPiledUpDuringPauseAreAllAnswered() throws Exception {
    try (Installation installation = new Installation(folder)) {
      String port = Installation.freePort();
      // The first start unpacks PostgreSQL, which alone needs nearly all of the small heap.
      installation.serve(port);
      installation.stop();
      installation.variables.merge("BOARDWIRE_JAVA_OPTIONS", " -Xmx96m", String::concat);
      installation.variables.put("BOARDWIRE_RATE_LIMITS", "anonymous=999999/minute");
      installation.serve(port);
      List<ManagedChannel> channels =
          Stream.generate(
                  () ->
                      Grpc.newChannelBuilder(
                              "127.0.0.1:" + port, InsecureChannelCredentials.create())
                          .directExecutor()
                          .build())
              .limit(CONNECTIONS)
              .toList();
      try {
        call(channels, 1).get();
        installation.signal("STOP");
        ListenableFuture<List<String>> answers;
        try {
          answers = call(channels, CALLS_EACH);
        } finally {
          installation.signal("CONT");
        }

        assertThat(answers.get().stream().distinct())
            .as(installation.printed())
            .singleElement()
            .asString()
            .startsWith("UNAUTHENTICATED");
      } finally {
        channels.forEach(ManagedChannel::shutdownNow);
      }
    }
  }

  private static ListenableFuture<List<String>> call(List<ManagedChannel> channels, int each) {
    return Futures.allAsList(
        channels.stream()
            .flatMap(channel -> Stream.generate(() -> call(channel)).limit(each))
            .toList());
  }

  private static ListenableFuture<String> call(ManagedChannel channel) {
    return FluentFuture.from(
            BoardServiceGrpc.newFutureStub(channel)
                .listBoards(ListBoardsRequest.getDefaultInstance()))
        .transform(boards -> "OK", MoreExecutors.directExecutor())
        .catching(Exception.class, Exception::getMessage, MoreExecutors.directExecutor());
  }
}
