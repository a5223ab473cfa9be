package dev.boardwire.acceptance.sessions;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_SETTLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_ANSWERED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_EXPIRED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.Answer;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Question;
import dev.boardwire.client.SessionClient;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DeadlinesTest extends SessionFixture {
  private static final Duration HOUR = Duration.ofHours(1);

  @Test
  void expiresAtItsDeadlineWithADefaultThatIsMarkedAsSuch() {
    Session later = ask(ben).expiresIn(HOUR.plusSeconds(1)).open();
    Session session = approval(ana).expiresIn(HOUR, "REJECT").open();

    advance(HOUR);

    Answer answer = sessions.await(session);
    assertThat(answer.state()).isEqualTo(SESSION_STATE_EXPIRED);
    assertThat(answer.text()).contains("reject");
    assertThat(answer.isDefault()).isTrue();
    assertThat(answer.isAnswered()).isFalse();
    assertThat(inboxOf(ana)).isEmpty();
    assertThat(stateOf(later)).isEqualTo(SESSION_STATE_OPEN);
    advance(Duration.ofSeconds(1));
    assertThat(sessions.await(later).session().hasAnswer()).isFalse();
  }

  @Test
  void deadlinesThatPassedWhileTheServerWasDownFireAtItsStart() {
    Concurrently.run(
        10, thread -> Stream.generate(() -> ask(ana).expiresIn(HOUR).open()).limit(45).toList());

    server.node().stop();
    advance(HOUR.multipliedBy(2));
    server.node().start();

    // Listing reads what is stored, and expires nothing itself.
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(sessions.list())
                    .hasSize(450)
                    .allMatch(session -> session.getState() == SESSION_STATE_EXPIRED));
  }

  @Test
  void stepsRemindAndEscalateInOrderAndTheFirstAskedCanStillAnswer() {
    Session session =
        ask(ana).remindAfter(HOUR).escalateAfter(HOUR.multipliedBy(2), ben.id()).open();
    Timeline timeline = Timeline.of(server, session);

    advance(HOUR);
    timeline.awaitFirst("REMINDED");
    assertThat(ana.awaitQuestion().getNote()).startsWith("Reminder");
    assertRefused(ERROR_REASON_NOT_FOUND, () -> reply(ben, session, "too early"));
    advance(HOUR);
    assertThat(ben.awaitQuestion().getSessionId()).isEqualTo(session.getId());
    reply(ana, session, "here");

    assertThat(timeline.kinds())
        .containsExactly("ASKED", "REMINDED", "ESCALATED", "REPLIED", "SETTLED");
    assertThat(inboxOf(ben)).isEmpty();
  }

  @Test
  void remindersThatAreDueTogetherReachEachOfAHundredPeopleOnce() {
    Question question = ask(ana).expiresIn(HOUR.multipliedBy(30));
    Concurrently.run(9, thread -> Stream.generate(SessionFixture::someone).limit(11).toList())
        .forEach(some -> some.forEach(person -> question.also(person.id())));
    IntStream.rangeClosed(1, 19).forEach(hours -> question.remindAfter(HOUR.multipliedBy(hours)));
    Timeline timeline = Timeline.of(server, question.open());

    advance(HOUR.multipliedBy(19));

    timeline.awaitFirst("REMINDED");
    assertThat(timeline.entries("REMINDED")).hasSize(100);
    assertThatThrownBy(question.escalateAfter(HOUR.multipliedBy(20), ben.id())::open)
        .hasMessageContaining("terms.steps[19]: makes more than 100 recipients");
  }

  @Test
  void formThatIsSentAfterTheDeadlineAndBeforeAnySweepIsExpiredEverywhere() {
    Session session = approval(ana).expiresIn(HOUR).open();
    Session byCall = approval(ben).expiresIn(HOUR).open();
    String link = ana.awaitQuestion().getReplyUrl();
    assertThat(Http.get(link).body()).contains("<form");
    StoredData stored = new StoredData(server);
    stored.ask(
        "update tasks set due_time = due_time + interval '30 days' where kind = 'session deadlines'");

    advance(HOUR);
    assertThat(sessions.list()).allMatch(unswept -> unswept.getState() == SESSION_STATE_OPEN);
    Http.Reply page = Http.submit(link, "reply", "0");

    assertThat(page.status()).isEqualTo(409);
    assertThat(page.body()).contains("came too late", "Expired with no answer");
    assertThat(assertRefused(ERROR_REASON_SESSION_SETTLED, () -> reply(ben, byCall, "approve")))
        .hasMessageContaining("expired");
    for (Session late : List.of(session, byCall)) {
      assertThat(inFeed(asker, late, EVENT_TYPE_SETTLED))
          .extracting(Session::getState)
          .containsExactly(SESSION_STATE_EXPIRED);
      assertThat(stateOf(late)).isEqualTo(SESSION_STATE_EXPIRED);
    }
    stored.ask(
        "update tasks set due_time = due_time - interval '30 days' where kind = 'session deadlines'");
  }

  @Test
  void answersCancelAndExpiryRaceOverTwoNodesAndEachSessionHasOneOutcome() {
    TestNode other = server.addNode();
    Function<TestMember, SessionClient> onOther =
        member ->
            server.connect(options -> options.url(other.url()).token(member.token())).sessions();
    List<List<SessionClient>> racers =
        Stream.of(ana, ben, asker)
            .map(member -> List.of(member.client().sessions(), onOther.apply(member)))
            .toList();
    List<Session> opened =
        IntStream.range(0, 200)
            .mapToObj(
                index ->
                    approval(ana).also(ben.id()).expiresIn(Duration.ofSeconds(index + 1)).open())
            .toList();
    Instant start = server.clock().instant();

    // The clock passes each deadline while that session's three calls are under way.
    List<List<String>> results = new ArrayList<>();
    for (int index = 0; index < opened.size(); index++) {
      int round = index;
      String id = opened.get(round).getId();
      results.add(
          Concurrently.run(
              4,
              racer -> {
                if (racer == 3) {
                  Stream.generate(() -> sessions.get(id)).limit(round % 4).forEach(unused -> {});
                  server.clock().set(start.plusSeconds(round + 1));
                  return "";
                }
                SessionClient client = racers.get(racer).get((round + racer) % 2);
                try {
                  return (racer == 2
                          ? client.cancel(id, "")
                          : client.answer(id, racer == 0 ? "approve" : "reject"))
                      .getState()
                      .name();
                } catch (BoardwireException.SessionSettled lost) {
                  return lost.getMessage();
                }
              }));
    }

    List<Session> finalEvents =
        Streams.events(Streams.history(asker.client())).stream()
            .filter(event -> event.getType() == EVENT_TYPE_SETTLED)
            .map(event -> event.getResource().getSession())
            .toList();
    assertThat(finalEvents).containsExactlyInAnyOrderElementsOf(sessions.list());
    assertThat(finalEvents)
        .hasSize(200)
        .extracting(Session::getState)
        .contains(SESSION_STATE_ANSWERED, SESSION_STATE_CANCELLED, SESSION_STATE_EXPIRED);
    for (int index = 0; index < opened.size(); index++) {
      Session settled = sessions.get(opened.get(index).getId());
      int winner =
          settled.getState() == SESSION_STATE_CANCELLED
              ? 2
              : List.of("approve", "reject").indexOf(settled.getDecision());
      String word =
          settled.getState().name().replace("SESSION_STATE_", "").toLowerCase(Locale.ROOT);
      for (int racer = 0; racer < 3; racer++) {
        assertThat(results.get(index).get(racer))
            .contains(racer == winner ? settled.getState().name() : "already settled: " + word);
      }
    }
    other.stop();
  }
}
