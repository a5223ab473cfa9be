package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.CancelSessionRequest;
import dev.boardwire.v1.DownloadSessionFileRequest;
import dev.boardwire.v1.DownloadSessionFileResponse;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.RedeemSessionRequest;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.ReprocessSessionRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionFile;
import dev.boardwire.v1.SessionServiceGrpc;
import dev.boardwire.v1.SessionState;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.UploadSessionFileRequest;
import dev.boardwire.v1.UploadSessionFileResponse;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Asks people questions, and waits for their answers.
 *
 * <pre>{@code
 * Answer answer = wire.sessions()
 *     .ask("ops@example.com", "Deploy 4.2 to production?")
 *     .choices("approve", "reject")
 *     .expiresIn(Duration.ofHours(2), "reject")
 *     .await();
 * }</pre>
 */
public final class SessionClient extends SessionCalls {
  SessionClient(Transport transport) {
    super(transport);
  }

  /** Starts a question to someone, named as {@link Subjects#of} reads it. */
  public Question ask(String subject, String message) {
    return ask(Subjects.of(subject), message);
  }

  /** Starts a question. */
  public Question ask(Subject subject, String message) {
    return new Question(this, subject, message);
  }

  /** Lists all the sessions that the caller may see. */
  public Listing<Session> list() {
    return list(ListSessionsRequest.getDefaultInstance());
  }

  /**
   * Replies with free text or a choice.
   *
   * @throws BoardwireException.InvalidReply if it does not fit the question
   * @throws BoardwireException.SessionSettled if the session has its outcome already
   */
  @CanIgnoreReturnValue
  public Session answer(String sessionId, String text) {
    return answer(sessionId, Replies.text(text));
  }

  /**
   * Replies. The session is still open afterwards if more people must agree.
   *
   * @throws BoardwireException.InvalidReply if it does not fit the question
   * @throws BoardwireException.SessionSettled if the session has its outcome already
   */
  @CanIgnoreReturnValue
  public Session answer(String sessionId, ReplyValue reply) {
    return answer(AnswerSessionRequest.newBuilder().setSessionId(sessionId).setReply(reply).build())
        .getSession();
  }

  /**
   * Withdraws a question. The reason may be empty.
   *
   * @throws BoardwireException.SessionSettled if the session has its outcome already
   */
  @CanIgnoreReturnValue
  public Session cancel(String sessionId, String reason) {
    return cancel(
            CancelSessionRequest.newBuilder().setSessionId(sessionId).setReason(reason).build())
        .getSession();
  }

  /** Publishes a settled session's outcome again. */
  @CanIgnoreReturnValue
  public Session reprocess(String sessionId) {
    return reprocess(ReprocessSessionRequest.newBuilder().setSessionId(sessionId).build())
        .getSession();
  }

  /** Waits until a session that was opened elsewhere or earlier is settled. */
  public Answer await(String sessionId) {
    return await(get(sessionId));
  }

  /** Waits until a session is settled, through restarts of the server and of the network. */
  public Answer await(Session session) {
    return Transport.await(awaitAsync(session));
  }

  /** Waits until a session is settled, but gives up after a time, which leaves the session open. */
  public Optional<Answer> await(String sessionId, Duration timeout) {
    Answer unsettled = new Answer(get(sessionId));
    Answer answer =
        Transport.await(
            awaitAsync(unsettled.session())
                .completeOnTimeout(unsettled, timeout.toMillis(), TimeUnit.MILLISECONDS));
    return Optional.of(answer).filter(SessionClient::isSettled);
  }

  /**
   * Completes when a session is settled, with no thread held. Cancelling leaves the session open.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Each only ends the other.
  public CompletableFuture<Answer> awaitAsync(Session session) {
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    Consumer<Session> take =
        state ->
            Optional.of(new Answer(state))
                .filter(SessionClient::isSettled)
                .ifPresent(answer::complete);
    take.accept(session);
    if (!answer.isDone()) {
      Subscription subscription = follow(session, take);
      subscription
          .ended()
          .whenComplete(
              (closed, failure) ->
                  answer.completeExceptionally(
                      failure == null
                          ? BoardwireException.closed()
                          : BoardwireException.unwrap(failure)));
      answer.whenComplete((given, failure) -> subscription.close());
    }
    return answer;
  }

  /**
   * Hands over a session as it is now and after each change, and ends once it is settled. Of the
   * changes during an outage, only the result is seen.
   */
  public Subscription follow(Session session, Consumer<Session> listener) {
    return Subscription.start(
        transport,
        new SessionSource(session.getId(), listener),
        0,
        transport.attempts(Transport.FOR_EVER));
  }

  private static boolean isSettled(Answer answer) {
    return answer.state() != SessionState.SESSION_STATE_OPEN;
  }

  /**
   * Replies with free text or a choice, and says why.
   *
   * @throws BoardwireException.InvalidReply if it does not fit the question
   * @throws BoardwireException.SessionSettled if the session has its outcome already
   */
  @CanIgnoreReturnValue
  public Session answer(String sessionId, String text, String note) {
    return answer(sessionId, text, note, Map.of());
  }

  /**
   * Replies at a gate, with the values that you approve for its editable fields, as {@link
   * FieldValues#of} takes them. The note may be empty.
   *
   * @throws BoardwireException.InvalidReply if the reply does not fit the question, or a value its
   *     field
   * @throws BoardwireException.StaleVersion if another reviewer has edited a field that is not
   *     among the values
   * @throws BoardwireException.SessionSettled if the session has its outcome already
   */
  @CanIgnoreReturnValue
  public Session answer(String sessionId, String text, String note, Map<String, ?> edits) {
    return answer(
            AnswerSessionRequest.newBuilder()
                .setSessionId(sessionId)
                .setReply(Replies.text(text))
                .setNote(note)
                .putAllEdits(FieldValues.ofAll(edits))
                .build())
        .getSession();
  }

  /**
   * Has another member, named by their handle, address or id, asked in your place. The note may be
   * empty.
   */
  @CanIgnoreReturnValue
  public Session handOn(String sessionId, String member, String note) {
    return handOn(
            HandOnSessionRequest.newBuilder()
                .setSessionId(sessionId)
                .setTo(member)
                .setNote(note)
                .build())
        .getSession();
  }

  /**
   * Uploads a file for a question, under its own name. {@link Question#attach} does this for you.
   *
   * @throws UncheckedIOException if the file cannot be read
   */
  public UploadSessionFileResponse uploadFile(Path file) {
    Upload.requireAtMost(file, AttachmentClient.MOST_BYTES, "A file can be at most 100 MiB");
    String name = String.valueOf(file.getFileName());
    return Upload.send(
        transport,
        SessionServiceGrpc.getUploadSessionFileMethod(),
        file,
        UploadSessionFileRequest.newBuilder()
            .setName(name)
            .setMediaType(Upload.mediaTypeOf(name))
            .build(),
        TransferClient.NO_PROGRESS);
  }

  /** Uploads a file for a question, without blocking. */
  public CompletableFuture<UploadSessionFileResponse> uploadFileAsync(Path file) {
    return transport.inBackground(() -> uploadFile(file));
  }

  /**
   * Writes one of a session's files, given by its place from 0. It resumes where a connection
   * breaks, and checks the hash at the end.
   *
   * @throws UncheckedIOException if writing fails, or the hash differs
   */
  @CanIgnoreReturnValue
  public SessionFile downloadFile(String sessionId, int index, OutputStream output) {
    return Downloads.resuming(
            transport,
            SessionServiceGrpc.getDownloadSessionFileMethod(),
            offset ->
                DownloadSessionFileRequest.newBuilder()
                    .setSessionId(sessionId)
                    .setIndex(index)
                    .setOffset(offset)
                    .build(),
            DownloadSessionFileResponse::getChunk,
            first -> first.getFile().getSha256(),
            output)
        .getFile();
  }

  /** Downloads one of a session's files, without blocking. */
  public CompletableFuture<SessionFile> downloadFileAsync(
      String sessionId, int index, OutputStream output) {
    return transport.inBackground(() -> downloadFile(sessionId, index, output));
  }

  /**
   * Marks a settled session's outcome as acted on. Of all who try, one succeeds.
   *
   * @throws BoardwireException with the reason {@code WRONG_STATE} if it has been redeemed already
   */
  @CanIgnoreReturnValue
  public Session redeem(String sessionId) {
    return redeem(RedeemSessionRequest.newBuilder().setSessionId(sessionId).build()).getSession();
  }

  /**
   * Returns a way to have someone, named as {@link Subjects#of} reads it, approve a model's calls
   * of tools.
   */
  public ToolApproval toolApproval(String subject) {
    return new ToolApproval(transport, subject, call -> true, question -> {});
  }
}
