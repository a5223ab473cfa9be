package dev.boardwire.server.operations.backup;

import com.google.common.io.CountingOutputStream;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.BackupSummary;
import dev.boardwire.v1.DownloadBackupResponse;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;

/** Streams backups to the operator, one at a time. */
public final class BackupStreamer implements AutoCloseable {
  private final Database database;
  private final ReadExecutor reader;
  private final Clock clock;
  private final WorkerPool workers = new WorkerPool("backups", 1, 1);

  public BackupStreamer(Database database, ReadExecutor reader, Clock clock) {
    this.database = database;
    this.reader = reader;
    this.clock = clock;
  }

  /** Serves the current call. */
  public void send(StreamObserver<DownloadBackupResponse> responses) {
    Caller caller = Caller.current();
    PacedStream<DownloadBackupResponse> stream = new PacedStream<>(responses);
    // The caller is checked first, so that only the operator can take a place in the queue.
    Responses.end(
        responses,
        reader
            .submit(caller, ReadContext::revision)
            .thenRunAsync(() -> write(caller, stream), workers));
  }

  private void write(Caller caller, PacedStream<DownloadBackupResponse> stream) {
    CountingOutputStream chunks =
        new CountingOutputStream(
            new ChunkingOutputStream(
                chunk -> stream.send(DownloadBackupResponse.newBuilder().setChunk(chunk).build())));
    BackupSummary.Builder summary =
        database.alone(
            sql ->
                sql.connectionResult(
                    connection -> {
                      try {
                        BackupFormat.BackupSink file = new BackupFormat.BackupSink(chunks);
                        BackupSummary.Builder dumped =
                            new BackupWriter(connection).write(file, caller.workspaceId(), clock);
                        file.finish();
                        return dumped;
                      } catch (IOException exception) {
                        throw new UncheckedIOException(exception);
                      }
                    }));
    stream.send(
        DownloadBackupResponse.newBuilder()
            .setSummary(summary.setSizeBytes(chunks.getCount()))
            .build());
  }

  @Override
  public void close() {
    workers.close();
  }
}
