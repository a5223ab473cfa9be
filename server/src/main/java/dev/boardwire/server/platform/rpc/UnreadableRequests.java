package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import io.grpc.MethodDescriptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusRuntimeException;
import java.io.InputStream;
import java.util.List;

/**
 * gRPC ends a call whose request it cannot parse before any interceptor hears of it, with a status
 * that reads like an outage. Here such a request arrives as its refusal, for {@link
 * ValidatingInterceptor} to throw.
 */
public final class UnreadableRequests {
  private UnreadableRequests() {}

  static ServerServiceDefinition passedOnBy(ServerServiceDefinition service) {
    List<ServerMethodDefinition<?, ?>> methods =
        service.getMethods().stream()
            .<ServerMethodDefinition<?, ?>>map(UnreadableRequests::passedOnBy)
            .toList();
    io.grpc.ServiceDescriptor.Builder descriptor =
        io.grpc.ServiceDescriptor.newBuilder(service.getServiceDescriptor().getName())
            .setSchemaDescriptor(service.getServiceDescriptor().getSchemaDescriptor());
    methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
    ServerServiceDefinition.Builder rebuilt = ServerServiceDefinition.builder(descriptor.build());
    methods.forEach(rebuilt::addMethod);
    return rebuilt.build();
  }

  private static <Q, R> ServerMethodDefinition<Q, R> passedOnBy(
      ServerMethodDefinition<Q, R> method) {
    MethodDescriptor<Q, R> strict = method.getMethodDescriptor();
    return ServerMethodDefinition.create(
        strict.toBuilder().setRequestMarshaller(new Tolerant<>(strict)).build(),
        method.getServerCallHandler());
  }

  /** Returns the empty request of a method that has been through here. */
  public static Message prototypeOf(MethodDescriptor.Marshaller<?> requests) {
    return (Message)
        requireNonNull(
            ((MethodDescriptor.PrototypeMarshaller<?>)
                    ((Tolerant<?>) requests).strict().getRequestMarshaller())
                .getMessagePrototype());
  }

  private record Tolerant<Q>(MethodDescriptor<Q, ?> strict)
      implements MethodDescriptor.Marshaller<Q> {
    @Override
    public InputStream stream(Q request) {
      return strict.streamRequest(request);
    }

    @Override
    @SuppressWarnings("unchecked") // Only interceptors see it, and they take any object.
    public Q parse(InputStream bytes) {
      try {
        return strict.parseRequest(bytes);
      } catch (StatusRuntimeException failure) {
        if (failure.getCause() instanceof InvalidProtocolBufferException cause) {
          return (Q) refusalOf(cause);
        }
        throw failure;
      }
    }
  }

  private static Refusal refusalOf(InvalidProtocolBufferException cause) {
    // The exception has nothing but its words to tell this by.
    return String.valueOf(cause.getMessage()).contains("nesting")
        ? Refusal.overLimit(
            "The request is nested too deep. A filter's groups can be nested "
                + Limits.FILTER_DEPTH
                + " deep")
        : Refusal.invalid("request", "is not the protobuf message that this RPC takes");
  }
}
