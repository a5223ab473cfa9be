package dev.boardwire.server.workflows.automation;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.rpc.WriteHandler;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.MessageValidator;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Runs the write of another RPC within a change, under that RPC's own permission and rules. */
public final class ActionRunner implements RpcService {
  private @Nullable RpcRegistry rpcs;

  /** Serves nothing itself. It looks each write up when it is needed. */
  @Override
  public void register(RpcRegistry registry) {
    rpcs = registry;
  }

  /** Runs a request whose preparation is quick, and returns its response. */
  @CanIgnoreReturnValue
  public Message run(WriteContext context, Message request) {
    MessageValidator.check(request);
    WriteHandler handler = requireNonNull(rpcs).writeOf(request.getDescriptorForType());
    CompletableFuture<? extends Command<? extends Message>> prepared =
        handler.preparation().apply(context.caller(), request);
    checkState(prepared.isDone(), "%s is too slow to prepare under a lock", handler.rpc().name());
    Command<? extends Message> command = WorkerPool.await(prepared);
    List<Message> response = new ArrayList<>();
    context.runNested(
        handler.rpc().permission(), request, () -> response.add(command.apply(context)));
    return response.get(0);
  }
}
