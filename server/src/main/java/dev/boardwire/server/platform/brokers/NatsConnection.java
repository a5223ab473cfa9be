package dev.boardwire.server.platform.brokers;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.OutboundException;
import io.nats.client.Connection;
import io.nats.client.Dispatcher;
import io.nats.client.Message;
import io.nats.client.Subscription;
import io.nats.client.impl.Headers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A TCP connection to NATS. So when a flush returns, all that was sent before it has arrived. */
final class NatsConnection {
  private static final int MESSAGE_TOO_LARGE = 10_054;
  private static final int WAITING_BYTES = 32 * Limits.MEBIBYTE;
  private static final int WAITING_MESSAGES = 65_536;

  private final Connection connection;
  private final NatsErrors errors;
  private final NatsStreams streams;
  private @Nullable Dispatcher dispatcher;

  NatsConnection(Connection connection, NatsErrors errors) {
    this.connection = connection;
    this.errors = errors;
    streams = new NatsStreams(connection, errors);
  }

  boolean isOpen() {
    return connection.getStatus() == Connection.Status.CONNECTED;
  }

  void flush() throws OutboundException {
    try {
      connection.flush(Broker.TIMEOUT);
    } catch (TimeoutException | InterruptedException | IllegalStateException failure) {
      throw describe(failure);
    }
  }

  private OutboundException describe(Exception failure) {
    OutboundException described = Broker.describe(failure);
    return isOpen() ? described : OutboundException.temporary("The connection to nats has broken");
  }

  List<Optional<OutboundException>> publish(List<OutgoingMessage> all) throws OutboundException {
    long maxBytes = connection.getMaxPayload();
    List<OutgoingMessage> messages =
        all.stream().takeWhile(message -> message.body().size() <= maxBytes).toList();
    // A connection that has just broken may no longer know its limit.
    if (maxBytes <= 0) {
      throw OutboundException.temporary("The connection to nats has broken");
    } else if (messages.isEmpty()) {
      return List.of(
          Optional.of(
              OutboundException.permanent(
                  "It is over NATS's max_payload of " + maxBytes + " bytes")));
    }
    try {
      NatsStreams.Coverage coverage =
          streams.coverage(
              messages.stream().map(OutgoingMessage::subject).collect(Collectors.toSet()));
      String inbox = connection.createInbox() + ".";
      Subscription receipts = connection.subscribe(inbox + "*");
      try {
        List<Optional<OutboundException>> failures = new ArrayList<>();
        for (boolean hasFailed = false; !hasFailed && failures.size() < messages.size(); ) {
          List<OutgoingMessage> next =
              together(
                  messages.subList(failures.size(), messages.size()),
                  failures.isEmpty() ? coverage.confirming() : coverage.refusing());
          List<Optional<OutboundException>> outcomes =
              send(next, coverage.confirming(), inbox + failures.size() + "-", receipts);
          hasFailed = outcomes.stream().anyMatch(Optional::isPresent);
          failures.addAll(outcomes);
        }
        return failures;
      } finally {
        if (receipts.isActive()) {
          receipts.unsubscribe();
        }
      }
    } catch (InterruptedException | IllegalStateException failure) {
      throw describe(failure);
    }
  }

  /**
   * Returns the messages up to the first whose answer must be awaited, since its stream could fail
   * it and take the next. A full stream can do that to any message, and one that is electing a
   * leader to the first of a batch.
   */
  private static List<OutgoingMessage> together(
      List<OutgoingMessage> messages, List<String> awaitedSubjects) {
    long free =
        messages.stream()
            .takeWhile(message -> !Topics.anyMeets(awaitedSubjects, message.subject()))
            .count();
    return messages.subList(0, (int) Math.min(free + 1, messages.size()));
  }

  private List<Optional<OutboundException>> send(
      List<OutgoingMessage> messages, List<String> covered, String inbox, Subscription receipts)
      throws OutboundException, InterruptedException {
    long startNanos = System.nanoTime();
    Map<String, Integer> awaited = new HashMap<>();
    for (int index = 0; index < messages.size(); index++) {
      OutgoingMessage message = messages.get(index);
      Headers headers = new Headers().put("Nats-Msg-Id", message.id());
      if (message.isReplay()) {
        headers.put("Boardwire-Replay", "true");
      }
      // Asking for a receipt where no stream gives one would wait in vain, if anyone subscribes.
      String replyTo = Topics.anyMeets(covered, message.subject()) ? inbox + index : null;
      if (replyTo != null) {
        awaited.put(replyTo, index);
      }
      boolean hasRoom =
          message.body().size() + headers.serializedLength() <= connection.getMaxPayload();
      connection.publish(
          message.subject(), replyTo, hasRoom ? headers : null, message.body().toByteArray());
    }
    flush();
    List<Optional<OutboundException>> failures = new ArrayList<>();
    for (OutgoingMessage message : messages) {
      boolean isDenied = errors.wasDenied(message.subject(), startNanos);
      if (isDenied) {
        awaited.remove(inbox + failures.size());
      }
      failures.add(
          isDenied
              ? Optional.of(
                  OutboundException.temporary(
                      "NATS does not let this server publish to its subject"))
              : Optional.empty());
    }
    collect(receipts, awaited, failures);
    return failures;
  }

  private void collect(
      Subscription receipts,
      Map<String, Integer> awaited,
      List<Optional<OutboundException>> failures)
      throws InterruptedException {
    while (!awaited.isEmpty()) {
      Message receipt = receipts.nextMessage(Broker.TIMEOUT);
      if (receipt == null || receipt.isStatusMessage()) {
        streams.forget();
        OutboundException silence =
            OutboundException.temporary("Its JetStream stream did not confirm it");
        awaited.values().forEach(index -> failures.set(index, Optional.of(silence)));
        return;
      }
      JsonNode answer = Json.readLeniently(new String(receipt.getData(), UTF_8));
      // A plain subscriber may answer too, in words of its own.
      Integer index =
          answer.has("stream") && answer.has("seq") ? awaited.remove(receipt.getSubject()) : null;
      if (index != null && answer.has("error")) {
        String cause =
            "JetStream refused it: " + answer.path("error").path("description").asString("");
        boolean isForGood = answer.path("error").path("err_code").asInt(0) == MESSAGE_TOO_LARGE;
        failures.set(
            index,
            Optional.of(
                isForGood
                    ? OutboundException.permanent(cause)
                    : OutboundException.temporary(cause)));
      }
    }
  }

  synchronized void listen(String subject, @Nullable Consumer<Message> handler) {
    if (handler != null && dispatcher == null) {
      dispatcher = connection.createDispatcher(handler::accept);
      dispatcher.setPendingLimits(WAITING_MESSAGES, WAITING_BYTES);
      // In a group, so that two nodes do not both take a message while a lease changes hands.
      dispatcher.subscribe(subject, "boardwire");
    } else if (handler == null && dispatcher != null) {
      Dispatcher last = dispatcher;
      dispatcher = null;
      connection.closeDispatcher(last);
    }
  }

  void close() {
    try {
      connection.close();
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
