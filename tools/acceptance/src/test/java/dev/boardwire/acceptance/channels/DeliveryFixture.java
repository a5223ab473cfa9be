package dev.boardwire.acceptance.channels;

import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.Answer;
import dev.boardwire.client.ChannelClient;
import dev.boardwire.client.Question;
import dev.boardwire.client.SessionClient;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ListChannelsRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What tests of channels start with: a server, a channel's id, and a service to stand behind it.
 */
abstract class DeliveryFixture {
  /** Markup of each service, and the start of another mail header. */
  static final String HOSTILE =
      "<!channel> <b>R&D</b> [pay](http://example.com) {{DATE(2026-01-01T00:00:00Z)}}\r\nBcc: eve@example.com";

  @RegisterExtension static final TestServer server = new TestServer();

  private static final AtomicInteger channelCount = new AtomicInteger();

  final String channelId = "channel-" + channelCount.incrementAndGet();
  final Endpoint service = new Endpoint();
  final ChannelClient channels = server.client().channels();
  final SessionClient sessions = server.client().sessions();

  @AfterEach
  void stopService() {
    // Or their retries would go to ports that another test may have by then.
    channels
        .list(ListChannelsRequest.getDefaultInstance())
        .toList()
        .forEach(channel -> channels.delete(channel.getId()));
    service.close();
  }

  Channel.Builder channel() {
    return Channel.newBuilder().setId(channelId);
  }

  static void restart(String... flags) {
    server.node().stop();
    server.node().start(flags);
  }

  static TestMember person(String name) {
    return server.newPerson(name, WORKSPACE_ROLE_MEMBER);
  }

  Question ask(String subject) {
    return sessions.ask(subject, "Deploy?").on(channelId);
  }

  Question approval(String subject) {
    return ask(subject).choices("approve", "reject");
  }

  static Timeline timelineOf(Session session) {
    return Timeline.of(server, session);
  }

  boolean isOpen(Session session) {
    return sessions.get(session.getId()).getState() == SessionState.SESSION_STATE_OPEN;
  }

  /** Returns the reason of a session that must fail. */
  static String failureOf(Question question) {
    Answer answer = question.await();
    assertThat(answer.state()).isEqualTo(SessionState.SESSION_STATE_FAILED);
    return answer.session().getReason();
  }

  /** Returns how long from now the channel's one waiting delivery is due. */
  Duration pauseBeforeRetry() {
    List<String> due =
        new StoredData(server)
            .ask(
                "select (extract(epoch from due_time) * 1000)::bigint from tasks where queue like ?",
                "% " + channelId);
    assertThat(due).hasSize(1);
    return Duration.between(
        server.clock().instant(), Instant.ofEpochMilli(Long.parseLong(due.get(0))));
  }

  /** Opens each link in a message as a mail scanner would, and returns the links. */
  static List<String> scanLinks(String message) {
    List<String> links =
        Pattern.compile(Pattern.quote(server.node().httpUrl()) + "[^\\s\"]+")
            .matcher(message)
            .results()
            .map(link -> link.group().replace("&#x3D;", "="))
            .distinct()
            .toList();
    assertThat(links).isNotEmpty();
    for (String link : links) {
      assertThat(List.of(Http.send("HEAD", link, "").status(), Http.get(link).status()))
          .as(link)
          .containsOnly(link.contains("/reply/") ? 200 : 405);
    }
    return links;
  }

  void assertNeverShown(String... secrets) {
    String visible = channels.get(channelId) + Streams.history(server.client()).toString();
    for (String secret : secrets) {
      assertThat(visible).doesNotContain(secret);
      assertThat(new StoredData(server).tablesWith(secret)).isEmpty();
    }
  }
}
