package dev.boardwire.server.content.files;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.FILE_CHUNKS;
import static dev.boardwire.server.platform.schema.Tables.HISTORY_FILES;
import static dev.boardwire.server.platform.schema.Tables.SESSION_FILES;
import static dev.boardwire.server.platform.schema.Tables.TASKS;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Attachment;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/**
 * Keeps files in chunks, by their hash. Chunks are written outside the workspace's lock. Under it,
 * an attachment checks that they are all there, and the sweep that no attachment needs them.
 */
public final class FileStore implements TaskHandler {
  private static final String KIND = "file sweep";
  private static final int CHUNK_BYTES = 256 * Limits.KIBIBYTE;
  private static final int SWEPT_CHUNKS = 16;

  /** Longer than an import takes to attach the files that it has stored. */
  private static final Duration TIMEOUT = Duration.ofHours(1);

  private final DSLContext sql;
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Clock clock;

  public FileStore(Database database, WriteExecutor writer, ReadExecutor reader, Clock clock) {
    sql = database.sql();
    this.writer = writer;
    this.reader = reader;
    this.clock = clock;
  }

  /** Stores a file, which is swept away unless it is attached soon, and returns its size. */
  @CanIgnoreReturnValue
  public long put(String workspaceId, String sha256, Path file) {
    sql.execute(sweepOf(workspaceId, sha256).ensureAt(clock.instant().plus(TIMEOUT)));
    // An earlier upload of the same file must not cut this one's time short.
    sql.update(TASKS)
        .set(TASKS.DUE_TIME, clock.instant().plus(TIMEOUT))
        .where(TASKS.WORKSPACE_ID.eq(workspaceId), TASKS.KIND.eq(KIND), TASKS.KEY.eq(sha256))
        .execute();
    try (InputStream input = Files.newInputStream(file)) {
      for (int position = 0; position < chunksOf(Files.size(file)); position++) {
        sql.insertInto(FILE_CHUNKS)
            .set(FILE_CHUNKS.WORKSPACE_ID, workspaceId)
            .set(FILE_CHUNKS.SHA256, sha256)
            .set(FILE_CHUNKS.POSITION, position)
            .set(FILE_CHUNKS.CONTENT, input.readNBytes(CHUNK_BYTES))
            .onConflictDoNothing()
            .execute();
      }
      return Files.size(file);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  private static long chunksOf(long bytes) {
    return (bytes + CHUNK_BYTES - 1) / CHUNK_BYTES;
  }

  private static Condition of(ReadContext context, String sha256) {
    return FILE_CHUNKS.WORKSPACE_ID.eq(context.workspaceId()).and(FILE_CHUNKS.SHA256.eq(sha256));
  }

  /** Refuses a command that is about to attach a file which is not stored whole. */
  public static void requireWhole(WriteContext context, String sha256, long bytes) {
    if (!isWhole(context, sha256, bytes)) {
      throw Refusal.unavailable("The file was cleared away before it could be attached");
    }
  }

  public static boolean isWhole(ReadContext context, String sha256, long bytes) {
    return bytes == 0
        || context.sql().fetchCount(FILE_CHUNKS, of(context, sha256)) == chunksOf(bytes);
  }

  /** Keeps a question's file for good, as its session is kept. */
  public static void keepForSession(WriteContext context, String sha256) {
    context
        .sql()
        .insertInto(SESSION_FILES)
        .set(SESSION_FILES.WORKSPACE_ID, context.workspaceId())
        .set(SESSION_FILES.SHA256, sha256)
        .onConflictDoNothing()
        .execute();
  }

  /** Hands over an attachment's file, a chunk at a time. */
  public static void read(ReadContext context, Attachment file, Consumer<ByteString> consumer) {
    for (long offset = 0; offset < file.getSizeBytes(); offset += CHUNK_BYTES) {
      consumer.accept(readFrom(context, file.getSha256(), offset));
    }
  }

  /** Returns the next part of a file, from an offset that is within it. */
  static ByteString readFrom(ReadContext context, String sha256, long offset) {
    byte[] chunk =
        context
            .sql()
            .select(FILE_CHUNKS.CONTENT)
            .from(FILE_CHUNKS)
            .where(of(context, sha256), FILE_CHUNKS.POSITION.eq((int) (offset / CHUNK_BYTES)))
            .fetchSingle()
            .value1();
    return UnsafeByteOperations.unsafeWrap(chunk).substring((int) (offset % CHUNK_BYTES));
  }

  /** Has files swept away after this change, unless something still has them. */
  public static void release(WriteContext context, Collection<String> hashes) {
    hashes.forEach(
        sha256 -> context.schedule(sweepOf(context.workspaceId(), sha256), Duration.ZERO));
  }

  /** Keeps the files of attachments that are being purged, for a board whose history has them. */
  public static void keepForHistory(
      WriteContext context, String boardId, Collection<String> attachmentIds) {
    context
        .sql()
        .insertInto(
            HISTORY_FILES, HISTORY_FILES.WORKSPACE_ID, HISTORY_FILES.BOARD_ID, HISTORY_FILES.SHA256)
        .select(
            DSL.select(
                    ATTACHMENTS.WORKSPACE_ID,
                    DSL.val(boardId, HISTORY_FILES.BOARD_ID),
                    ATTACHMENTS.SHA256)
                .from(ATTACHMENTS)
                .where(
                    ATTACHMENTS.WORKSPACE_ID.eq(context.workspaceId()),
                    Sql.isAnyOf(ATTACHMENTS.ID, attachmentIds),
                    ATTACHMENTS.SIZE_BYTES.gt(0L)))
        .onConflictDoNothing()
        .execute();
  }

  /**
   * Releases some of the files that a board's history has kept, and tells whether there were any.
   */
  public static boolean releaseSomeFromHistory(WriteContext context, String boardId) {
    Condition ofBoard =
        HISTORY_FILES
            .WORKSPACE_ID
            .eq(context.workspaceId())
            .and(HISTORY_FILES.BOARD_ID.eq(boardId));
    List<String> hashes =
        context
            .sql()
            .deleteFrom(HISTORY_FILES)
            .where(
                ofBoard,
                HISTORY_FILES.SHA256.in(
                    DSL.select(HISTORY_FILES.SHA256)
                        .from(HISTORY_FILES)
                        .where(ofBoard)
                        .limit(Limits.PAGE_ITEMS)))
            .returningResult(HISTORY_FILES.SHA256)
            .fetch(HISTORY_FILES.SHA256);
    release(context, hashes);
    return !hashes.isEmpty();
  }

  /** Runs work that stores files and attaches them. If it fails, they are swept away at once. */
  public <R> R releasingOnFailure(String workspaceId, Collection<String> hashes, Supplier<R> work) {
    try {
      return work.get();
    } catch (RuntimeException failure) {
      for (List<String> some : Iterables.partition(hashes, Limits.PAGE_ITEMS)) {
        writer.execute(Caller.system(workspaceId), context -> release(context, some));
      }
      throw failure;
    }
  }

  private static Task sweepOf(String workspaceId, String sha256) {
    return new Task(workspaceId, KIND, sha256);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    Predicate<ReadContext> isUnused =
        context ->
            Stream.of(ATTACHMENTS, HISTORY_FILES, SESSION_FILES)
                .noneMatch(
                    holder ->
                        context
                            .sql()
                            .fetchExists(
                                holder,
                                Sql.idColumn(holder, "workspace_id")
                                    .orElseThrow()
                                    .eq(task.workspaceId()),
                                requireNonNull(holder.field("sha256", String.class))
                                    .eq(task.key())));
    boolean hasMore =
        reader.run(system, isUnused::test)
            && writer.run(
                system,
                change ->
                    isUnused.test(change)
                        && Sql.deleteSome(
                                change.sql(), FILE_CHUNKS, of(change, task.key()), SWEPT_CHUNKS)
                            == SWEPT_CHUNKS);
    return hasMore ? Optional.of(Duration.ZERO) : Optional.empty();
  }
}
