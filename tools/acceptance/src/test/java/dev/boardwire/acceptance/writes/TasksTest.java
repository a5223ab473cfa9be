package dev.boardwire.acceptance.writes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.tasks.PendingTasks;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.testkit.TestClock;
import dev.boardwire.testkit.TestDatabase;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Two runners on one database, as two nodes have. */
class TasksTest {
  private static final String KIND = "test";

  private final TestClock clock = new TestClock(Instant.parse("2027-01-31T12:00:00Z"));
  private final TestDatabase empty = new TestDatabase();
  private final Database database =
      Database.open(DatabaseAddress.parse(empty.url()), Clock.systemUTC());
  private final List<TaskRunner> runners =
      List.of(
          new TaskRunner(database, clock, () -> true), new TaskRunner(database, clock, () -> true));
  private final List<Task> runs = new CopyOnWriteArrayList<>();
  private final CountDownLatch gate = new CountDownLatch(1);

  @AfterEach
  void stop() {
    gate.countDown();
    runners.forEach(TaskRunner::close);
    database.close();
    empty.close();
  }

  private void start(Consumer<Task> work) {
    TaskHandler handler =
        new TaskHandler() {
          @Override
          public String kind() {
            return KIND;
          }

          @Override
          public int concurrency() {
            return 4;
          }

          @Override
          public Optional<Duration> run(Task task) {
            runs.add(task);
            work.accept(task);
            return Optional.empty();
          }
        };
    runners.forEach(runner -> runner.start(List.of(handler)));
  }

  private void schedule(String key, Duration delay) {
    PendingTasks schedule = new PendingTasks();
    schedule.set(new Task(Ids.NONE, KIND, key), clock.instant().plus(delay));
    database.write(
        connection -> {
          Pipeline pipeline = new Pipeline(connection);
          schedule.writeTo(pipeline);
          pipeline.add("commit").run();
          return key;
        });
  }

  private void awaitWaiting(int count, String condition) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> database.sql().fetchCount(DSL.table("tasks"), DSL.condition(condition)) == count);
  }

  @Test
  void eachTaskRunsOnceAndNotBeforeItIsDue() {
    IntStream.range(0, 200).forEach(number -> schedule("now " + number, Duration.ZERO));
    schedule("later", Duration.ofSeconds(1));

    start(task -> {});

    awaitWaiting(1, "true");
    assertThat(runs)
        .extracting(Task::key)
        .hasSize(200)
        .doesNotHaveDuplicates()
        .doesNotContain("later");
    clock.advance(Duration.ofSeconds(1));
    awaitWaiting(0, "true");
    assertThat(runs).hasSize(201);
  }

  @Test
  void workIsUnfinishedWhileItRunsButNotBeforeItIsDue() {
    Supplier<List<String>> unfinished =
        () -> runners.stream().flatMap(runner -> runner.unfinishedKinds().stream()).toList();
    schedule("first", Duration.ZERO);
    schedule("later", Duration.ofSeconds(1));
    start(task -> Streams.pass(gate));
    await().until(() -> runs.size() == 1);
    assertThat(unfinished.get()).containsExactly(KIND);

    gate.countDown();

    await().until(unfinished::get, List::isEmpty);
    assertThat(runs).extracting(Task::key).containsExactly("first");
  }

  @Test
  void taskWhoseHolderHangsIsClaimedAgainWhenTheLeaseEnds() {
    schedule("stuck", Duration.ZERO);
    start(
        task -> {
          if (task.attempts() == 1) {
            Streams.pass(gate);
          }
        });
    await().until(() -> runs.size() == 1);

    clock.advance(Duration.ofMinutes(1));

    awaitWaiting(0, "true");
    assertThat(runs).extracting(Task::attempts).containsExactly(1, 2);
  }

  @Test
  void failedTaskIsTriedAgainAfterAPause() {
    schedule("flaky", Duration.ZERO);
    start(
        task -> {
          if (task.attempts() == 1) {
            throw Refusal.unavailable("Not yet");
          }
        });
    awaitWaiting(1, "attempts = 1 and lease_id is null");

    clock.advance(Duration.ofSeconds(2));

    awaitWaiting(0, "true");
    assertThat(runs).extracting(Task::attempts).containsExactly(1, 2);
  }

  @Test
  void taskThatIsScheduledAnewWhileItRunsIsNotLost() {
    schedule("again", Duration.ZERO);
    start(task -> schedule("again", Duration.ofHours(1)));
    await().until(() -> runs.size() == 1);

    runners.forEach(TaskRunner::close);

    awaitWaiting(1, "attempts = 0 and lease_id is null");
  }
}
