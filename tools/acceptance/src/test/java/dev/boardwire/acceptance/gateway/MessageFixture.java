package dev.boardwire.acceptance.gateway;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.ItemListener;
import dev.boardwire.client.Masks;
import dev.boardwire.client.MessageClient;
import dev.boardwire.client.Publisher;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.UpdateMemberRequest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What tests of the gateway say and ask. */
public final class MessageFixture {
  private static final AtomicInteger topics = new AtomicInteger();

  /** A subscription, and what it has brought. */
  static final class Inbox<T> implements ItemListener<T> {
    private final BlockingQueue<T> unread = new LinkedBlockingQueue<>();

    @Override
    public void onNext(T item) {
      unread.add(item);
    }

    T next() {
      return unread.isEmpty() ? Streams.take(unread) : unread.remove();
    }

    List<T> next(int count) {
      return Stream.generate(this::next).limit(count).toList();
    }

    List<T> unread() {
      return List.copyOf(unread);
    }
  }

  private MessageFixture() {}

  static String newTopic() {
    return "topic" + topics.incrementAndGet();
  }

  static String message(String topic, Object data) {
    return MessageClient.messageOf(topic, data.toString());
  }

  static List<String> numbered(String topic, int count) {
    return IntStream.range(0, count).mapToObj(number -> message(topic, number)).toList();
  }

  static void publishAll(Boardwire client, List<String> messages) {
    try (Publisher publisher = client.messages().publisher()) {
      messages.stream().map(publisher::publish).toList().forEach(CompletableFuture::join);
    }
  }

  static MessageFilter.Builder filter(String... topics) {
    return MessageFilter.newBuilder().addAllTopics(List.of(topics));
  }

  static List<String> stored(Boardwire client, String... topics) {
    return bodies(client.messages().list(filter(topics).build()).toList());
  }

  static List<String> bodies(List<StoredMessage> messages) {
    return messages.stream().map(StoredMessage::getJson).toList();
  }

  public static void grant(
      TestServer server, String memberId, List<String> publish, List<String> read) {
    server
        .client()
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(
                    Member.newBuilder()
                        .setId(memberId)
                        .addAllPublishTopics(publish)
                        .addAllReadTopics(read))
                .setUpdateMask(Masks.of("publish_topics", "read_topics"))
                .build());
  }

  static void setDeactivated(TestServer server, String memberId, boolean deactivated) {
    server
        .client()
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(Member.newBuilder().setId(memberId).setDeactivated(deactivated))
                .setUpdateMask(Masks.of("deactivated"))
                .build());
  }

  static org.awaitility.core.ConditionFactory soon() {
    return org.awaitility.Awaitility.await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(20));
  }

  static void awaitHealth(TestNode node, String text) {
    soon().until(() -> Http.get(node.httpUrl() + "/health").body(), text::equals);
  }

  static void awaitRelayed(Boardwire client) {
    soon()
        .until(
            () ->
                client.messages().status().getBrokersList().stream()
                    .allMatch(broker -> broker.getLag() == 0));
  }

  static ErrorReason reasonOfEnd(Subscription subscription) {
    return catchThrowableOfType(BoardwireException.class, subscription::awaitEnd).reason();
  }
}
