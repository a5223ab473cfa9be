package dev.boardwire.server.backup;

import com.google.common.io.CountingOutputStream;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.Replies;
import dev.boardwire.v1.BackupSummary;
import dev.boardwire.v1.DownloadBackupResponse;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;

/** Streams backups to the operator, one at a time. */
public final class Backups implements AutoCloseable {
  private final Database database;
  private final Reader reader;
  private final Clock clock;
  private final Workers workers = new Workers("backups", 1, 1);

  public Backups(Database database, Reader reader, Clock clock) {
    this.database = database;
    this.reader = reader;
    this.clock = clock;
  }

  /** Serves the current call. */
  public void send(StreamObserver<DownloadBackupResponse> responses) {
    Caller caller = Caller.current();
    PacedStream<DownloadBackupResponse> stream = new PacedStream<>(responses);
    // The caller is checked first, so that only the operator can take a place in the queue.
    Replies.end(
        responses,
        reader
            .submit(caller, Reading::revision)
            .thenRunAsync(() -> write(caller, stream), workers));
  }

  private void write(Caller caller, PacedStream<DownloadBackupResponse> stream) {
    CountingOutputStream chunks =
        new CountingOutputStream(
            new Chunks(
                chunk -> stream.send(DownloadBackupResponse.newBuilder().setChunk(chunk).build())));
    BackupSummary.Builder summary =
        database.alone(
            sql ->
                sql.connectionResult(
                    connection -> {
                      try {
                        BackupFile.Sink file = new BackupFile.Sink(chunks);
                        BackupSummary.Builder dumped =
                            new Dump(connection).write(file, caller.workspaceId(), clock);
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
