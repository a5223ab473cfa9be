package dev.boardwire.server.platform.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import com.linecorp.armeria.common.grpc.GrpcJsonMarshaller;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.UnreadableRequests;
import io.grpc.MethodDescriptor;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/**
 * Protobuf's JSON, read strictly: a field that is not known is an error, and the error says which.
 */
final class RpcJson implements GrpcJsonMarshaller {
  private static final JsonFormat.Printer PRINTER =
      JsonFormat.printer().omittingInsignificantWhitespace();

  @Override
  public <T> void serializeMessage(
      MethodDescriptor.Marshaller<T> marshaller, T response, OutputStream output)
      throws IOException {
    output.write(print((Message) response).getBytes(UTF_8));
  }

  static String print(Message message) {
    try {
      // The feed and whole boards go out as bytes that were never parsed, which would not be
      // printed.
      Message parsed =
          message.getUnknownFields().asMap().isEmpty()
              ? message
              : message.getParserForType().parseFrom(message.toByteString());
      return PRINTER.print(parsed);
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("The server's own response cannot be read", exception);
    }
  }

  /**
   * Defers the parsing of a request to the call's own thread, since this runs on a network thread.
   */
  @Override
  @SuppressWarnings("unchecked") // HttpCallAdapter replaces it before anything else sees it.
  public <T> T deserializeMessage(MethodDescriptor.Marshaller<T> marshaller, InputStream input)
      throws IOException {
    return (T) new Unparsed(UnreadableRequests.prototypeOf(marshaller), ByteString.readFrom(input));
  }

  /** A request that has yet to be read. */
  final class Unparsed {
    private final Message prototype;
    private ByteString bytes;

    private Unparsed(Message prototype, ByteString bytes) {
      this.prototype = prototype;
      this.bytes = bytes;
    }

    /** Returns the message or, as on the gRPC port, its refusal. */
    Object parse() {
      byte[] json = bytes.toByteArray();
      // The library keeps this for as long as a stream lasts.
      bytes = ByteString.EMPTY;
      try {
        return json.length > RequestBodyBudget.LARGE
            ? parseAlone(prototype, json)
            : RpcJson.parse(prototype, json);
      } catch (Refusal refusal) {
        return refusal;
      }
    }
  }

  private synchronized Message parseAlone(Message prototype, byte[] bytes) {
    return parse(prototype, bytes);
  }

  static Message parse(Message prototype, byte[] bytes) {
    // Protobuf's own reader takes much that is not JSON.
    String json = Json.write(HttpExchange.objectIn(bytes));
    Message.Builder request = prototype.newBuilderForType();
    try {
      JsonFormat.parser().merge(json, request);
    } catch (InvalidProtocolBufferException wrong) {
      throw Refusal.invalid("body", String.valueOf(wrong.getMessage()));
    }
    return request.build();
  }
}
