package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Session;
import java.util.concurrent.CompletableFuture;

/** A question whose answer is a Java record. {@link Question#form} makes one. */
public final class Form<T extends Record> {
  /** Says that a form expired or was cancelled, and so has no value. */
  public static final class NotAnswered extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final transient Answer answer;

    private NotAnswered(Answer answer) {
      super(
          "Nobody answered the question "
              + answer.session().getId()
              + ", which ended as "
              + answer.state());
      this.answer = answer;
    }

    /** Returns how it ended. */
    public Answer answer() {
      return answer;
    }
  }

  private final Question question;
  private final Class<T> type;

  Form(Question question, Class<T> type) {
    this.question = question;
    this.type = type;
  }

  /** Asks the question, and returns without waiting. {@link Answer#as} reads its answer. */
  @CanIgnoreReturnValue
  public Session open() {
    return question.open();
  }

  /**
   * Asks the question, and waits for as long as it is open, through restarts of the server.
   *
   * @throws NotAnswered if it ends with no answer, and has no default one
   */
  public T await() {
    return valueOf(question.await());
  }

  /** Asks the question, and completes as {@link #await} would return, with no thread held. */
  @SuppressWarnings("FutureReturnValueIgnored") // It only ends the wait.
  public CompletableFuture<T> awaitAsync() {
    CompletableFuture<Answer> answer = question.awaitAsync();
    CompletableFuture<T> value = answer.thenApply(this::valueOf);
    value.whenComplete((given, failure) -> answer.cancel(false));
    return value;
  }

  private T valueOf(Answer answer) {
    return answer.as(type).orElseThrow(() -> new NotAnswered(answer));
  }
}
