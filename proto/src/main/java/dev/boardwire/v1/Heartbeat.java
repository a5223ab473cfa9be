package dev.boardwire.v1;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import com.google.protobuf.UnknownFieldSet;
import io.grpc.Metadata;

/** The response that a silent stream sends to a client which has asked for heartbeats. */
public final class Heartbeat {
  /** The request header that asks for them, with any value. */
  public static final Metadata.Key<String> HEADER =
      Metadata.Key.of("boardwire-heartbeats", Metadata.ASCII_STRING_MARSHALLER);

  /** No message of the contract has a field of this number. */
  private static final int FIELD = 2047;

  /** A heartbeat, which parses as any response. */
  public static final ByteString BYTES =
      UnknownFieldSet.newBuilder()
          .addField(FIELD, UnknownFieldSet.Field.newBuilder().addVarint(1).build())
          .build()
          .toByteString();

  private Heartbeat() {}

  public static boolean is(Object response) {
    return response instanceof Message message && message.getUnknownFields().hasField(FIELD);
  }
}
