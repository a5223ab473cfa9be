package dev.boardwire.server.content.files;

import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;

import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.ImportProgress;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes files that arrive in chunks, and hands each on once it is whole. */
public final class UploadReceiver implements AutoCloseable {
  /** Uploading, waiting or being read. This bounds the disk that they take. */
  private static final int MAX_UPLOADS = 16;

  private static final int MAX_UPLOADS_EACH = 4;
  private static final Duration MAX_UPLOAD_TIME = Duration.ofMinutes(30);

  /** An upload that sends nothing for this long gives up its place. */
  private static final Duration TIMEOUT = Duration.ofMinutes(1);

  /**
   * A file that has arrived. The request stands for all of it, and is what a repeat is recognised
   * by.
   */
  public record ReceivedUpload<Q>(
      Caller caller, Q request, Path file, Consumer<ImportProgress> progress) {}

  /**
   * A kind of upload. Its requests have a chunk, and its responses may have progress.
   *
   * @param check refuses a caller who may not upload to what the first request names
   */
  public record UploadKind<Q extends Message, R extends Message>(
      Q request,
      R response,
      Limit limit,
      WorkerPool workers,
      BiConsumer<ReadContext, Q> check,
      Function<ReceivedUpload<Q>, R> read) {}

  /** What is left of workspaces' storage quotas. */
  public interface QuotaCheck {
    long freeBytes(String workspaceId);

    /** Counts a file against the quota, or refuses it. */
    void take(String workspaceId, long bytes);

    Refusal noRoomForFile();
  }

  /** The most that a file can have, and what is said of one that has more. */
  public record Limit(long bytes, String words) {}

  private final ReadExecutor reader;
  private final QuotaCheck room;
  private final Path folder;
  private final Clock clock;
  private final Set<Receiver<?, ?>> uploading = ConcurrentHashMap.newKeySet();
  private final PeriodicRunner sweeper =
      new PeriodicRunner(
          "check of uploads", Duration.ofSeconds(1), () -> uploading.forEach(Receiver::check));
  private final Semaphore slots = new Semaphore(MAX_UPLOADS);

  public UploadReceiver(ReadExecutor reader, QuotaCheck room, Path folder, Clock clock) {
    this.reader = reader;
    this.room = room;
    this.folder = folder;
    this.clock = clock;
    sweeper.start();
  }

  /** Returns what the service method returns. */
  public <Q extends Message, R extends Message> StreamObserver<Q> receive(
      UploadKind<Q, R> kind, StreamObserver<R> responses) {
    Caller caller = Caller.current();
    // Someone who may not upload is told before they send the file.
    admit(caller, context -> {});
    long own =
        uploading.stream().filter(each -> each.caller.memberId().equals(caller.memberId())).count();
    if (own >= MAX_UPLOADS_EACH || !slots.tryAcquire()) {
      throw Refusal.overloaded("uploads");
    }
    // The JWT was good when the call began, and a large file can take longer than it lasts.
    return new Receiver<>(kind, caller.withoutExpiry(), (ServerCallStreamObserver<R>) responses);
  }

  private void admit(Caller caller, Consumer<ReadContext> check) {
    reader.run(
        caller,
        context -> {
          check.accept(context);
          // It returns nothing that a board or a table would have to allow.
          return context.authorize(USER_TABLES.ID);
        });
  }

  @Override
  public void close() {
    sweeper.close();
  }

  private final class Receiver<Q extends Message, R extends Message> implements StreamObserver<Q> {
    private final UploadKind<Q, R> kind;
    private final Caller caller;
    private final ServerCallStreamObserver<R> responses;
    private final Instant begun = clock.instant();
    private volatile @Nullable SpooledUpload<Q> upload;
    private volatile Instant lastHeard = begun;
    private long freeBytes;
    private boolean handedOn;

    Receiver(UploadKind<Q, R> kind, Caller caller, ServerCallStreamObserver<R> responses) {
      this.kind = kind;
      this.caller = caller;
      this.responses = responses;
      // One of the two runs however the call ends.
      responses.setOnCancelHandler(this::ended);
      responses.setOnCloseHandler(this::ended);
      uploading.add(this);
    }

    /** Ends an upload that has stalled, or whose caller may no longer upload. */
    void check() {
      try {
        admit(
            caller,
            context ->
                Optional.ofNullable(upload)
                    .ifPresent(started -> kind.check().accept(context, started.first())));
        if (clock.instant().isAfter(lastHeard.plus(TIMEOUT))) {
          throw Refusal.unavailable("The upload sent nothing for a minute");
        }
        if (clock.instant().isAfter(begun.plus(MAX_UPLOAD_TIME))) {
          throw Refusal.overLimit("An upload can take at most 30 minutes");
        }
      } catch (Refusal refusal) {
        if (uploading.remove(this)) {
          responses.onError(refusal);
        }
      }
    }

    @Override
    public void onNext(Q request) {
      lastHeard = clock.instant();
      SpooledUpload<Q> started = uploadStartingWith(request);
      started.append((ByteString) ProtoFields.get(request, "chunk"));
      if (started.bytes() > freeBytes) {
        throw room.noRoomForFile();
      }
    }

    private SpooledUpload<Q> uploadStartingWith(Q request) {
      SpooledUpload<Q> started = upload;
      if (started == null) {
        admit(caller, context -> kind.check().accept(context, request));
        freeBytes = room.freeBytes(caller.workspaceId());
        started = new SpooledUpload<>(folder, request, kind.limit());
        upload = started;
      }
      return started;
    }

    @Override
    public void onError(Throwable cancelled) {}

    @Override
    public void onCompleted() {
      if (!uploading.remove(this)) {
        return;
      }
      SpooledUpload<Q> whole = uploadStartingWith(kind.request());
      handedOn = true;
      Responses.reply(responses, kind.workers().submit(() -> read(whole)));
    }

    private R read(SpooledUpload<Q> whole) {
      try (whole) {
        room.take(caller.workspaceId(), whole.bytes());
        return kind.read()
            .apply(new ReceivedUpload<>(caller, whole.finish(), whole.path(), this::report));
      } finally {
        slots.release();
      }
    }

    private void report(ImportProgress progress) {
      if (responses.isCancelled()) {
        throw Refusal.unavailable("The client has gone");
      }
      // Progress that a slow client has no room for is out of date by the time it would.
      if (responses.isReady()) {
        responses.onNext(
            ProtoFields.edit(
                kind.response(), response -> CommonField.PROGRESS.set(response, progress)));
      }
    }

    private void ended() {
      uploading.remove(this);
      if (!handedOn) {
        slots.release();
        Optional.ofNullable(upload).ifPresent(SpooledUpload::close);
      }
    }
  }
}
