package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Cursor;
import dev.boardwire.v1.GetGatewayStatusRequest;
import dev.boardwire.v1.GetGatewayStatusResponse;
import dev.boardwire.v1.ListMessagesRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.PublishRequest;
import dev.boardwire.v1.PublishResponse;
import dev.boardwire.v1.ReplayMessagesRequest;
import dev.boardwire.v1.ReplayMessagesResponse;
import dev.boardwire.v1.SaveCursorRequest;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeRequest;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Publishes JSON messages, and subscribes to them by topic.
 *
 * <pre>{@code
 * wire.messages().subscribe(message -> System.out.println(message.getJson()), "orders.>");
 * wire.messages().publish("orders.paid", "{\"total\": 42}");
 * }</pre>
 */
public final class MessageClient extends MessageCalls {
  MessageClient(Transport transport) {
    super(transport);
  }

  /** Returns the message that has a topic, and some JSON as its data. */
  public static String messageOf(String topic, String dataJson) {
    return "{\"topic\":" + JsonText.write(topic) + ",\"data\":" + dataJson + "}";
  }

  /** Stores a whole message, which is a JSON object with a "topic". A retry stores it once. */
  @CanIgnoreReturnValue
  public PublishResponse publish(String json) {
    return publish(PublishRequest.newBuilder().setJson(json).build());
  }

  /** Stores the message that has a topic, and some JSON as its data. */
  @CanIgnoreReturnValue
  public PublishResponse publish(String topic, String dataJson) {
    return publish(messageOf(topic, dataJson));
  }

  /** Returns a stream on which many messages can be under way, and stay in order. */
  public Publisher publisher() {
    return new Publisher(transport);
  }

  /** Hands over the messages of some topics from now on. With no topics, all that you may read. */
  public Subscription subscribe(ItemListener<StoredMessage> listener, String... topics) {
    return subscribe(SubscribeRequest.newBuilder().addAllTopics(List.of(topics)).build(), listener);
  }

  /**
   * Subscribes under a durable cursor, which follows the listener. A later run goes on from there,
   * and so misses nothing. After a crash it can repeat the last few messages.
   */
  public Subscription subscribe(
      String cursor, ItemListener<StoredMessage> listener, String... topics) {
    return subscribe(
        SubscribeRequest.newBuilder().setCursor(cursor).addAllTopics(List.of(topics)).build(),
        listener);
  }

  /**
   * Subscribes, and returns once the server has accepted that, and has the cursor if one is named.
   */
  public Subscription subscribe(SubscribeRequest request, ItemListener<StoredMessage> listener) {
    Bookmark<Long> bookmark =
        new Bookmark<>(
            position ->
                request.getCursor().isEmpty()
                    ? CompletableFuture.completedFuture(position)
                    : saveCursorAsync(
                        SaveCursorRequest.newBuilder()
                            .setCursor(
                                Cursor.newBuilder()
                                    .setName(request.getCursor())
                                    .setPosition(position))
                            .build()));
    Subscription subscription =
        Transport.await(
            Subscription.start(
                    transport,
                    new MessageSource(request, listener, bookmark),
                    0,
                    transport.attempts())
                .opened());
    bookmark.awaitFirst();
    return subscription;
  }

  /** Lists the stored messages of some topics, oldest first. */
  public Listing<StoredMessage> list(MessageFilter filter) {
    return list(ListMessagesRequest.newBuilder().setFilter(filter).setPageSize(1000).build());
  }

  /** Publishes all the stored messages that match again, and returns how many they were. */
  @CanIgnoreReturnValue
  public long replay(MessageFilter filter) {
    long count = 0;
    ReplayMessagesResponse step = ReplayMessagesResponse.newBuilder().setRest(filter).build();
    while (step.hasRest()) {
      step = replay(ReplayMessagesRequest.newBuilder().setFilter(step.getRest()).build());
      count += step.getCount();
    }
    return count;
  }

  /** Tells how far the log has come, and how far behind it each broker is. */
  public GetGatewayStatusResponse status() {
    return getGatewayStatus(GetGatewayStatusRequest.getDefaultInstance());
  }
}
