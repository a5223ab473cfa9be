package dev.boardwire.server.transfer;

import dev.boardwire.server.boards.ImportedNames;
import dev.boardwire.server.boards.Staging;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Ticker;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Replies;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportBoardResponse;
import dev.boardwire.v1.ImportProgress;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.MatchImportedMemberResponse;
import dev.boardwire.v1.TransferServiceGrpc;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Serves imports. A node reads one file at a time, which bounds the memory that they take. */
public final class TransferGrpcService extends TransferServiceGrpc.TransferServiceImplBase
    implements AutoCloseable {
  /** Uploading, waiting or being read. This bounds the disk that they take. */
  private static final int MOST_IMPORTS = 16;

  private static final int MOST_UPLOADS_EACH = 4;
  private static final Duration LONGEST_UPLOAD = Duration.ofMinutes(30);

  /** An upload that sends nothing for this long gives up its place. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final Writer writer;
  private final Reader reader;
  private final Staging staging;
  private final ImportedNames names;
  private final Path uploadFolder;
  private final Clock clock;
  private final Set<Receiver> uploading = ConcurrentHashMap.newKeySet();
  private final Ticker sweeper =
      new Ticker(
          "check of uploads", Duration.ofSeconds(1), () -> uploading.forEach(Receiver::check));
  private final Semaphore slots = new Semaphore(MOST_IMPORTS);
  private final Workers workers = new Workers("imports", 1);

  public TransferGrpcService(
      Writer writer,
      Reader reader,
      Staging staging,
      ImportedNames names,
      Path uploadFolder,
      Clock clock) {
    this.writer = writer;
    this.reader = reader;
    this.staging = staging;
    this.names = names;
    this.uploadFolder = uploadFolder;
    this.clock = clock;
    sweeper.start();
  }

  @Override
  public StreamObserver<ImportBoardRequest> importBoard(
      StreamObserver<ImportBoardResponse> responses) {
    Caller caller = Caller.current();
    // Someone who may not import is told before they send the file.
    reader.run(caller, Reading::revision);
    long own =
        uploading.stream().filter(each -> each.caller.memberId().equals(caller.memberId())).count();
    if (own >= MOST_UPLOADS_EACH || !slots.tryAcquire()) {
      throw Refusal.overloaded("imports");
    }
    // The JWT was good when the call began, and a large file can take longer than it lasts.
    return new Receiver(
        caller.withoutExpiry(), (ServerCallStreamObserver<ImportBoardResponse>) responses);
  }

  @Override
  public void matchImportedMember(
      MatchImportedMemberRequest request, StreamObserver<MatchImportedMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            MatchImportedMemberResponse.newBuilder()
                .setMatchCount(
                    names.match(
                        change, request.getBoardId(), request.getName(), request.getMemberId()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void close() {
    sweeper.close();
    workers.close();
  }

  private final class Receiver implements StreamObserver<ImportBoardRequest> {
    private final Caller caller;
    private final ServerCallStreamObserver<ImportBoardResponse> responses;
    private @Nullable Upload upload;
    private final Instant begun = clock.instant();
    private volatile Instant lastHeard = begun;
    private boolean handedOn;

    Receiver(Caller caller, ServerCallStreamObserver<ImportBoardResponse> responses) {
      this.caller = caller;
      this.responses = responses;
      // One of the two runs however the call ends.
      responses.setOnCancelHandler(this::ended);
      responses.setOnCloseHandler(this::ended);
      uploading.add(this);
    }

    /** Ends an upload that has stalled, or whose caller may no longer import. */
    void check() {
      try {
        reader.run(caller, Reading::revision);
        if (clock.instant().isAfter(lastHeard.plus(PATIENCE))) {
          throw Refusal.unavailable("The upload sent nothing for a minute");
        }
        if (clock.instant().isAfter(begun.plus(LONGEST_UPLOAD))) {
          throw Refusal.overLimit("An upload can take at most 30 minutes");
        }
      } catch (Refusal refusal) {
        if (uploading.remove(this)) {
          responses.onError(refusal);
        }
      }
    }

    @Override
    public void onNext(ImportBoardRequest request) {
      lastHeard = clock.instant();
      uploadStartingWith(request).append(request.getChunk());
    }

    private Upload uploadStartingWith(ImportBoardRequest request) {
      if (upload == null) {
        upload = new Upload(uploadFolder, request);
      }
      return upload;
    }

    @Override
    public void onError(Throwable cancelled) {}

    @Override
    public void onCompleted() {
      if (!uploading.remove(this)) {
        return;
      }
      Upload whole = uploadStartingWith(ImportBoardRequest.getDefaultInstance());
      handedOn = true;
      Replies.reply(responses, workers.submit(() -> read(whole)));
    }

    private ImportBoardResponse read(Upload whole) {
      try (whole) {
        ImportBoardRequest request = whole.finish();
        TrelloBoard source = new TrelloBoard(whole.path(), request.getName());
        return new BoardImport(writer, staging, caller, source, this::report).run(request);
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
        responses.onNext(ImportBoardResponse.newBuilder().setProgress(progress).build());
      }
    }

    private void ended() {
      uploading.remove(this);
      if (!handedOn) {
        slots.release();
        if (upload != null) {
          upload.close();
        }
      }
    }
  }
}
