package dev.boardwire.server.engine.rpc;

import com.google.protobuf.Message;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/**
 * A write as a value, which a commit can run as one of its steps.
 *
 * @param preparation does the write's slow work outside the lock, and returns its command
 */
public record WriteHandler(
    RpcInfo rpc,
    BiFunction<Caller, Message, CompletableFuture<? extends Command<? extends Message>>>
        preparation) {}
