package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.OpenSessionResponse;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Template;
import dev.boardwire.v1.Terms;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A question that is being put together. It is not asked until {@link #open} or {@link #await}, and
 * each call of those asks anew. It is for one thread.
 */
public final class Question {
  private final SessionClient sessions;
  private final OpenSessionRequest.Builder request = OpenSessionRequest.newBuilder();
  private final Terms.Builder terms = Terms.newBuilder();

  Question(SessionClient sessions, Subject subject, String message) {
    this.sessions = sessions;
    request.setMessage(message);
    terms.addSubjects(subject);
  }

  /** Asks someone else as well, named as {@link Subjects#of} reads it. */
  @CanIgnoreReturnValue
  public Question also(String subject) {
    terms.addSubjects(Subjects.of(subject));
    return this;
  }

  /** Asks on this channel, and not on each subject's preferred one. */
  @CanIgnoreReturnValue
  public Question on(String channelId) {
    terms.setChannelId(channelId);
    return this;
  }

  /** Takes exactly one of these. With no format, any text is taken. */
  @CanIgnoreReturnValue
  public Question choices(String... choices) {
    terms.getReplyFormatBuilder().setOneOf(Replies.choices(choices).getChoices());
    return this;
  }

  /** Lets the reply be one or more of these choices. */
  @CanIgnoreReturnValue
  public Question someOf(String... choices) {
    terms.getReplyFormatBuilder().setSomeOf(Replies.choices(choices).getChoices());
    return this;
  }

  /** Takes JSON that fits a JSON Schema. People are shown a form. */
  @CanIgnoreReturnValue
  public Question schema(String json) {
    return schema(json, "");
  }

  /**
   * Requires a reply that fits a JSON Schema, and names the one property that people must agree on.
   */
  @CanIgnoreReturnValue
  public Question schema(String json, String decisionProperty) {
    terms
        .getReplyFormatBuilder()
        .getSchemaBuilder()
        .setJson(json)
        .setDecisionProperty(decisionProperty);
    return this;
  }

  /** Sets how long it stays open. The default is seven days. */
  @CanIgnoreReturnValue
  public Question expiresIn(Duration time) {
    terms.setExpiresAfter(Requests.durationOf(time));
    return this;
  }

  /** Sets the deadline, and the text or choice that stands if it passes. */
  @CanIgnoreReturnValue
  public Question expiresIn(Duration time, String defaultAnswer) {
    return expiresIn(time, Replies.text(defaultAnswer));
  }

  /** Sets the deadline, and the answer that stands if it passes. */
  @CanIgnoreReturnValue
  public Question expiresIn(Duration time, ReplyValue defaultAnswer) {
    terms.setDefaultAnswer(defaultAnswer);
    return expiresIn(time);
  }

  /** Needs so many different people to agree, unless one gives a veto. */
  @CanIgnoreReturnValue
  public Question needs(int people, String... vetoes) {
    terms.getQuorumBuilder().setCount(people).clearVetoes().addAllVetoes(List.of(vetoes));
    return this;
  }

  /** Leaves the asker out, even if they have a role that is asked. */
  @CanIgnoreReturnValue
  public Question barAsker() {
    terms.getQuorumBuilder().setBarsAsker(true);
    return this;
  }

  /** Sets how many invalid replies end a person's part. The default is five. */
  @CanIgnoreReturnValue
  public Question tries(int most) {
    terms.setMaxTries(most);
    return this;
  }

  /** Reminds the recipients who have not replied, this long after the opening. */
  @CanIgnoreReturnValue
  public Question remindAfter(Duration time) {
    terms.addStepsBuilder().setAfter(Requests.durationOf(time));
    return this;
  }

  /** Asks someone else as well, this long after the opening or once nobody else can answer. */
  @CanIgnoreReturnValue
  public Question escalateAfter(Duration time, String subject) {
    return escalateAfter(time, subject, "");
  }

  /**
   * Asks someone else as well, on a channel, this long after the opening or once nobody else can
   * answer.
   */
  @CanIgnoreReturnValue
  public Question escalateAfter(Duration time, String subject, String channelId) {
    terms
        .addStepsBuilder()
        .setAfter(Requests.durationOf(time))
        .addSubjects(Subjects.of(subject))
        .setChannelId(channelId);
    return this;
  }

  /** Requires a note with these choices, or with these values of a schema's decision property. */
  @CanIgnoreReturnValue
  public Question requireNoteFor(String... decisions) {
    terms.addAllNoteRequiredFor(List.of(decisions));
    return this;
  }

  /**
   * Has the message shown as Markdown. A link or a picture in it can name an {@link #attach
   * attached} file.
   */
  @CanIgnoreReturnValue
  public Question markdown() {
    request.setMarkdown(true);
    return this;
  }

  /**
   * Adds a file of up to 100 MiB, under its own name. Unlike the other methods, this sends it at
   * once. Ask within an hour.
   *
   * @throws UncheckedIOException if the file cannot be read
   */
  @CanIgnoreReturnValue
  public Question attach(Path file) {
    request.addUploadTokens(sessions.uploadFile(file).getUploadToken());
    return this;
  }

  /** Makes the message a template, and gives one of its {@code {{variables}}} a value. */
  @CanIgnoreReturnValue
  public Question with(String variable, String value) {
    template().putVariables(variable, value);
    return this;
  }

  /** Adds the same template as HTML, which every channel that is used must be able to show. */
  @CanIgnoreReturnValue
  public Question html(String html) {
    template().setHtml(html);
    return this;
  }

  private Template.Builder template() {
    if (request.hasMessage()) {
      request.setTemplate(Template.newBuilder().setText(request.getMessage()));
    }
    return request.getTemplateBuilder();
  }

  /**
   * Chooses the session's id. Asking the same under it again finds the first session, so a program
   * that restarts can repeat its question and nobody is asked twice.
   */
  @CanIgnoreReturnValue
  public Question id(String sessionId) {
    request.setSessionId(sessionId);
    return this;
  }

  /** Names the work that it is part of. */
  @CanIgnoreReturnValue
  public Question execution(String executionId) {
    request.setExecutionId(executionId);
    return this;
  }

  /** Says what kind of question it is, such as {@code deploys.production}. */
  @CanIgnoreReturnValue
  public Question topic(String topic) {
    request.setTopic(topic);
    return this;
  }

  /** Ties the question to a card. */
  @CanIgnoreReturnValue
  public Question aboutCard(String cardId) {
    request.setCardId(cardId);
    return this;
  }

  /** Ties the question to a record. */
  @CanIgnoreReturnValue
  public Question aboutRecord(String tableId, String recordId) {
    request.setTableId(tableId).setRecordId(recordId);
    return this;
  }

  /** Returns the request that {@link #open} would send. */
  public OpenSessionRequest toRequest() {
    return request.setTerms(terms).build();
  }

  /** Asks the question, and returns without waiting for an answer. */
  @CanIgnoreReturnValue
  public Session open() {
    return sessions.open(toRequest()).getSession();
  }

  /** Asks the question, and waits for as long as it is open, through restarts of the server. */
  public Answer await() {
    return sessions.await(open());
  }

  /**
   * Asks the question, and completes when it is settled, with no thread held. Cancelling the result
   * stops any further try to ask it, and leaves a question that was asked open.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // It only ends the wait.
  public CompletableFuture<Answer> awaitAsync() {
    CompletableFuture<OpenSessionResponse> opening = sessions.openAsync(toRequest());
    CompletableFuture<CompletableFuture<Answer>> waiting =
        opening.thenApply(opened -> sessions.awaitAsync(opened.getSession()));
    CompletableFuture<Answer> answer = waiting.thenCompose(wait -> wait);
    answer.whenComplete((given, failure) -> opening.cancel(false));
    answer.whenComplete((given, failure) -> waiting.thenAccept(wait -> wait.cancel(false)));
    return answer;
  }

  /**
   * Shows a form that is made from a record's components, and filled in with a proposal if there is
   * one. Call it last. Only an {@code Optional} component may be left empty.
   *
   * @throws IllegalArgumentException if a component has a type that no form can ask for
   */
  public <T extends Record> Form<T> form(Class<T> type, @Nullable T proposed) {
    return new Form<>(
        schema(JsonText.write(RecordMapper.schemaOf(type, proposed, type.getSimpleName(), 0))),
        type);
  }
}
