package dev.boardwire.bench.faults;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.gson.JsonParser;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.client.TableClient;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.CreateRecordRequest;
import dev.boardwire.v1.CreateRecordResponse;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateLaneRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The boards and the table of a run, and one step of each kind of work on them. */
final class Work {
  static final String APPROVED = "Approved";
  static final String TOPIC = "faults.numbered";

  final List<String> boardIds = new ArrayList<>();
  final String tableId;

  private final History history;
  private final int redisPort;
  private final Map<String, String> laneIds = new HashMap<>();
  private final Map<String, List<Card>> cardsOfMovers = new ConcurrentHashMap<>();
  private final Map<String, String> sessionsOfAskers = new ConcurrentHashMap<>();

  private volatile String reviewedCardId = "";

  Work(Boardwire wire, History history, int redisPort) {
    this.history = history;
    this.redisPort = redisPort;
    addBoard(wire, "Moves", "Left", "Limited", "Right");
    addBoard(wire, "Gated", "Rejected", "Review", APPROVED);
    addBoard(wire, "Jobs", "Queue", "Finished");
    wire.lanes()
        .update(
            UpdateLaneRequest.newBuilder()
                .setLane(
                    Lane.newBuilder().setId(lane("Limited")).setWipLimit(3).setWipEnforced(true))
                .setUpdateMask(Masks.of("wip_limit", "wip_enforced"))
                .build());
    wire.gates()
        .set(GateClient.approval(lane("Review"), lane(APPROVED), lane("Rejected"), "me").build());
    tableId = wire.tables().create("Records", TableClient.field("Name", FIELD_TYPE_TEXT)).getId();
  }

  private void addBoard(Boardwire wire, String name, String... lanes) {
    String boardId = wire.boards().create(name).getId();
    boardIds.add(boardId);
    Stream.of(lanes).forEach(lane -> laneIds.put(lane, wire.lanes().create(boardId, lane).getId()));
  }

  private String lane(String name) {
    return requireNonNull(laneIds.get(name));
  }

  /** Returns the step of each worker, by its name. Those of one kind race each other. */
  Map<String, Consumer<Worker>> steps() {
    return new TreeMap<>(
        Map.ofEntries(
            step("mover1", this::moveCards),
            step("mover2", this::moveCards),
            step("mover3", this::moveCards),
            step("recorder", this::addRecord),
            step("asker1", this::ask),
            step("asker2", this::ask),
            step("reviewer", this::review),
            step("tamperer", this::tamper),
            step("claimer1", this::claim),
            step("claimer2", this::claim),
            step("publisher1", this::publish),
            step("publisher2", this::publish),
            step("pusher", this::push)));
  }

  private static Map.Entry<String, Consumer<Worker>> step(String name, Consumer<Worker> step) {
    return Map.entry(name, step);
  }

  /** Movers fight over the limited lane. Each has its own cards, so that every move is a change. */
  private void moveCards(Worker worker) {
    List<Card> own = cardsOfMovers.computeIfAbsent(worker.name, name -> new ArrayList<>());
    String laneId = lane(worker.any(List.of("Left", "Limited", "Right")));
    if (own.size() < 4) {
      worker.addCard(laneId).ifPresent(own::add);
      return;
    }
    int index = worker.random.nextInt(own.size());
    if (!own.get(index).getLaneId().equals(laneId)) {
      worker
          .move(
              MoveCardRequest.newBuilder()
                  .setCardId(own.get(index).getId())
                  .setLaneId(laneId)
                  .setPlacement(Places.first()))
          .ifPresent(moved -> own.set(index, moved));
    }
  }

  private void addRecord(Worker worker) {
    worker.write(
        id -> {
          CreateRecordResponse response =
              worker
                  .wire
                  .records()
                  .create(
                      CreateRecordRequest.newBuilder()
                          .setRequestId(id)
                          .setTableId(tableId)
                          .putValues("name", FieldValues.of(id))
                          .build());
          history.created.add(id);
          return response;
        });
  }

  /** Each session is raced for by its asker, the other asker and its deadline. */
  private void ask(Worker worker) {
    OpenSessionRequest question =
        worker
            .wire
            .sessions()
            .ask("me", "Which?")
            .choices("asker1", "asker2")
            .expiresIn(Duration.ofSeconds(1))
            .toRequest();
    String own =
        worker
            .write(id -> worker.wire.sessions().open(question.toBuilder().setRequestId(id).build()))
            .orElseThrow()
            .getSession()
            .getId();
    sessionsOfAskers.put(worker.name, own);
    String other =
        Objects.requireNonNullElse(
            sessionsOfAskers.remove(worker.name.equals("asker1") ? "asker2" : "asker1"), "");
    for (String sessionId : List.of(other, own)) {
      if (!sessionId.isEmpty() && worker.random.nextInt(4) > 0) {
        worker.answer(sessionId, worker.name);
      }
    }
    history.outcomes.add(History.Outcome.of(worker.wire.sessions().await(own).session()));
  }

  /** The reviewer decides on what they are shown, and again if that has been edited meanwhile. */
  private void review(Worker worker) {
    String cardId = worker.addCard(lane("Review")).orElseThrow().getId();
    reviewedCardId = cardId;
    worker.move(MoveCardRequest.newBuilder().setCardId(cardId).setLaneId(lane(APPROVED)));
    String choice = worker.any(List.of("approve", "reject"));
    while (true) {
      Card shown = worker.wire.cards().get(cardId);
      if (worker.answer(shown.getReview().getSessionId(), choice).isPresent()) {
        if (choice.equals("approve")) {
          history.approved.put(cardId, shown.getDescription());
        }
        return;
      }
    }
  }

  /** Edits the latest card that has come to the gate, before or after its decision. */
  private void tamper(Worker worker) {
    String cardId = reviewedCardId;
    if (!cardId.isEmpty()) {
      worker.write(
          id ->
              worker
                  .wire
                  .cards()
                  .update(
                      UpdateCardRequest.newBuilder()
                          .setRequestId(id)
                          .setCard(Card.newBuilder().setId(cardId).setDescription(id))
                          .setUpdateMask(Masks.of("description"))
                          .build()));
    }
  }

  /** The lease is short, so that faults make claims lapse. */
  private void claim(Worker worker) {
    worker.addCard(lane("Queue"));
    ClaimCardRequest.Builder request = ClaimCardRequest.newBuilder().setLaneId(lane("Queue"));
    request.getLeaseBuilder().setSeconds(2);
    Card card = worker.wire.claims().card(request.build()).getCard();
    if (card.hasClaim()) {
      worker
          .move(
              MoveCardRequest.newBuilder()
                  .setCardId(card.getId())
                  .setLaneId(lane("Finished"))
                  .setClaimId(card.getClaim().getId()))
          .map(Card::getId)
          .ifPresent(history.finishedCardIds::add);
    }
  }

  private String nextMessage(Worker worker) {
    String id = worker.nextId();
    history.published.computeIfAbsent(worker.name, name -> History.newList()).add(id);
    return "{\"topic\":\"%s\",\"id\":\"%s\"}".formatted(TOPIC, id);
  }

  static String idOf(String message) {
    return JsonParser.parseString(message).getAsJsonObject().get("id").getAsString();
  }

  private void publish(Worker worker) {
    worker.wire.messages().publish(nextMessage(worker));
  }

  /** Sends a message by way of Redis, again and again until that has acknowledged it. */
  private void push(Worker worker) {
    String message = nextMessage(worker);
    while (!Thread.currentThread().isInterrupted()) {
      try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), redisPort)) {
        socket.getOutputStream().write(("RPUSH MESSAGES '" + message + "'\r\n").getBytes(UTF_8));
        if (socket.getInputStream().read() == ':') {
          return;
        }
      } catch (IOException isDown) {
        // It is tried again below.
      }
      LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
    }
  }
}
