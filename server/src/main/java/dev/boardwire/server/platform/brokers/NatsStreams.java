package dev.boardwire.server.platform.brokers;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Sets;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.OutboundException;
import io.nats.client.Connection;
import io.nats.client.Message;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;

/**
 * Knows which subjects JetStream's streams cover. A stream that is newer than this knowledge still
 * takes messages, with their ids; it is only not waited for.
 */
final class NatsStreams {
  /**
   * The subjects of streams that confirm what they take.
   *
   * @param refusing those of streams that refuse a message when they are full
   */
  record Coverage(List<String> confirming, List<String> refusing) {}

  private static final Duration REMEMBERED = Duration.ofSeconds(2);
  private static final Duration REMEMBERED_ABSENCE = Duration.ofMinutes(1);
  private static final String LIST = "$JS.API.STREAM.LIST";
  private static final String NAMES = "$JS.API.STREAM.NAMES";
  private static final Set<Integer> NOT_ENABLED = Set.of(10_039, 10_076);

  private final Connection connection;
  private final NatsErrors errors;
  private Map<String, JsonNode> configurations = Map.of();
  private Coverage coverage = new Coverage(List.of(), List.of());

  /**
   * The streams that have no leader just now, and whose subjects this connection has never been
   * told.
   */
  private Set<String> unknown = Set.of();

  private long staleNanos = System.nanoTime();

  NatsStreams(Connection connection, NatsErrors errors) {
    this.connection = connection;
    this.errors = errors;
  }

  /**
   * Returns the coverage, or refuses if one of these subjects may be that of a stream which cannot
   * take it now.
   */
  synchronized Coverage coverage(Set<String> subjects)
      throws OutboundException, InterruptedException {
    if (System.nanoTime() - staleNanos >= 0) {
      Set<String> missing = new HashSet<>();
      Optional<Map<String, JsonNode>> found = list(missing);
      configurations = found.orElse(Map.of());
      unknown = Set.copyOf(Sets.difference(missing, configurations.keySet()));
      coverage =
          new Coverage(
              subjectsOf(stream -> true),
              subjectsOf(stream -> stream.path("discard").asString("").equals("new")));
      staleNanos =
          System.nanoTime() + (found.isPresent() ? REMEMBERED : REMEMBERED_ABSENCE).toNanos();
    }
    for (String subject : unknown.isEmpty() ? Set.<String>of() : subjects) {
      if (!Topics.anyMeets(coverage.confirming(), subject) && mayBeOfUnknownStream(subject)) {
        throw OutboundException.temporary("A JetStream stream that may be for it has no leader");
      }
    }
    return coverage;
  }

  /** The cluster knows its streams' subjects, even while a stream itself does not answer. */
  private boolean mayBeOfUnknownStream(String subject) throws InterruptedException {
    Message reply =
        connection.request(
            NAMES,
            Json.write(JsonNodeFactory.instance.objectNode().put("subject", subject))
                .getBytes(UTF_8),
            Broker.TIMEOUT);
    if (reply == null) {
      return true;
    }
    JsonNode answer = Json.readLeniently(new String(reply.getData(), UTF_8));
    return !answer.has("total")
        || answer.has("error")
        || answer
            .path("streams")
            .valueStream()
            .anyMatch(name -> unknown.contains(name.asString("")));
  }

  synchronized void forget() {
    staleNanos = System.nanoTime();
  }

  private List<String> subjectsOf(Predicate<JsonNode> kind) {
    return configurations.values().stream()
        .filter(kind.and(stream -> !stream.path("no_ack").asBoolean(false)))
        .flatMap(stream -> stream.path("subjects").valueStream())
        .map(JsonNode::asString)
        .toList();
  }

  /** Returns nothing if there is no JetStream. If that cannot be told, nothing may be sent. */
  private Optional<Map<String, JsonNode>> list(Set<String> missing)
      throws OutboundException, InterruptedException {
    boolean isHere = connection.getServerInfo().isJetStreamAvailable();
    if (!isHere && connection.getServerInfo().getCluster() == null) {
      return Optional.empty();
    }
    Map<String, JsonNode> found = new HashMap<>();
    for (int offset = 0, total = 1; offset < total; ) {
      long askedNanos = System.nanoTime();
      Message reply =
          connection.request(LIST, ("{\"offset\":" + offset + "}").getBytes(UTF_8), Broker.TIMEOUT);
      if (reply == null && !isHere) {
        return Optional.empty();
      } else if (reply == null) {
        throw OutboundException.temporary(
            errors.wasDenied(LIST, askedNanos)
                ? "NATS must let this server publish to " + LIST
                : "JetStream does not answer");
      }
      JsonNode page = Json.readLeniently(new String(reply.getData(), UTF_8));
      if (NOT_ENABLED.contains(page.at("/error/err_code").asInt(0))) {
        return Optional.empty();
      } else if (!page.has("total") || page.has("error")) {
        throw OutboundException.temporary(
            "JetStream does not list its streams: " + page.at("/error/description").asString(""));
      }
      page.path("streams")
          .forEach(
              stream -> found.put(stream.at("/config/name").asString(""), stream.path("config")));
      // A stream that has no leader just now is only named.
      page.path("missing")
          .forEach(
              name ->
                  Optional.ofNullable(configurations.get(name.asString()))
                      .ifPresent(known -> found.put(name.asString(), known)));
      page.path("missing").forEach(name -> missing.add(name.asString()));
      offset += Math.max(1, page.path("limit").asInt(1));
      total = page.path("total").asInt(0);
    }
    return Optional.of(found);
  }
}
