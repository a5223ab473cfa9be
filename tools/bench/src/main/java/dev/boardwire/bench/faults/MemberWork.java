package dev.boardwire.bench.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.sun.net.httpserver.HttpServer;
import dev.boardwire.bench.Programs;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.TableClient;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardPattern;
import dev.boardwire.v1.CatchUp;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Claim;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.FailClaimRequest;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.Workspace;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The work of plain members in a second workspace. Each step is held to what a model says of it.
 */
final class MemberWork {
  private static final String LINKS = "commits and links";
  private static final String FAILURES = "failing jobs";
  private static final String RULES = "rules";
  private static final String SCHEDULES = "schedules";
  private static final String ACCESS = "access that is taken away";
  private static final String HEARING = "a guest's feed";
  private static final String WEBHOOKS = "deliveries to a webhook";

  /** A worker's token, and its step. */
  record Role(String token, Consumer<Worker> step) {}

  final String adminToken;
  final List<String> boardIds = new ArrayList<>();
  final Map<String, Role> roles = new TreeMap<>();

  private final History history;
  private final Boardwire admin;
  private final Boardwire guest;
  private final String guestId;
  private final Map<String, String> laneIds = new HashMap<>();
  private final List<Change> heard = History.newList();
  final String tableId;

  MemberWork(Cluster cluster, Programs programs, History history) throws IOException {
    this.history = history;
    adminToken =
        cluster
            .connect(0)
            .workspaces()
            .create(
                CreateWorkspaceRequest.newBuilder()
                    .setWorkspace(Workspace.newBuilder().setSlug("second").setName("Second"))
                    .build())
            .getAdminToken();
    admin = cluster.connect(0, adminToken);
    for (String name : List.of("editor1", "editor2")) {
      String token = addMember(name);
      Boardwire own = cluster.connect(0, token);
      String relatedId =
          own.tables()
              .create("Related", TableClient.field("Name", FieldType.FIELD_TYPE_TEXT))
              .getId();
      ModelledBoard board =
          new ModelledBoard(own, history, own.records().create(relatedId, Map.of("name", name)));
      boardIds.add(board.boardId);
      roles.put(name, new Role(token, board::step));
    }
    String token = addMember("worker");
    Boardwire worker = cluster.connect(0, token);
    tableId =
        worker
            .tables()
            .create("Records", TableClient.field("Name", FieldType.FIELD_TYPE_TEXT))
            .getId();
    addBoard(worker);
    roles.putAll(
        Map.of(
            "committer",
            new Role(token, this::commit),
            "failer",
            new Role(token, this::fail),
            "ruled",
            new Role(token, this::setOffRule),
            "host",
            new Role(token, this::host),
            "notifier",
            new Role(adminToken, this::deliver)));
    guest = cluster.connect(1, addMember("guest"));
    guestId = guest.auth().whoAmI().getMember().getId();
    history.heardByGuests.put(guestId, heard);
    guest.feed().watch(WatchRequest.newBuilder().setAfterRevision(0).build(), heard::add);
    addWebhook(programs);
  }

  private String addMember(String name) {
    return admin
        .tokens()
        .create(admin.members().createServiceAccount(name).getId(), name)
        .getSecret();
  }

  private void addBoard(Boardwire wire) {
    String boardId = wire.boards().create("Work").getId();
    boardIds.add(boardId);
    Stream.of("Open", "Done", "Queue", "Failed", "Inbox", "Made", "Scheduled")
        .forEach(name -> laneIds.put(name, wire.lanes().create(boardId, name).getId()));
    wire.lanes()
        .update(
            wire.lanes().get(lane("Done")).toBuilder()
                .setCategory(LaneCategory.LANE_CATEGORY_DONE)
                .build(),
            "category");
    Lane.Builder queue =
        wire.lanes().get(lane("Queue")).toBuilder()
            .setMaxAttempts(2)
            .setFailedLaneId(lane("Failed"));
    queue.getRetryPauseBuilder().setNanos(1_000_000);
    wire.lanes().update(queue.build(), "max_attempts", "failed_lane_id", "retry_pause");
    Rule.Builder rule = Rule.newBuilder().setBoardId(boardId).setName("Follow up");
    rule.getTriggerBuilder().setEnteringLaneId(lane("Inbox"));
    rule.addActionsBuilder()
        .getCreateCardBuilder()
        .setLaneId(lane("Made"))
        .setTitle("{{title}} made");
    rule.addActionsBuilder().setMoveToLaneId(lane("Done"));
    wire.rules().create(rule.build());
    wire.schedules()
        .create(
            Schedule.newBuilder()
                .setCron("* * * * *")
                .setCatchUp(CatchUp.CATCH_UP_ALL)
                .setCard(
                    CardPattern.newBuilder()
                        .setLaneId(lane("Scheduled"))
                        .setTitle("Each minute")
                        .setDue("now"))
                .build());
  }

  private void addWebhook(Programs programs) throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          JsonObject post =
              JsonParser.parseString(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                  .getAsJsonObject();
          history
              .deliveries
              .computeIfAbsent(post.get("session_id").getAsString(), id -> History.newList())
              .add(exchange.getRequestHeaders().getFirst("webhook-id"));
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    server.start();
    programs.atEnd(() -> server.stop(0));
    admin.channels().createWebhook("hook", "http://127.0.0.1:" + server.getAddress().getPort());
  }

  private String lane(String name) {
    return requireNonNull(laneIds.get(name));
  }

  boolean hasEveryKind() {
    return history.observations.stream()
        .map(History.Observation::kind)
        .collect(Collectors.toSet())
        .containsAll(
            List.of(
                ModelledBoard.KIND, LINKS, FAILURES, RULES, SCHEDULES, ACCESS, HEARING, WEBHOOKS));
  }

  private void commit(Worker worker) {
    String blockerId = UUID.randomUUID().toString();
    String blockedId = UUID.randomUUID().toString();
    worker.mustWrite(
        id -> {
          CommitResponse response =
              worker
                  .wire
                  .commit()
                  .requestId(id)
                  .createCard(lane("Open"), id + " blocker")
                  .withId(blockerId)
                  .createCard(lane("Open"), id + " blocked")
                  .withId(blockedId)
                  .linkCards(blockerId, LinkType.LINK_TYPE_BLOCKS, blockedId)
                  .createRecord(tableId, Map.of("name", id + " record"))
                  .apply();
          history.created.addAll(List.of(id + " blocker", id + " blocked", id + " record"));
          return response;
        });
    history.observe(LINKS, blockedId, true, worker.wire.cards().get(blockedId).getBlocked());
    worker.mustWrite(
        id ->
            worker
                .wire
                .cards()
                .move(
                    MoveCardRequest.newBuilder()
                        .setCardId(blockerId)
                        .setLaneId(lane("Done"))
                        .setRequestId(id)
                        .build()));
    history.observe(LINKS, blockedId, false, worker.wire.cards().get(blockedId).getBlocked());
  }

  /** The lease outlasts any fault, so only the two failures count. */
  private void fail(Worker worker) {
    String cardId = worker.addCard(lane("Queue")).orElseThrow().getId();
    ClaimCardRequest.Builder request = ClaimCardRequest.newBuilder().setLaneId(lane("Queue"));
    request.getLeaseBuilder().setSeconds(3600);
    request.getWaitBuilder().setSeconds(5);
    for (String laneAfter : List.of("Queue", "Failed")) {
      Claim claim =
          Stream.generate(() -> worker.wire.claims().card(request.build()).getCard())
              .limit(60)
              .filter(Card::hasClaim)
              .findFirst()
              .orElseThrow()
              .getClaim();
      worker.mustWrite(
          id ->
              worker
                  .wire
                  .claims()
                  .fail(
                      FailClaimRequest.newBuilder()
                          .setRequestId(id)
                          .setCardId(cardId)
                          .setClaimId(claim.getId())
                          .setError(id)
                          .build()));
      history.observe(
          FAILURES, cardId, lane(laneAfter), worker.wire.cards().get(cardId).getLaneId());
    }
  }

  private void setOffRule(Worker worker) {
    Card card = worker.addCard(lane("Inbox")).orElseThrow();
    history.created.add(card.getTitle() + " made");
    history.observe(RULES, card.getId(), lane("Done"), card.getLaneId());
    worker.wire.cards().list(lane("Scheduled")).stream()
        .findFirst()
        .ifPresent(
            first ->
                history.observe(
                    SCHEDULES, first.getId(), 0L, first.getDue().getTime().getSeconds() % 60));
  }

  /** Lets the guest on to a new board, removes them, and goes on without them. */
  private void host(Worker worker) {
    Boardwire wire = worker.wire;
    String boardId = wire.boards().create(worker.nextId()).getId();
    String laneId = wire.lanes().create(boardId, "Lane").getId();
    wire.boards().setMember(boardId, guestId, ScopeRole.SCOPE_ROLE_VIEWER);
    String cardId = wire.cards().create(laneId, "Shared").getId();
    history.observe(ACCESS, cardId, true, mayRead(guest, cardId));
    wire.boards().removeMember(boardId, guestId);
    wire.cards().create(laneId, "Secret");
    history.observe(ACCESS, cardId, false, mayRead(guest, cardId));
    // So that a guest who hears nothing at all does not pass.
    List.copyOf(heard).stream()
        .flatMap(change -> change.getEventsList().stream())
        .filter(event -> event.getResource().hasCard())
        .findFirst()
        .ifPresent(
            event ->
                history.observe(
                    HEARING, boardId, "Shared", event.getResource().getCard().getTitle()));
    LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
  }

  static boolean mayRead(Boardwire reader, String cardId) {
    try {
      return reader.cards().get(cardId).getId().equals(cardId);
    } catch (BoardwireException.NotFound hidden) {
      return false;
    }
  }

  private void deliver(Worker worker) {
    OpenSessionRequest question =
        worker.wire.sessions().ask("someone", "Seen?").on("hook").toRequest();
    String sessionId =
        worker
            .mustWrite(
                id -> worker.wire.sessions().open(question.toBuilder().setRequestId(id).build()))
            .getSession()
            .getId();
    for (int tries = 0; tries < 3000 && !history.deliveries.containsKey(sessionId); tries++) {
      LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
    }
    history.observe(WEBHOOKS, sessionId, true, history.deliveries.containsKey(sessionId));
    history.outcomes.add(History.Outcome.of(worker.wire.sessions().cancel(sessionId, "Seen")));
  }

  /** Keeps the schedule from changing a board while that is compared with its copy. */
  void stop() {
    boardIds.forEach(
        boardId ->
            admin
                .schedules()
                .list(boardId)
                .forEach(schedule -> admin.schedules().delete(schedule.getId())));
  }
}
