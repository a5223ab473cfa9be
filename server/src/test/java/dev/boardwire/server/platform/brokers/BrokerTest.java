package dev.boardwire.server.platform.brokers;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.io.IOException;
import java.net.ConnectException;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

class BrokerTest {
  private static String wordsFor(Exception cause) {
    return Broker.describe(new ExecutionException(cause)).detail();
  }

  @Test
  void aFailureIsToldWithoutTheNamesOfALibrarysClassesOrCalls() {
    assertThat(wordsFor(new ClosedChannelException())).isEqualTo("The connection has broken");
    assertThat(wordsFor(new EOFException())).isEqualTo("The connection has broken");
    assertThat(wordsFor(new CancellationException())).isEqualTo("The connection has broken");
    assertThat(wordsFor(new TimeoutException())).isEqualTo("It did not answer in 5 s");
    assertThat(
            wordsFor(
                new IOException(
                    "recvAddress(..) failed with error(-104): Connection reset by peer")))
        .isEqualTo("Connection reset by peer");
    assertThat(wordsFor(new ConnectException("finishConnect(..) failed: Connection refused")))
        .isEqualTo("Connection refused");
    assertThat(wordsFor(new IOException("WRONGPASS: no such user")))
        .isEqualTo("WRONGPASS: no such user");
  }
}
