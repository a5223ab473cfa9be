package dev.boardwire.server.access.members;

import com.google.protobuf.Message;
import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.ErrorReason;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Applies requests that set a password, which is hashed outside the lock. */
public final class PasswordWrites {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final PasswordHasher passwords;

  public PasswordWrites(WriteExecutor writer, ReadExecutor reader, PasswordHasher passwords) {
    this.writer = writer;
    this.reader = reader;
    this.passwords = passwords;
  }

  /**
   * Hashes a password off the writer's thread, and then runs a command with the hash. A request is
   * remembered without its password, so a repeat is held against the stored hash.
   *
   * @param command takes the password's hash
   * @param owner tells from the response whose password it is
   */
  <R extends Message> CompletableFuture<R> submit(
      Caller caller,
      Message request,
      String password,
      Function<String, Command<R>> command,
      Function<R, String> owner) {
    // By identity: a repeat gets an equal response, which was parsed from the remembered one.
    Set<R> made = Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));
    return passwords
        .hash(password)
        .thenCompose(
            hash ->
                writer.submit(
                    caller,
                    request,
                    context -> {
                      R response = command.apply(hash).apply(context);
                      made.add(response);
                      return response;
                    }))
        .thenCompose(
            response ->
                made.contains(response)
                    ? CompletableFuture.completedFuture(response)
                    : confirm(caller.workspaceId(), owner.apply(response), password, response));
  }

  private <R> CompletableFuture<R> confirm(
      String workspaceId, String memberId, String password, R response) {
    return reader
        .submit(
            Caller.system(workspaceId),
            context -> SecretHashes.find(context.sql(), workspaceId, memberId))
        .thenCompose(hash -> passwords.matches(password, hash))
        .thenApply(
            matches -> {
              if (!matches) {
                throw new Refusal(
                    ErrorReason.ERROR_REASON_REQUEST_ID_REUSED,
                    "The request id was used with another password");
              }
              return response;
            });
  }
}
