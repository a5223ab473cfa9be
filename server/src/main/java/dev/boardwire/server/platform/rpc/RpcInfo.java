package dev.boardwire.server.platform.rpc;

import com.google.protobuf.DescriptorProtos.MethodOptions.IdempotencyLevel;
import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PermissionProto;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoMethodDescriptorSupplier;

/**
 * What the contract says about an RPC: the permission that it needs, and what it returns. A command
 * is a write that takes a request id and makes a revision.
 */
public record RpcInfo(
    String name,
    Permission permission,
    boolean isWrite,
    boolean isCommand,
    Message responsePrototype) {

  /** The stand-in for an RPC in work that the server starts by itself. */
  public static final RpcInfo NONE =
      new RpcInfo("", Permission.PERMISSION_SIGNED_IN, false, false, Empty.getDefaultInstance());

  public static RpcInfo of(MethodDescriptor<?, ?> method) {
    if (method.getSchemaDescriptor() instanceof ProtoMethodDescriptorSupplier schema
        && method.getResponseMarshaller() instanceof MethodDescriptor.PrototypeMarshaller<?> results
        && results.getMessagePrototype() instanceof Message prototype) {
      var declared = schema.getMethodDescriptor();
      return new RpcInfo(
          declared.getName(),
          declared.getOptions().getExtension(PermissionProto.permission),
          declared.getOptions().getIdempotencyLevel() != IdempotencyLevel.NO_SIDE_EFFECTS,
          declared.getInputType().findFieldByName("request_id") != null
              && declared.getOutputType().findFieldByName("revision") != null,
          prototype);
    }
    return new RpcInfo(
        "", Permission.PERMISSION_UNSPECIFIED, false, false, Empty.getDefaultInstance());
  }

  @SuppressWarnings("unchecked") // It is the prototype of this method's responses.
  public static <R> R emptyResponse(MethodDescriptor<?, R> method) {
    return (R) of(method).responsePrototype();
  }
}
