package dev.boardwire.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Message;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardServiceGrpc;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ClaimServiceGrpc;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.DataFolders;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.ListCardsResponse;
import dev.boardwire.v1.SignIn;
import io.grpc.BindableService;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.ServerInterceptors;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.grpc.testing.TestUtils;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CallsTest {
  private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
  private final List<Message> requests = new CopyOnWriteArrayList<>();
  private final List<Deadline> deadlines = new CopyOnWriteArrayList<>();
  private final List<Context> contexts = new CopyOnWriteArrayList<>();
  private final AtomicReference<Metadata> headers = new AtomicReference<>();

  private final BindableService cards =
      new CardServiceGrpc.CardServiceImplBase() {
        @Override
        public void createCard(
            CreateCardRequest request, StreamObserver<CreateCardResponse> responses) {
          requests.add(request);
          deadlines.add(Context.current().getDeadline());
          contexts.add(Context.current());
          if (!failures.isEmpty()) {
            responses.onError(failures.remove());
          } else if (!request.getCard().getTitle().equals("Never answered")) {
            responses.onNext(CreateCardResponse.newBuilder().setCard(request.getCard()).build());
            responses.onCompleted();
          }
        }

        @Override
        public void listCards(
            ListCardsRequest request, StreamObserver<ListCardsResponse> responses) {
          requests.add(request);
          var page = ListCardsResponse.newBuilder();
          switch (request.getPageToken()) {
            case "" -> page.addCards(Card.newBuilder().setNumber(1)).setNextPageToken("empty");
            case "empty" -> page.setNextPageToken("last");
            default -> page.addCards(Card.newBuilder().setNumber(2));
          }
          responses.onNext(page.build());
          responses.onCompleted();
        }
      };

  private final Loopback server =
      new Loopback(
          () ->
              ServerInterceptors.intercept(
                  cards, TestUtils.recordRequestHeadersInterceptor(headers)));
  private final Boardwire client = server.connect(options -> options.token("secret\n"));

  @AfterEach
  void stop() {
    server.close();
  }

  private String authorization() {
    return headers.get().get(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER));
  }

  @Test
  void retriesWithOneRequestIdAndOneDeadlineAndMakesAnotherIdForTheNextWrite() {
    failures.add(Status.UNAVAILABLE.asException());
    failures.add(Loopback.refusal(Status.Code.RESOURCE_EXHAUSTED, "OVERLOADED"));

    client.cards().create("lane", "Card");

    assertThat(requests).hasSize(3).containsOnly(requests.get(0));
    assertThat(((CreateCardRequest) requests.get(0)).getRequestId()).isNotEmpty();
    assertThat(deadlines)
        .allMatch(deadline -> deadline.isBefore(Deadline.after(31, TimeUnit.SECONDS)));
    assertThat(authorization()).isEqualTo("Bearer secret");
    client.cards().create("lane", "Card");
    assertThat(requests.get(3)).isNotEqualTo(requests.get(0));
  }

  @Test
  void blockingCallThrowsWithTheStackOfItsCaller() {
    failures.add(Loopback.refusal(Status.Code.NOT_FOUND, "NOT_FOUND"));

    assertThat(catchThrowable(() -> client.cards().create("lane", "Card")).getStackTrace())
        .extracting(StackTraceElement::getMethodName)
        .contains("blockingCallThrowsWithTheStackOfItsCaller");
  }

  @ParameterizedTest
  @CsvSource({
    "ABORTED, STALE_VERSION, StaleVersion",
    "FAILED_PRECONDITION, LANE_FULL, LaneFull",
    "NOT_FOUND, NOT_FOUND, NotFound",
    "UNAUTHENTICATED, TOKEN_EXPIRED, Unauthenticated",
    "INVALID_ARGUMENT, LIMIT_EXCEEDED, InvalidRequest",
    "INTERNAL, INTERNAL, BoardwireException",
    "FAILED_PRECONDITION, OF_A_NEWER_SERVER, BoardwireException"
  })
  void refusalIsTypedByItsReasonAndNotRetried(Status.Code code, String reason, String type) {
    failures.add(Loopback.refusal(code, reason));

    Throwable failure =
        catchThrowable(
                () -> client.cards().createAsync(CreateCardRequest.getDefaultInstance()).join())
            .getCause();

    assertThat(failure.getClass().getSimpleName()).isEqualTo(type);
    assertThat(((BoardwireException) failure).code()).isEqualTo(code);
    assertThat(requests).hasSize(1);
  }

  @Test
  void callThatIsNeverAnsweredEndsAtItsDeadline() {
    Boardwire impatient = server.connect(options -> options.deadline(Duration.ofMillis(300)));

    assertThatThrownBy(() -> impatient.cards().create("lane", "Never answered"))
        .isInstanceOf(BoardwireException.Unavailable.class)
        .hasMessageContaining("did not answer in time")
        .satisfies(
            failure ->
                assertThat(((BoardwireException.Unavailable) failure).uncertainRequestId())
                    .isPresent());
  }

  @Test
  void goesOnFromANodeThatTakesTheConnectionAndSaysNothing() throws IOException {
    try (ServerSocket frozen = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
      Boardwire either =
          server.connect(
              options -> options.url("127.0.0.1:" + frozen.getLocalPort() + "," + server.url()));

      assertThat(either.cards().create("lane", "Card").getTitle()).isEqualTo("Card");
    }
  }

  @Test
  void callDoesNotEndWithTheContextThatItIsMadeIn() throws Exception {
    Context.CancellableContext finished = Context.current().withCancellation();
    finished.close();

    assertThat(finished.call(() -> client.cards().list("lane").toList())).hasSize(2);
    assertThat(
            finished
                .call(
                    () ->
                        server
                            .connect(options -> options.retryFor(Duration.ZERO))
                            .cards()
                            .create("lane", "Card"))
                .getTitle())
        .isEqualTo("Card");
  }

  @Test
  void storeThatFailsDuringARefreshFailsTheCall() {
    failures.add(Loopback.refusal(Status.Code.UNAUTHENTICATED, "TOKEN_EXPIRED"));
    Queue<SignIn> once =
        new ArrayDeque<>(List.of(SignIn.newBuilder().setRefreshToken("refresh").build()));
    SignInStore broken =
        new SignInStore() {
          @Override
          public SignIn load() {
            return once.remove();
          }

          @Override
          public void save(SignIn tokens) {}
        };

    assertThatThrownBy(
            () -> server.connect(options -> options.signIn(broken)).cards().create("lane", "Card"))
        .isInstanceOf(NoSuchElementException.class);
  }

  @Test
  void goesOnToTheNextNodeAndOtherwiseSaysWhichIsOutOfReach() {
    String deadUrl;
    try (Loopback dead = new Loopback()) {
      deadUrl = dead.url();
    }

    assertThat(
            server
                .connect(options -> options.url(deadUrl + ", " + server.url()))
                .cards()
                .create("lane", "Card")
                .getTitle())
        .isEqualTo("Card");
    assertThatThrownBy(
            () ->
                server
                    .connect(options -> options.url(deadUrl).retryFor(Duration.ZERO))
                    .cards()
                    .create("lane", "Card"))
        .hasMessage(
            "Cannot reach a Boardwire server at "
                + deadUrl.substring("grpc://".length())
                + " (Connection refused)");
  }

  @Test
  void listFetchesEachPageOnlyWhenItIsReached() {
    Listing<Card> listing = client.cards().list("lane");

    assertThat(listing.iterator().next().getNumber()).isEqualTo(1);
    assertThat(requests).hasSize(1);
    assertThat(listing.toList()).extracting(Card::getNumber).containsExactly(1, 2);
  }

  @Test
  void closedClientFailsAtOnce() {
    client.close();

    assertThatThrownBy(() -> client.cards().create("lane", "Card"))
        .hasMessage("The client has been closed");
  }

  @Test
  void findsALocalServerByItsFolderAndVariablesOverrideThat(@TempDir Path folder)
      throws IOException {
    Files.writeString(folder.resolve(DataFolders.SERVER_URL), server.url() + "\n");
    Files.writeString(folder.resolve(DataFolders.ADMIN_TOKEN), "from-the-file\n");

    server
        .connect(
            options -> Boardwire.builder().environment(Map.of("BOARDWIRE_DATA", folder.toString())))
        .cards()
        .create("lane", "Card");
    assertThat(authorization()).isEqualTo("Bearer from-the-file");

    server
        .connect(
            options ->
                options.environment(
                    Map.of("BOARDWIRE_DATA", folder.toString(), "BOARDWIRE_TOKEN", "given")))
        .cards()
        .create("lane", "Card");
    assertThat(authorization()).isEqualTo("Bearer given");

    // This address reaches the same loopback server, and is not one that the client knows as its
    // own machine.
    Files.writeString(folder.resolve(DataFolders.SERVER_URL), "grpc://127.0.0.1:1\n");
    server
        .connect(
            options ->
                options
                    .environment(Map.of("BOARDWIRE_DATA", folder.toString()))
                    .url(server.url().replace("127.0.0.1", "[::ffff:127.0.0.1]")))
        .cards()
        .create("lane", "Card");
    assertThat(authorization()).as("the local token, for another machine").isNull();
  }

  @Test
  void everyUnaryRpcHasABlockingAndAnAsynchronousMethod() {
    Map<String, Set<String>> resultsByRequest = new HashMap<>();
    Stream.of(Boardwire.class.getMethods())
        .flatMap(area -> Stream.of(area.getReturnType().getMethods()))
        .filter(method -> method.getParameterCount() == 1)
        .forEach(
            method ->
                resultsByRequest
                    .computeIfAbsent(
                        method.getParameterTypes()[0].getSimpleName(), key -> new HashSet<>())
                    .add(method.getReturnType().getSimpleName()));

    assertThat(
            GenericClient.services().stream()
                .flatMap(service -> service.getMethods().stream())
                .filter(rpc -> !rpc.isServerStreaming()))
        .isNotEmpty()
        .allSatisfy(
            rpc ->
                assertThat(resultsByRequest.get(rpc.getInputType().getName()))
                    .contains(rpc.getOutputType().getName(), "CompletableFuture"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void cancellingAFutureEndsTheTryUnderWayAndStopsTheRetries(boolean isRetried) {
    if (isRetried) {
      failures.addAll(Collections.nCopies(100, Status.UNAVAILABLE.asException()));
    }
    CompletableFuture<?> call =
        client
            .cards()
            .createAsync(
                CreateCardRequest.newBuilder()
                    .setCard(Card.newBuilder().setTitle("Never answered"))
                    .build());
    await().pollInterval(Duration.ofMillis(5)).until(() -> !contexts.isEmpty());

    call.cancel(false);

    int sent = requests.size();
    // One try may have been on its way. Left alone, three more would follow within this time.
    await().during(Duration.ofMillis(900)).until(() -> requests.size() <= sent + 1);
    await().until(() -> contexts.stream().allMatch(Context::isCancelled));
  }

  @Test
  void cancellingWorkInTheBackgroundEndsItsCall() {
    CompletableFuture<Context> arrived = new CompletableFuture<>();
    BindableService claims =
        new ClaimServiceGrpc.ClaimServiceImplBase() {
          @Override
          public void claimCard(
              ClaimCardRequest request, StreamObserver<ClaimCardResponse> responses) {
            arrived.complete(Context.current());
          }
        };
    try (Loopback silent = new Loopback(claims)) {
      CompletableFuture<?> claim =
          silent
              .connect(options -> options)
              .claims()
              .nextAsync(ClaimCardRequest.getDefaultInstance(), Duration.ofMinutes(5));
      Context call = arrived.join();

      claim.cancel(false);

      await().until(call::isCancelled);
    }
  }
}
