package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Replies;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.SessionState;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/**
 * Sessions that are opened in an inbox and then answered: two durable calls for each one counted.
 */
final class SessionBench {
  private static final int CLIENTS = 32;
  private static final int OTHERS_OPEN = 100_000;
  private static final Duration WARM_UP = Duration.ofSeconds(20);

  private final Product product;
  private final BareSql baseline;
  private final Plan plan;

  SessionBench(Product product, BareSql baseline, Plan plan) {
    this.plan = plan;
    this.product = product;
    this.baseline = baseline;
  }

  Row run() throws Exception {
    Duration round = plan.round();
    List<Boardwire> clients = Stream.generate(product::connect).limit(CLIENTS).toList();
    try {
      System.err.println(Plan.name("Opening # sessions", plan.size(OTHERS_OPEN)));
      OpenSessionRequest question =
          clients
              .get(0)
              .sessions()
              .ask("me", "Deploy 4.2 to production?")
              .choices("approve", "reject")
              .toRequest();
      for (int batch = 0; batch < plan.size(OTHERS_OPEN) / 500; batch++) {
        IntStream.range(0, 500)
            .mapToObj(index -> clients.get(index % CLIENTS).sessions().openAsync(question))
            .toList()
            .forEach(CompletableFuture::join);
      }
      product.database().execute("vacuum analyze");
      System.err.println("Warming up sessions");
      baseline.move(CLIENTS, Duration.ofSeconds(2));
      askAndAnswer(clients, question, plan.warmUp(WARM_UP));
      return Row.measure(
          "Sessions opened and answered a second",
          Row.Figure.RATE,
          0.3,
          () -> askAndAnswer(clients, question, round),
          () -> baseline.move(CLIENTS, round));
    } finally {
      clients.forEach(Boardwire::close);
    }
  }

  @CanIgnoreReturnValue
  private Sample askAndAnswer(List<Boardwire> clients, OpenSessionRequest question, Duration time)
      throws SQLException {
    long before = count(SessionState.SESSION_STATE_ANSWERED);
    long others = count(SessionState.SESSION_STATE_OPEN);
    long start = System.nanoTime();
    Histogram micros =
        ClosedLoop.run(
            clients,
            time,
            client ->
                client
                    .sessions()
                    .openAsync(question)
                    .thenCompose(
                        opened ->
                            client
                                .sessions()
                                .answerAsync(
                                    AnswerSessionRequest.newBuilder()
                                        .setSessionId(opened.getSession().getId())
                                        .setReply(Replies.text("Approve"))
                                        .build()))
                    .thenAccept(
                        answered ->
                            BenchException.check(
                                answered.getSession().getDecision().equals("approve"),
                                "a session has the wrong answer")));
    Sample sample = Sample.of(micros, System.nanoTime() - start);
    BenchException.check(
        count(SessionState.SESSION_STATE_ANSWERED) - before == micros.getTotalCount(),
        "the answers and the answered sessions differ in number");
    BenchException.check(
        others >= plan.size(OTHERS_OPEN) && count(SessionState.SESSION_STATE_OPEN) == others,
        "the other sessions have not stayed open");
    return sample;
  }

  private long count(SessionState state) throws SQLException {
    return Long.parseLong(
        product.database().ask("select count(*) from sessions where state = " + state.getNumber()));
  }
}
