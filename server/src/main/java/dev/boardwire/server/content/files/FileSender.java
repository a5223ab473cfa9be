package dev.boardwire.server.content.files;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.Responses;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * Sends stored files at their clients' pace. Each chunk is read, and the client's access checked,
 * by itself.
 */
public final class FileSender implements AutoCloseable {
  /**
   * A file that a caller may read.
   *
   * @param description what a download says of the file before its first chunk
   */
  public record ReadableFile<D>(String sha256, long sizeBytes, D description) {}

  private final ReadExecutor reader;
  private final WorkerPool workers = new WorkerPool("downloads", 8);
  private final FairExecutor executor = new FairExecutor("downloads", workers, 2, 1024);

  public FileSender(ReadExecutor reader) {
    this.reader = reader;
  }

  /**
   * Answers the current RPC with a file's description, and then its chunks from an offset.
   *
   * @param open finds the file, or refuses the caller
   */
  public <R> void stream(
      StreamObserver<R> responses,
      long offset,
      Function<ReadContext, ReadableFile<R>> open,
      Function<ByteString, R> toResponse) {
    Caller caller = Caller.current();
    PacedStream<R> stream = new PacedStream<>(responses);
    Runnable send =
        () -> {
          ReadableFile<R> file = reader.run(caller, open);
          if (offset > file.sizeBytes()) {
            throw Refusal.invalid("offset", "is past the file's " + file.sizeBytes() + " bytes");
          }
          stream.send(file.description());
          for (long sent = offset; sent < file.sizeBytes(); ) {
            ByteString chunk =
                read(caller.withoutExpiry(), context -> open.apply(context).sha256(), sent);
            stream.send(toResponse.apply(chunk));
            sent += chunk.size();
          }
        };
    Responses.end(responses, CompletableFuture.runAsync(send, executor.of(caller.memberId())));
  }

  /**
   * Reads the next part of a file for an HTTP download.
   *
   * @param client shares the workers fairly between those who download
   * @param open returns the file's hash, or refuses
   */
  public CompletableFuture<ByteString> readAsync(
      Caller caller, String client, Function<ReadContext, String> open, long offset) {
    return CompletableFuture.supplyAsync(() -> read(caller, open, offset), executor.of(client));
  }

  private ByteString read(Caller caller, Function<ReadContext, String> open, long offset) {
    return reader.run(caller, context -> FileStore.readFrom(context, open.apply(context), offset));
  }

  @Override
  public void close() {
    workers.close();
  }
}
