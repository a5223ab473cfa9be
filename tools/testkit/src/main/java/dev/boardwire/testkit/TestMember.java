package dev.boardwire.testkit;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Replies;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;

/** A member that a test has added, with a client that acts as them. */
public record TestMember(Member member, String tokenId, String token, Boardwire client) {
  private static final Duration TIMEOUT = Duration.ofSeconds(60);

  public String id() {
    return member.getId();
  }

  /**
   * Waits until their inbox has a question that they have not replied to, and returns the oldest,
   * with its reply link.
   */
  public InboxItem awaitQuestion() {
    CompletableFuture<InboxItem> question = new CompletableFuture<>();
    Subscription subscription =
        client
            .inbox()
            .watch(
                item -> {
                  if (item.hasSession() && !item.getReplied()) {
                    question.complete(item);
                  }
                });
    try (subscription) {
      return question.orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS).join();
    } catch (CompletionException late) {
      throw new AssertionError("Nobody has asked " + member.getName() + " anything", late);
    }
  }

  /** Waits for a question, and replies with free text or a choice. */
  @CanIgnoreReturnValue
  public Session answer(String text) {
    return answer(Replies.text(text));
  }

  /** Waits for a question, and replies. */
  @CanIgnoreReturnValue
  public Session answer(ReplyValue reply) {
    return client.sessions().answer(awaitQuestion().getSessionId(), reply);
  }
}
