package dev.boardwire.acceptance.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.primitives.Bytes;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ScopeRole;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Clients that never finish their requests or never read, against a server in a heap of 512 MiB.
 */
class FloodsTest {
  private static final long MEBIBYTE = 1024 * 1024;
  private static final String WHO_AM_I = "/boardwire.v1.AuthService/WhoAmI";

  @RegisterExtension static final TestServer server = new TestServer();

  private static TestBoard board;

  private final List<Socket> sockets = new ArrayList<>();

  @BeforeAll
  static void addLargeCard() {
    board = server.newBoard("Todo");
    server
        .client()
        .cards()
        .update(
            board.addCard("Todo", "Large").toBuilder()
                .setDescription("x".repeat(1_000_000))
                .build(),
            "description");
  }

  @AfterEach
  void everythingIsGivenBackOnceTheClientsHaveGone() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> held("unfinished_request") <= 8192 && held("unread_reply") == 0);
  }

  private static long held(String kind) {
    return Http.get(server.node().httpUrl() + "/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith("boardwire_" + kind + "_bytes"))
        .mapToLong(line -> (long) Double.parseDouble(line.substring(line.indexOf(' '))))
        .findAny()
        .orElseThrow();
  }

  private static String urlOf(String port) {
    return port.equals("gRPC") ? server.node().url() : server.node().httpUrl();
  }

  /** Sends on a connection that is never read. The server may close it meanwhile. */
  private void send(String url, Stream<byte[]> parts) throws IOException {
    Socket socket = new Socket();
    sockets.add(socket);
    socket.setReceiveBufferSize(4096);
    socket.connect(
        new InetSocketAddress(InetAddress.getLoopbackAddress(), URI.create(url).getPort()));
    try {
      for (byte[] part : (Iterable<byte[]>) parts::iterator) {
        socket.getOutputStream().write(part);
      }
    } catch (SocketException closed) {
      socket.close();
    }
  }

  private static byte[] frame(int type, int flags, int stream, byte[] payload) {
    return ByteBuffer.allocate(9 + payload.length)
        .putInt(payload.length << 8 | type)
        .put((byte) flags)
        .putInt(stream)
        .put(payload)
        .array();
  }

  /** Speaks HTTP/2 by hand, since a library would keep what the server has not taken. */
  private void call(String url, int count, String path, String token, byte[] body, boolean isWhole)
      throws IOException {
    ByteArrayOutputStream headers = new ByteArrayOutputStream();
    for (String text :
        List.of(
            ":method",
            "POST",
            ":scheme",
            "http",
            ":authority",
            "localhost",
            ":path",
            path,
            "content-type",
            "application/grpc",
            "te",
            "trailers",
            "authorization",
            "Bearer " + token)) {
      if (text.matches(":.*|content-type|te|authorization")) {
        headers.write(0);
      }
      headers.write(text.length());
      headers.writeBytes(text.getBytes(UTF_8));
    }
    Stream<byte[]> calls =
        IntStream.range(0, count)
            .mapToObj(
                index ->
                    Bytes.concat(
                        frame(1, 4, 2 * index + 1, headers.toByteArray()),
                        body.length == 0 ? body : frame(0, isWhole ? 1 : 0, 2 * index + 1, body)));
    send(
        url,
        Stream.concat(
            Stream.of(
                "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".getBytes(UTF_8), frame(4, 0, 0, new byte[0])),
            calls));
  }

  private static byte[] message(int announcedBytes, byte[] content) {
    return ByteBuffer.allocate(5 + content.length)
        .put((byte) 0)
        .putInt(announcedBytes)
        .put(content)
        .array();
  }

  private static void assertOthersAreServed(String url) {
    try (Boardwire other = Boardwire.connect(URI.create(url).getAuthority(), server.adminToken())) {
      Card card = other.cards().list(board.laneId("Todo")).toList().get(0);
      assertThat(other.cards().update(card, "description").getDescription()).hasSize(1_000_000);
    }
    await()
        .until(
            () ->
                Http.post(
                            server.node().httpUrl() + WHO_AM_I,
                            "",
                            "content-type",
                            "application/json",
                            "authorization",
                            "Bearer " + server.adminToken())
                        .status()
                    == 200);
    assertThat(Http.get(server.node().httpUrl() + "/health").status()).isEqualTo(200);
  }

  @Test
  void bodiesThatStallWithNoToken() throws IOException {
    byte[] start =
        ("POST /MESSAGES HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100000\r\n\r\n"
                + "x".repeat(64_000))
            .getBytes(UTF_8);
    for (int count = 0; count < 8300; count++) {
      send(server.node().httpUrl(), Stream.of(start));
    }

    assertThat(held("unfinished_request")).isBetween(MEBIBYTE, 96 * MEBIBYTE);
    assertOthersAreServed(server.node().httpUrl());
  }

  @ParameterizedTest
  @ValueSource(strings = {"gRPC", "HTTP"})
  void callsThatStallOnFewConnections(String port) throws IOException {
    call(urlOf(port), 8300, WHO_AM_I, server.adminToken(), new byte[0], false);
    await().until(() -> held("unfinished_request") > 16 * MEBIBYTE);
    assertOthersAreServed(urlOf(port));

    for (int connection = 0; connection < 600; connection++) {
      call(
          urlOf(port),
          60,
          WHO_AM_I,
          server.adminToken(),
          message(1_000_000, new byte[16_000]),
          false);
    }
    assertThat(held("unfinished_request")).isLessThan(96 * MEBIBYTE);
    assertOthersAreServed(urlOf(port));
  }

  @ParameterizedTest
  @ValueSource(strings = {"gRPC", "HTTP"})
  void repliesThatAreNeverRead(String port) throws IOException {
    byte[] request =
        ListCardsRequest.newBuilder().setLaneId(board.laneId("Todo")).build().toByteArray();
    String token = server.newMember(board, ScopeRole.SCOPE_ROLE_VIEWER).token();

    call(
        urlOf(port),
        600,
        "/boardwire.v1.CardService/ListCards",
        token,
        message(request.length, request),
        true);

    await().atMost(Duration.ofMinutes(1)).until(() -> held("unread_reply") > 60 * MEBIBYTE);
    assertOthersAreServed(urlOf(port));
    assertThat(held("unread_reply")).isLessThan(70 * MEBIBYTE);
  }
}
