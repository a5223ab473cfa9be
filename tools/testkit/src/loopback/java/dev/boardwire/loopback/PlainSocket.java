package dev.boardwire.loopback;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A WebSocket client as programs have them, which sends no Origin. */
public final class PlainSocket implements AutoCloseable {
  private static final HttpClient CLIENT = HttpClient.newHttpClient();

  public final WebSocket socket;
  private final BlockingQueue<String> heard = new LinkedBlockingQueue<>();

  /** Headers are given as names and values in turn. */
  public PlainSocket(String httpUrl, String... headers) {
    WebSocket.Builder builder = CLIENT.newWebSocketBuilder();
    for (int index = 0; index < headers.length; index += 2) {
      builder.header(headers[index], headers[index + 1]);
    }
    socket =
        builder
            .buildAsync(
                URI.create(httpUrl.replaceFirst("^http", "ws") + "/MESSAGES"), new Hearing())
            .join();
  }

  public void send(String text) {
    socket.sendText(text, true).join();
  }

  /** Waits for a frame's text, or for "pong", or for "closed" with a status and a reason. */
  public String next() throws InterruptedException {
    String frame = heard.poll(1, TimeUnit.MINUTES);
    assertThat(frame).as("a frame").isNotNull();
    return frame;
  }

  public boolean hasHeard(String start) {
    return heard.stream().anyMatch(frame -> frame.startsWith(start));
  }

  @Override
  public void close() {
    socket.abort();
  }

  private final class Hearing implements WebSocket.Listener {
    private final StringBuilder text = new StringBuilder();

    @Override
    public void onOpen(WebSocket opened) {
      opened.request(Long.MAX_VALUE);
    }

    @Override
    public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean isLast) {
      text.append(part);
      if (isLast) {
        heard.add(text.toString());
        text.setLength(0);
      }
      return null;
    }

    @Override
    public CompletionStage<?> onPong(WebSocket from, ByteBuffer content) {
      heard.add("pong");
      return null;
    }

    @Override
    public CompletionStage<?> onClose(WebSocket from, int status, String reason) {
      heard.add("closed " + status + " " + reason);
      return null;
    }

    @Override
    public void onError(WebSocket from, Throwable failure) {
      heard.add("closed 1006 " + failure);
    }
  }
}
