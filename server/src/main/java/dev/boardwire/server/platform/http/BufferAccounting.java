package dev.boardwire.server.platform.http;

import static java.util.Objects.requireNonNull;

import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.logging.RequestLogProperty;
import com.linecorp.armeria.server.DecoratingHttpServiceFunction;
import com.linecorp.armeria.server.HttpService;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.grpc.GrpcService;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.BufferBudget;
import dev.boardwire.server.platform.rpc.BufferBudgets;
import dev.boardwire.server.platform.rpc.ClientConnection;
import io.netty.channel.Channel;
import io.netty.util.AttributeKey;
import java.util.function.Supplier;

/**
 * Counts requests while they arrive, and replies until they have been sent, against the node's
 * {@link BufferBudgets}. RPCs count their own replies, and WebSockets their own frames. An upload
 * holds one part at a time.
 */
final class BufferAccounting implements DecoratingHttpServiceFunction {
  private static final AttributeKey<ClientConnection> CONNECTION =
      AttributeKey.valueOf(BufferAccounting.class, "connection");

  private final BufferBudgets buffers;

  BufferAccounting(BufferBudgets buffers) {
    this.buffers = buffers;
  }

  static ClientConnection connectionOf(ServiceRequestContext context) {
    Channel channel =
        requireNonNull(context.log().ensureAvailable(RequestLogProperty.SESSION).channel());
    // Closing through the pipeline would wait for the streams to end.
    channel
        .attr(CONNECTION)
        .setIfAbsent(
            new ClientConnection(
                context.remoteAddress().getAddress(),
                () ->
                    channel
                        .eventLoop()
                        .execute(() -> channel.unsafe().close(channel.voidPromise()))));
    return channel.attr(CONNECTION).get();
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Releasing cannot fail.
  public HttpResponse serve(HttpService next, ServiceRequestContext context, HttpRequest request)
      throws Exception {
    if (context.config().service().as(WebSockets.class) != null
        || context.config().service().as(HttpUploads.class) != null) {
      return next.serve(context, request);
    }
    ClientConnection connection = connectionOf(context);
    BufferBudget.BufferShare arriving = buffers.requests().newShare(connection);
    if (!arriving.hold(BufferBudgets.CALL_BYTES)) {
      arriving.release();
      return InFlightRequests.refuseUnread(context, request, BufferBudgets.tooManyRequests());
    }
    context.log().whenRequestComplete().thenRun(arriving::release);
    HttpRequest counted =
        request.peekData(
            data -> require(arriving.hold(data.length()), BufferBudgets::tooManyRequests));
    counted.whenComplete().whenComplete((arrived, failure) -> arriving.release());
    context.updateRequest(counted);
    HttpResponse response = next.serve(context, counted);
    if (context.config().service().as(GrpcService.class) != null) {
      return response;
    }
    BufferBudget.BufferShare unread = buffers.replies().newShare(connection);
    context.log().whenComplete().thenRun(unread::release);

    return response
        .peekHeaders(
            headers -> require(unread.hold(bytesHeldBy(headers)), BufferBudgets::tooManyReplies))
        .recover(
            Refusal.class,
            refusal -> {
              unread.release();
              return JsonReplies.failure(refusal).toHttpResponse();
            });
  }

  /** A download, or a reply of unknown length, is read only as fast as it is sent. */
  private static long bytesHeldBy(ResponseHeaders headers) {
    long length = Math.max(1, headers.contentLength());
    return headers.contains("content-disposition")
        ? Math.min(length, HttpDownload.BUFFERED_BYTES)
        : length;
  }

  private static void require(boolean hasRoom, Supplier<Refusal> refusal) {
    if (!hasRoom) {
      throw refusal.get();
    }
  }
}
