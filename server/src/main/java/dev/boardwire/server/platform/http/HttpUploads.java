package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import com.google.common.util.concurrent.MoreExecutors;
import com.google.protobuf.ByteString;
import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.ExchangeType;
import com.linecorp.armeria.common.HttpData;
import com.linecorp.armeria.common.HttpObject;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.ResponseHeadersBuilder;
import com.linecorp.armeria.server.HttpService;
import com.linecorp.armeria.server.RoutingContext;
import com.linecorp.armeria.server.ServiceRequestContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.rpc.Statuses;
import dev.boardwire.server.platform.rpc.UnreadableRequests;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.reactivestreams.Subscription;

/**
 * Lets a browser call the RPCs that take a file in chunks, which it cannot stream to. The body is
 * the file, and the rest of the request is JSON in the query. The call goes through the same
 * interceptors as any other, and the body is read only as fast as it is taken.
 */
final class HttpUploads implements HttpService {
  static final String PATH = "/upload/{rpc}";

  private final Map<String, ServerMethodDefinition<?, ?>> methods;
  private final Executor workers;

  HttpUploads(List<ServerServiceDefinition> services, Executor workers) {
    this.workers = workers;
    methods =
        services.stream()
            .flatMap(service -> service.getMethods().stream())
            .filter(
                method ->
                    !method.getMethodDescriptor().getType().clientSendsOneMessage()
                        && ProtoFields.find(prototypeOf(method), "chunk") != null)
            .collect(
                toMap(method -> RpcInfo.of(method.getMethodDescriptor()).name(), method -> method));
  }

  private static Message prototypeOf(ServerMethodDefinition<?, ?> method) {
    return UnreadableRequests.prototypeOf(method.getMethodDescriptor().getRequestMarshaller());
  }

  @Override
  public ExchangeType exchangeType(RoutingContext routing) {
    return ExchangeType.REQUEST_STREAMING;
  }

  @Override
  @SuppressWarnings("unchecked") // Every RPC takes and returns messages.
  public HttpResponse serve(ServiceRequestContext context, HttpRequest request) {
    var method =
        (ServerMethodDefinition<Message, Message>)
            methods.get(String.valueOf(context.pathParam("rpc")));
    if (method == null) {
      throw Refusal.notFound(
          "upload of that name. There are:", String.join(", ", new TreeSet<>(methods.keySet())));
    }
    UploadCall call =
        new UploadCall(
            method,
            context,
            RpcJson.parse(
                prototypeOf(method), context.queryParams().get("request", "").getBytes(UTF_8)),
            MoreExecutors.newSequentialExecutor(workers));
    request.subscribe(call, context.eventLoop());
    return HttpResponse.of(call.answer.thenApply(AggregatedHttpResponse::toHttpResponse));
  }

  /** One upload, as its handler sees it. The handler hears of one thing at a time. */
  private static final class UploadCall extends ServerCall<Message, Message>
      implements org.reactivestreams.Subscriber<HttpObject> {
    final CompletableFuture<AggregatedHttpResponse> answer = new CompletableFuture<>();
    private final ServerMethodDefinition<Message, Message> method;
    private final ServiceRequestContext exchange;
    private final Message first;
    private final Executor inTurn;
    private final Attributes peer;
    private final Context.CancellableContext scope = Context.ROOT.withCancellation();
    private final Metadata sentHeaders = new Metadata();
    private volatile Message last = Empty.getDefaultInstance();
    private volatile boolean isCancelled;
    private ServerCall.Listener<Message> listener = new ServerCall.Listener<>() {};
    private volatile Runnable askForMore = () -> {};
    private boolean isOver;

    UploadCall(
        ServerMethodDefinition<Message, Message> method,
        ServiceRequestContext exchange,
        Message first,
        Executor inTurn) {
      this.method = method;
      this.exchange = exchange;
      this.first = first;
      this.inTurn = inTurn;
      peer = HttpCallAdapter.peerOf(exchange);
    }

    private void tell(Runnable news) {
      try {
        inTurn.execute(
            scope.wrap(
                () -> {
                  if (!isOver) {
                    try {
                      news.run();
                    } catch (RuntimeException failure) {
                      fail(ErrorMapper.toRefusal(failure, "An upload on the HTTP port"));
                    }
                  }
                }));
      } catch (RejectedExecutionException stopped) {
        fail(Refusal.stopping());
      }
    }

    private void fail(Refusal refusal) {
      Metadata trailers = new Metadata();
      close(Statuses.of(refusal, trailers), trailers);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Ending the call cannot fail.
    public void onSubscribe(Subscription body) {
      askForMore = () -> body.request(1);
      Metadata headers = new Metadata();
      Stream.of("authorization", "x-forwarded-for", "traceparent", "tracestate")
          .forEach(
              name ->
                  exchange
                      .request()
                      .headers()
                      .getAll(name)
                      .forEach(
                          value ->
                              headers.put(
                                  Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER), value)));
      tell(() -> listener = method.getServerCallHandler().startCall(this, headers));
      take(first);
      exchange.log().whenComplete().thenRun(this::end);
    }

    /** The client has its answer, or has gone. */
    private void end() {
      isCancelled = !answer.isDone();
      tell(
          () -> {
            isOver = true;
            scope.close();
            if (isCancelled) {
              listener.onCancel();
            } else {
              listener.onComplete();
            }
          });
    }

    private void take(Message part) {
      tell(
          () -> {
            if (!answer.isDone()) {
              listener.onMessage(part);
              askForMore.run();
            }
          });
    }

    @Override
    public void onNext(HttpObject part) {
      take(
          ProtoFields.edit(
              first.getDefaultInstanceForType(),
              next ->
                  ProtoFields.set(
                      next,
                      "chunk",
                      part instanceof HttpData data
                          ? UnsafeByteOperations.unsafeWrap(data.array())
                          : ByteString.EMPTY)));
    }

    @Override
    public void onComplete() {
      tell(
          () -> {
            if (!answer.isDone()) {
              listener.onHalfClose();
            }
          });
    }

    @Override
    public void onError(Throwable failure) {
      fail(HttpPort.refusalFor(failure));
    }

    /** The next part is asked for when the last has been taken. */
    @Override
    public void request(int messages) {}

    @Override
    public void sendHeaders(Metadata headers) {
      synchronized (sentHeaders) {
        sentHeaders.merge(headers);
      }
    }

    /** All but the last only tell of progress. */
    @Override
    public void sendMessage(Message response) {
      last = response;
    }

    @Override
    public void close(Status status, Metadata trailers) {
      sendHeaders(trailers);
      ResponseHeadersBuilder headers = ResponseHeaders.builder(HttpStatus.OK);
      synchronized (sentHeaders) {
        RateAllowance.HEADERS.forEach(
            name ->
                Optional.ofNullable(
                        sentHeaders.get(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER)))
                    .ifPresent(value -> headers.set(name, value)));
      }
      Optional.ofNullable(trailers.get(Statuses.DETAILS))
          .ifPresent(
              details ->
                  headers.set(
                      HttpRpcBridge.DETAILS,
                      Base64.getEncoder().encodeToString(details.toByteArray())));
      answer.complete(
          status.isOk()
              ? AggregatedHttpResponse.of(
                  headers.contentType(MediaType.JSON_UTF_8).build(),
                  HttpData.ofUtf8(RpcJson.print(last)))
              : HttpRpcBridge.failure(status, AggregatedHttpResponse.of(headers.build())));
    }

    @Override
    public boolean isCancelled() {
      return isCancelled;
    }

    @Override
    public Attributes getAttributes() {
      return peer;
    }

    @Override
    public MethodDescriptor<Message, Message> getMethodDescriptor() {
      return method.getMethodDescriptor();
    }
  }
}
