package dev.boardwire.server.platform.http;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import com.google.common.base.Throwables;
import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.BadRequest;
import com.google.rpc.ErrorInfo;
import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.CancellationException;
import com.linecorp.armeria.common.ContentTooLargeException;
import com.linecorp.armeria.common.ExchangeType;
import com.linecorp.armeria.common.HttpRequest;
import com.linecorp.armeria.common.HttpResponse;
import com.linecorp.armeria.common.HttpStatus;
import com.linecorp.armeria.common.MediaType;
import com.linecorp.armeria.common.ResponseHeaders;
import com.linecorp.armeria.common.ResponseHeadersBuilder;
import com.linecorp.armeria.common.grpc.GrpcSerializationFormats;
import com.linecorp.armeria.common.logging.RequestLogProperty;
import com.linecorp.armeria.common.util.Exceptions;
import com.linecorp.armeria.server.HttpService;
import com.linecorp.armeria.server.RoutingContext;
import com.linecorp.armeria.server.ServerBuilder;
import com.linecorp.armeria.server.ServiceRequestContext;
import com.linecorp.armeria.server.SimpleDecoratingHttpService;
import com.linecorp.armeria.server.grpc.GrpcService;
import com.linecorp.armeria.server.grpc.GrpcServiceBuilder;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.rpc.BufferBudgets;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.server.platform.rpc.Statuses;
import dev.boardwire.v1.ErrorReason;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import tools.jackson.databind.node.ObjectNode;

/** Serves every RPC on the HTTP port: as gRPC-Web and, if it is unary, as plain JSON. */
final class HttpRpcBridge {
  static final String DETAILS = Statuses.DETAILS.name();

  private final GrpcService service;
  private final RequestBodyBudget held;

  HttpRpcBridge(
      List<ServerServiceDefinition> services, RequestBodyBudget held, BufferBudgets buffers) {
    this.held = held;
    RpcJson json = new RpcJson();
    GrpcServiceBuilder builder =
        GrpcService.builder()
            .supportedSerializationFormats(GrpcSerializationFormats.values())
            .enableUnframedRequests(true)
            .jsonMarshallerFactory(descriptor -> json)
            .unframedGrpcErrorHandler(
                (context, status, response) -> failure(status, response).toHttpResponse())
            .exceptionHandler(
                (context, status, cause, trailers) -> statusOf(status, cause, trailers))
            .intercept(buffers.countingReplies(), new HttpCallAdapter())
            // Admitting a call can take a query.
            .useBlockingTaskExecutor(true);
    services.forEach(builder::addService);
    service = builder.build();
  }

  void addTo(ServerBuilder server, String prefix) {
    if (prefix.isEmpty()) {
      server.service(service, this::held);
    } else {
      server.serviceUnder(prefix, held(service));
    }
  }

  private HttpService held(HttpService next) {
    return new SimpleDecoratingHttpService(next) {
      @Override
      public HttpResponse serve(ServiceRequestContext context, HttpRequest request)
          throws Exception {
        return hold(next, context, request);
      }

      /** Otherwise the library gathers a unary call's whole body before anything can count it. */
      @Override
      public ExchangeType exchangeType(RoutingContext routing) {
        return ExchangeType.BIDI_STREAMING;
      }
    };
  }

  /**
   * Bounds the memory and the time that a request takes to arrive. A stream's answer has no limit.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Letting go cannot fail.
  private HttpResponse hold(HttpService next, ServiceRequestContext context, HttpRequest request)
      throws Exception {
    if (!isFramed(request)) {
      if (!typeOf(request).is(MediaType.JSON)) {
        return refuse(415, "Send the header \"content-type: application/json\"");
      }
      if (requireNonNull(service.methodDefinition(context)).getMethodDescriptor().getType()
          != MethodDescriptor.MethodType.UNARY) {
        return refuse(400, "This RPC streams, so call it over gRPC or gRPC-Web");
      }
    }
    // As on the gRPC port, the only deadline is the caller's.
    context.clearRequestTimeout();
    RequestBodyBudget.BodyShare share = held.newShare();
    Future<?> limit =
        context
            .eventLoop()
            .schedule(
                () -> context.cancel(),
                RequestBodyBudget.MAX_ARRIVAL_TIME.toMillis(),
                TimeUnit.MILLISECONDS);
    request.whenComplete().whenComplete((arrived, failure) -> limit.cancel(false));
    context.log().whenAvailable(RequestLogProperty.RESPONSE_HEADERS).thenRun(share::release);
    context.log().whenComplete().thenRun(share::release);
    HttpRequest counted = request.peekData(data -> share.hold(data.length()));
    context.updateRequest(counted);
    return next.serve(context, counted);
  }

  private static MediaType typeOf(HttpRequest request) {
    return Objects.requireNonNullElse(request.contentType(), MediaType.OCTET_STREAM);
  }

  private static boolean isFramed(HttpRequest request) {
    return typeOf(request).subtype().startsWith("grpc");
  }

  /** Answers a call without reading it. The refusal's message must need no escaping. */
  static HttpResponse refuseUnread(HttpRequest request, Refusal refusal) {
    Metadata trailers = new Metadata();
    Status status = Statuses.of(refusal, trailers);
    byte[] details = requireNonNull(trailers.get(Statuses.DETAILS)).toByteArray();
    ResponseHeaders framed =
        ResponseHeaders.builder(HttpStatus.OK)
            .endOfStream(true)
            .contentType(typeOf(request))
            .addInt("grpc-status", status.getCode().value())
            .add("grpc-message", requireNonNull(status.getDescription()))
            .add(DETAILS, Base64.getEncoder().encodeToString(details))
            .build();
    return isFramed(request)
        ? HttpResponse.of(framed)
        : failure(status, AggregatedHttpResponse.of(framed)).toHttpResponse();
  }

  private static HttpResponse refuse(int status, String message) {
    return JsonReplies.of(
            status,
            Json.object()
                .put("code", "INVALID_ARGUMENT")
                .put("reason", "INVALID_ARGUMENT")
                .put("message", message))
        .toHttpResponse();
  }

  /**
   * Returns the status of a call that fails outside the interceptors. One that was only cut off
   * keeps its status.
   */
  private static Status statusOf(Status status, Throwable cause, Metadata trailers) {
    Throwable root = Throwables.getRootCause(cause);
    if (root instanceof ContentTooLargeException) {
      return Statuses.of(HttpPort.refusalFor(root), trailers);
    }
    return root instanceof Refusal
            || (status.getCode() == Status.Code.UNKNOWN
                && !Exceptions.isStreamCancelling(root)
                && !(root instanceof CancellationException))
        ? Statuses.of(ErrorMapper.toRefusal(cause, "A call on the HTTP port"), trailers)
        : status;
  }

  /** Returns a status with its details as plain members of a JSON object. */
  static AggregatedHttpResponse failure(Status status, AggregatedHttpResponse framed) {
    ObjectNode body =
        Json.object()
            .put("code", status.getCode().name())
            .put("message", Strings.nullToEmpty(status.getDescription()));
    int httpStatus = ErrorMapper.httpStatusOf(status.getCode());
    try {
      String details = framed.headers().get(DETAILS, framed.trailers().get(DETAILS, ""));
      var whole = com.google.rpc.Status.parseFrom(Base64.getDecoder().decode(details));
      if (!whole.getMessage().isEmpty()) {
        // The status's own description is still escaped, as for a header.
        body.put("message", whole.getMessage());
      }
      for (Any detail : whole.getDetailsList()) {
        if (detail.is(ErrorInfo.class)) {
          String reason = detail.unpack(ErrorInfo.class).getReason();
          body.put("reason", reason);
          httpStatus = ErrorMapper.httpStatusOf(ErrorReason.valueOf("ERROR_REASON_" + reason));
        } else if (detail.is(BadRequest.class)) {
          ObjectNode fields = body.putObject("fields");
          detail
              .unpack(BadRequest.class)
              .getFieldViolationsList()
              .forEach(each -> fields.put(each.getField(), each.getDescription()));
        }
      }
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("The server's own status cannot be read", exception);
    }
    AggregatedHttpResponse reply = JsonReplies.of(httpStatus, body);
    ResponseHeadersBuilder headers = reply.headers().toBuilder();
    RateAllowance.HEADERS.stream()
        .filter(framed.headers()::contains)
        .forEach(name -> headers.set(name, framed.headers().get(name, "")));
    return AggregatedHttpResponse.of(headers.build(), reply.content());
  }
}
