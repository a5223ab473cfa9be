package dev.boardwire.bench;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.Workspace;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One node with many workspaces, with a busy neighbour, and with more load than it can carry. */
final class CapacityBench {
  private static final int WORKSPACES = 1000;
  private static final int WATCHERS_EACH = 10;
  private static final int STEADY_WRITES_A_SECOND = 100;

  /** As many moves as can be under way with none refused, so that every commit is a full one. */
  private static final int MAX_CALLS = 2000;

  /** Enough moves under way to keep a workspace busy, without a long queue of its own. */
  private static final int BUSY_CALLS = 512;

  /** Refusing is other code than moving, at both ends, and Java has to compile it too. */
  private static final Duration OVERLOAD_WARM_UP = Duration.ofSeconds(30);

  private final Product product;
  private final Plan plan;
  private final BigBoard board;

  CapacityBench(Product product, Plan plan) throws SQLException {
    this.product = product;
    this.plan = plan;
    board = new BigBoard(product, BigBoard.DEFAULT_CARDS);
  }

  /** A workspace with a card, and watchers who all see each move of it. */
  private final class Tenant {
    private final Boardwire wire;
    private final List<Lane> lanes;
    private final String cardId;
    private final Map<String, CountdownToAll> underWay = new ConcurrentHashMap<>();
    private int moves;

    private record CountdownToAll(AtomicInteger left, CompletableFuture<Void> seen) {}

    Tenant(int number) {
      Workspace.Builder draft =
          Workspace.newBuilder().setSlug("tenant-" + number).setName("Tenant");
      wire =
          product.connect(
              product
                  .admin()
                  .workspaces()
                  .create(CreateWorkspaceRequest.newBuilder().setWorkspace(draft).build())
                  .getAdminToken());
      String boardId = wire.boards().list().iterator().next().getId();
      lanes = wire.lanes().list(boardId).toList();
      cardId = wire.cards().create(lanes.get(0).getId(), "Card").getId();
      Stream.generate(
              () ->
                  wire.feed()
                      .watchAsync(WatchRequest.newBuilder().setBoardId(boardId).build(), this::see))
          .limit(WATCHERS_EACH)
          .toList()
          .forEach(CompletableFuture::join);
    }

    private void see(Change change) {
      CountdownToAll move =
          requireNonNull(underWay.get(change.getRequestId()), "A change came twice");
      if (move.left().decrementAndGet() == 0) {
        underWay.remove(change.getRequestId());
        move.seen().complete(null);
      }
    }

    /** It is done once it has been acknowledged, and every watcher has it. */
    CompletableFuture<?> move() {
      String requestId = UUID.randomUUID().toString();
      CountdownToAll move =
          new CountdownToAll(new AtomicInteger(WATCHERS_EACH), new CompletableFuture<>());
      underWay.put(requestId, move);
      return wire.cards()
          .moveAsync(
              MoveCardRequest.newBuilder()
                  .setRequestId(requestId)
                  .setCardId(cardId)
                  .setLaneId(lanes.get(++moves % lanes.size()).getId())
                  .build())
          .thenCompose(moved -> move.seen().orTimeout(1, TimeUnit.MINUTES));
    }
  }

  List<Row> run() throws Exception {
    List<Boardwire> clients =
        Stream.generate(product::connectWithNoRetries).limit(Movers.CLIENTS).toList();
    List<Tenant> tenants = new ArrayList<>(List.of(new Tenant(0)));
    try {
      IntFunction<CompletableFuture<?>> move =
          number -> clients.get(number % clients.size()).cards().moveAsync(board.randomMove());
      System.err.println("Warming up card moves");
      saturate(move, MAX_CALLS, plan.warmUp(Movers.WARM_UP));
      List<Row> rows = new ArrayList<>(overload(move));
      rows.add(besideABusyOne(tenants.get(0), move));

      System.err.println("Adding 1,000 workspaces and 10,000 watchers");
      IntStream.range(1, WORKSPACES).mapToObj(Tenant::new).forEach(tenants::add);
      OpenLoop.run(
          STEADY_WRITES_A_SECOND,
          Duration.ofSeconds(WORKSPACES / STEADY_WRITES_A_SECOND),
          number -> tenants.get(number).move());
      rows.add(
          Row.measure(
              "Write to watchers, 1,000 workspaces, p50",
              Row.Figure.P50,
              2.0,
              () ->
                  steady(
                      number ->
                          tenants.get(ThreadLocalRandom.current().nextInt(WORKSPACES)).move()),
              () -> steady(number -> tenants.get(0).move())));
      System.err.println("The server's live heap is " + product.liveHeapMebibytes() + " MiB");
      return rows;
    } finally {
      clients.forEach(Boardwire::close);
      tenants.forEach(tenant -> tenant.wire.close());
    }
  }

  private Sample steady(IntFunction<CompletableFuture<?>> work) {
    return OpenLoop.run(STEADY_WRITES_A_SECOND, plan.round(), work).done();
  }

  @CanIgnoreReturnValue
  private static Sample saturate(IntFunction<CompletableFuture<?>> move, int calls, Duration time) {
    long start = System.nanoTime();
    return Sample.of(
        ClosedLoop.run(IntStream.range(0, calls).boxed().toList(), time, move::apply),
        System.nanoTime() - start);
  }

  /** The baseline is the same server at the most that it carries with nothing refused. */
  private List<Row> overload(IntFunction<CompletableFuture<?>> move) throws Exception {
    Deque<OpenLoop.Result> rounds = new ArrayDeque<>();
    OpenLoop.run(
        2 * saturate(move, MAX_CALLS, plan.round()).perSecond(),
        plan.warmUp(OVERLOAD_WARM_UP),
        move);
    Row kept =
        Row.measureRounds(
            "Moves a second at twice the load",
            Row.Figure.RATE,
            0.8,
            () -> {
              Sample most = saturate(move, MAX_CALLS, plan.round());
              rounds.add(OpenLoop.run(2 * most.perSecond(), plan.round(), move));
              return new Row.Round(rounds.getLast().done(), most);
            });
    board.checkWhole(product.admin().boards().load(board.id()));
    return List.of(
        kept,
        Row.measureRounds(
            "A refusal then, beside a move, p50",
            Row.Figure.P50,
            0.25,
            () -> {
              OpenLoop.Result round = rounds.remove();
              BenchException.check(
                  round.refused().perSecond() > 0, "nothing was refused at twice the load");
              return new Row.Round(round.refused(), round.done());
            }));
  }

  /** If the quiet workspace shared the busy one's queue, it would wait as long. */
  private Row besideABusyOne(Tenant quiet, IntFunction<CompletableFuture<?>> move)
      throws Exception {
    return Row.measureRounds(
        "A quiet workspace beside a busy one, p50",
        Row.Figure.P50,
        0.5,
        () -> {
          CompletableFuture<Sample> busy =
              CompletableFuture.supplyAsync(
                  () -> saturate(move, BUSY_CALLS, plan.round()), task -> new Thread(task).start());
          return new Row.Round(steady(number -> quiet.move()), busy.join());
        });
  }
}
