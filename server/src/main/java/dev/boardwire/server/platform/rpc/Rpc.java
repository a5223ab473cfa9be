package dev.boardwire.server.platform.rpc;

import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PermissionProto;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoMethodDescriptorSupplier;

/** What the contract says about an RPC: the permission that it needs, and what it returns. */
public record Rpc(Permission permission, Message responsePrototype) {
  /** For work that the server starts by itself. */
  public static final Rpc NONE =
      new Rpc(Permission.PERMISSION_SIGNED_IN, Empty.getDefaultInstance());

  public static Rpc of(MethodDescriptor<?, ?> method) {
    if (method.getSchemaDescriptor() instanceof ProtoMethodDescriptorSupplier schema
        && method.getResponseMarshaller() instanceof MethodDescriptor.PrototypeMarshaller<?> results
        && results.getMessagePrototype() instanceof Message prototype) {
      return new Rpc(
          schema.getMethodDescriptor().getOptions().getExtension(PermissionProto.permission),
          prototype);
    }
    return new Rpc(Permission.PERMISSION_UNSPECIFIED, Empty.getDefaultInstance());
  }
}
