package dev.boardwire.server.platform.http;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import com.linecorp.armeria.common.AggregatedHttpRequest;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.websocket.WebSocket;
import com.linecorp.armeria.common.websocket.WebSocketCloseStatus;
import com.linecorp.armeria.common.websocket.WebSocketFrame;
import com.linecorp.armeria.common.websocket.WebSocketWriter;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.SimpleDecoratingHttpService;
import com.linecorp.armeria.server.websocket.WebSocketProtocolViolationException;
import com.linecorp.armeria.server.websocket.WebSocketService;
import dev.boardwire.server.platform.BidiStream;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.BufferBudget;
import dev.boardwire.server.platform.rpc.BufferBudgets;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import io.netty.util.AttributeKey;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** Serves a {@link WebSocketRoute}. */
final class WebSockets extends SimpleDecoratingHttpService {
  private static final AttributeKey<Socket> SOCKET =
      AttributeKey.valueOf(WebSockets.class, "socket");

  /** Keeps proxies from closing an idle socket, and finds out a peer that has vanished. */
  private static final Duration PING = Duration.ofSeconds(30);

  private static final int CONTROL_HEADER_BYTES = 6;

  /** What a frame that closes a socket has room for. */
  private static final int REASON_BYTES = 120;

  private final WebSocketRoute route;
  private final WorkerPool workers;
  private final RateLimiter limits;
  private final BufferBudget arriving;

  WebSockets(WebSocketRoute route, WorkerPool workers, BufferBudget arriving, RateLimiter limits) {
    super(
        WebSocketService.builder(
                (context, frames) -> {
                  return requireNonNull(context.attr(SOCKET)).open(context, frames);
                })
            // Programs send no Origin. A page gains nothing by this, since no cookie is accepted.
            .allowedOrigins("*")
            .aggregateContinuation(true)
            .maxFramePayloadLength(Limits.REQUEST_BYTES)
            .build());
    this.route = route;
    this.workers = workers;
    this.limits = limits;
    this.arriving = arriving;
  }

  @Override
  public HttpResponse serve(ServiceRequestContext context, HttpRequest request) {
    HttpExchange exchange =
        new HttpExchange(context, AggregatedHttpRequest.of(request.headers()), limits);
    return HttpResponse.of(
        workers
            .submit(() -> route.admission().apply(exchange))
            .thenApplyAsync(handler -> upgrade(context, request, handler), context.eventLoop())
            .exceptionally(
                failure ->
                    JsonReplies.failure(ErrorMapper.toRefusal(failure, route.path()))
                        .toHttpResponse()));
  }

  private HttpResponse upgrade(
      ServiceRequestContext context, HttpRequest request, WebSocketRoute.Handler handler) {
    BufferBudget.BufferShare share = arriving.newShare(BufferAccounting.connectionOf(context));
    context.setAttr(SOCKET, new Socket(route.path(), handler, share));
    try {
      return unwrap().serve(context, request.peekData(data -> hold(share, data.length())));
    } catch (Exception failure) {
      throw new IllegalStateException(failure);
    }
  }

  /** The library closes a socket whose input fails, and takes the status from this exception. */
  private static void hold(BufferBudget.BufferShare share, int bytes) {
    if (!share.hold(bytes)) {
      throw new WebSocketProtocolViolationException(
          WebSocketCloseStatus.TRY_AGAIN_LATER, BufferBudgets.tooManyRequests().getMessage());
    }
  }

  /** An open socket. */
  private static final class Socket implements Subscriber<WebSocketFrame>, BidiStream<String> {
    private final WebSocketWriter out = WebSocket.streaming();
    private final String path;
    private final BufferBudget.BufferShare share;
    private final CompletableFuture<Subscription> frames = new CompletableFuture<>();
    private final Supplier<Listener<ByteString>> listener;

    Socket(String path, WebSocketRoute.Handler handler, BufferBudget.BufferShare share) {
      this.path = path;
      this.share = share;
      listener = Suppliers.memoize(() -> handler.open(this));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It only tidies up.
    WebSocket open(ServiceRequestContext context, WebSocket in) {
      Listener<ByteString> opened = listener.get();
      Future<?> pings =
          context
              .eventLoop()
              .scheduleWithFixedDelay(
                  () -> write(WebSocketFrame.ofPing()),
                  PING.toSeconds(),
                  PING.toSeconds(),
                  TimeUnit.SECONDS);
      context
          .log()
          .whenComplete()
          .thenRun(
              () -> {
                pings.cancel(false);
                share.release();
                opened.onEnd();
              });
      in.subscribe(this, context.eventLoop());
      return out;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
      frames.complete(subscription);
    }

    @Override
    public void onNext(WebSocketFrame frame) {
      // A control frame can come between the fragments of another, which are still held.
      if (frame.type().isControlFrame()) {
        share.release(frame.length() + CONTROL_HEADER_BYTES);
      } else {
        share.release();
      }
      switch (frame.type()) {
        case TEXT, BINARY -> take(frame);
        case CLOSE -> listener.get().onEnd();
        case PING -> {
          write(WebSocketFrame.ofPong(frame.array()));
          readNext();
        }
        default -> readNext();
      }
    }

    private void take(WebSocketFrame frame) {
      // The library does not add a message's last fragment to the size of those before it.
      if (frame.length() > Limits.REQUEST_BYTES) {
        onError(
            new WebSocketProtocolViolationException(
                WebSocketCloseStatus.MESSAGE_TOO_BIG, "The message is too long"));
      } else {
        listener.get().onRequest(UnsafeByteOperations.unsafeWrap(frame.array()));
      }
    }

    @Override
    public void onError(Throwable failure) {
      share.release();
      // The library makes a status of it, such as that for a frame which is too long.
      out.close(failure);
      listener.get().onEnd();
    }

    @Override
    public void onComplete() {
      listener.get().onEnd();
    }

    @Override
    public void send(String response) {
      write(WebSocketFrame.ofText(response));
    }

    @SuppressWarnings("CheckReturnValue") // It fails only if the client has gone.
    private void write(WebSocketFrame frame) {
      out.tryWrite(frame);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are acted on.
    public void readNext() {
      out.whenConsumed()
          .thenCombine(frames, (consumed, subscription) -> subscription)
          .whenComplete(
              (subscription, gone) -> {
                if (gone == null) {
                  subscription.request(1);
                } else {
                  frames.thenAccept(Subscription::cancel);
                  listener.get().onEnd();
                }
              });
    }

    @Override
    public void end(@Nullable Throwable failure) {
      if (failure == null) {
        out.close();
        return;
      }
      Refusal refusal = ErrorMapper.toRefusal(failure, path);
      out.close(
          switch (ErrorMapper.httpStatusOf(refusal.reason())) {
            case 429, 503 -> WebSocketCloseStatus.TRY_AGAIN_LATER;
            case 500 -> WebSocketCloseStatus.INTERNAL_SERVER_ERROR;
            default -> WebSocketCloseStatus.POLICY_VIOLATION;
          },
          Texts.cutToBytes(String.valueOf(refusal.getMessage()), REASON_BYTES));
    }
  }
}
