package dev.boardwire.acceptance.writes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Empty;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Masks;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.RightsCache;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.LogOutRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.UpdateMemberRequest;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds one commit up in the database, so that a test decides what is applied ahead of it. */
class SpeculativeBatchTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final TestMember admin = server.newWorkspace();
  private final Caller caller = Caller.system(admin.client().workspaces().get().getId());
  private final Queue<Runnable> betweenCommits = new ConcurrentLinkedQueue<>();
  private final Database database =
      Database.open(DatabaseAddress.parse(server.database().url()), server.clock());
  private final WriteExecutor writer =
      new WriteExecutor(
          database,
          new RightsCache(),
          Reaction.NONE,
          (context, events) -> {},
          (context, row) -> false,
          server.clock(),
          (workspaceId, entries, hasDueTask) ->
              Optional.ofNullable(betweenCommits.poll()).ifPresent(Runnable::run));
  private final AtomicInteger runs = new AtomicInteger();
  private Connection blocker;

  @BeforeEach
  void writeUndisturbedAndThenBlock() throws SQLException {
    for (int count = 0; count < 20; count++) {
      submit("request " + count, change -> change.get(AccessStores.MEMBER, admin.id())).join();
    }
    blocker = server.database().connect();
    blocker.setAutoCommit(false);
    try (Statement statement = blocker.createStatement()) {
      statement.execute("lock table members in share mode");
    }
  }

  @AfterEach
  void stop() throws SQLException {
    blocker.close();
    writer.close();
    database.close();
  }

  private CompletableFuture<Empty> submit(String requestId, Consumer<WriteContext> command) {
    return writer.submit(
        caller,
        LogOutRequest.newBuilder().setRequestId(requestId).build(),
        change -> {
          command.accept(change);
          return Empty.getDefaultInstance();
        });
  }

  private void appendToName(WriteContext change, String text) {
    Member member = change.get(AccessStores.MEMBER, admin.id());
    change.update(
        AccessStores.MEMBER, "", member.toBuilder().setName(member.getName() + text).build());
  }

  private CompletableFuture<Empty> startBlockedCommit(String text) {
    CompletableFuture<Empty> first = submit("first", change -> appendToName(change, text));
    await().until(new StoredData(server)::isBlocked);
    return first;
  }

  /** Returns once the command has run ahead of the blocked commit, which is then let go. */
  private CompletableFuture<Empty> runAhead(String requestId, Consumer<WriteContext> command)
      throws SQLException {
    CompletableFuture<Empty> second =
        submit(
            requestId,
            change -> {
              runs.incrementAndGet();
              command.accept(change);
            });
    await().until(() -> runs.get() == 1);
    assertThat(second).as("answered before its commit").isNotDone();
    blocker.rollback();
    return second;
  }

  private String name() {
    return admin.client().members().get(admin.id()).getName();
  }

  @Test
  void commandRunsOnceWhileTheGroupBeforeCommitsAndSeesItsChanges() throws SQLException {
    CompletableFuture<Empty> first = startBlockedCommit(" one");

    CompletableFuture.allOf(first, runAhead("second", change -> appendToName(change, " two")))
        .join();

    assertThat(name()).isEqualTo("Admin one two");
    assertThat(runs).hasValue(1);
  }

  @Test
  void commandRunsAgainIfAnotherNodeWritesInBetween() throws SQLException {
    CompletableFuture<Empty> first = startBlockedCommit(" one");
    betweenCommits.add(
        () ->
            admin
                .client()
                .members()
                .update(
                    UpdateMemberRequest.newBuilder()
                        .setMember(admin.member().toBuilder().setName("Other"))
                        .setUpdateMask(Masks.of("name"))
                        .build()));

    CompletableFuture.allOf(first, runAhead("second", change -> appendToName(change, " two")))
        .join();

    assertThat(name()).isEqualTo("Other two");
  }

  @Test
  void commandRunsAgainIfTheRevisionJumpsInBetween() throws SQLException {
    CompletableFuture<Empty> first = startBlockedCommit(" one");
    betweenCommits.add(() -> HistoryRetention.startNewHistory(database.sql(), server.clock()));

    CompletableFuture.allOf(first, runAhead("second", change -> appendToName(change, " two")))
        .join();

    assertThat(admin.client().auth().whoAmI().getRevision()).isGreaterThan(1_000_000_000);
    assertThat(name()).isEqualTo("Admin one two");
  }

  @Test
  void commandKeepsNothingOfAGroupBeforeItThatFails() throws SQLException {
    CompletableFuture<Empty> tooLong = startBlockedCommit("x".repeat(200));

    runAhead("second", change -> appendToName(change, " two")).join();

    assertThat(tooLong).isCompletedExceptionally();
    assertThat(name()).isEqualTo("Admin two");
  }

  @ParameterizedTest
  @CsvSource({"first, false", "request 3, false", "request 3, true"})
  void repeatIsRecognisedWhetherItWouldNowSucceedOrBeRefused(String requestId, boolean isRefused)
      throws SQLException {
    CompletableFuture<Empty> first = startBlockedCommit(" one");

    CompletableFuture.allOf(
            first,
            runAhead(
                requestId,
                change -> {
                  appendToName(change, " again");
                  if (isRefused) {
                    throw Refusal.denied("Not any more");
                  }
                }))
        .join();

    assertThat(name()).isEqualTo("Admin one");
  }

  @Test
  void commandThatNeedsTheDatabaseWaitsForTheLock() throws SQLException {
    CompletableFuture<Empty> first = startBlockedCommit(" one");

    CompletableFuture.allOf(
            first,
            runAhead(
                "second",
                change -> {
                  appendToName(change, " two");
                  appendToName(
                      change,
                      " of "
                          + change.list(AccessStores.MEMBER, DSL.noCondition()).get(0).getName());
                }))
        .join();

    assertThat(name()).isEqualTo("Admin one two of Admin one two");
  }

  @Test
  void commandThatSwallowsTheNeedForTheDatabaseStillWaitsForTheLock() throws SQLException {
    CompletableFuture<Empty> first = startBlockedCommit(" one");

    CompletableFuture.allOf(
            first,
            runAhead(
                "second",
                change -> {
                  String found;
                  try {
                    found = " of " + change.list(AccessStores.MEMBER, DSL.noCondition()).size();
                  } catch (RuntimeException | Error swallowed) {
                    found = " of none";
                  }
                  appendToName(change, found);
                }))
        .join();

    assertThat(name()).isEqualTo("Admin one of 1");
  }
}
