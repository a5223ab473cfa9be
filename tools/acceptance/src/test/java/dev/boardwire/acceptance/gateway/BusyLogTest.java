package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.acceptance.gateway.MessageFixture.message;
import static dev.boardwire.acceptance.gateway.MessageFixture.newTopic;
import static dev.boardwire.acceptance.gateway.MessageFixture.numbered;
import static dev.boardwire.acceptance.gateway.MessageFixture.stored;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.MessageClient;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.PublishResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A node that has long been a log's only writer guesses its state. Each test proves it wrong. */
class BusyLogTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final String topic = newTopic();
  private final TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
  private final MessageClient messages = member.client().messages();

  BusyLogTest() {
    grant(server, member.id(), List.of(topic, topic + ".busy"), List.of());
  }

  /** Returns the position of the last of more groups than a guess is trusted after. */
  private long publishALongRun() {
    List<PublishResponse> results =
        numbered(topic + ".busy", 110).stream().map(messages::publish).toList();
    return results.get(results.size() - 1).getPosition();
  }

  @Test
  void idIsStillStoredOnce() {
    String message = Http.json("{'id': 7, 'topic': '%s'}", topic);
    long position = messages.publish(message).getPosition();

    publishALongRun();
    PublishResponse repeat = messages.publish(message);
    long last = publishALongRun();
    assertRefused(
        ERROR_REASON_REQUEST_ID_REUSED,
        () -> messages.publish(message.replace("}", ", \"data\": 2}")));

    assertThat(repeat.getDuplicate()).isTrue();
    assertThat(repeat.getPosition()).isEqualTo(position);
    assertThat(last).isEqualTo(position + 220);
    assertThat(stored(server.client(), topic)).containsExactly(message);
  }

  @Test
  void rightsThatAreGivenOrTakenCountAtOnce() {
    publishALongRun();
    grant(server, member.id(), List.of(topic + ".busy"), List.of());
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> messages.publish(topic, "1"));

    publishALongRun();
    grant(server, member.id(), List.of(topic), List.of());
    messages.publish(topic, "2");

    assertThat(stored(server.client(), topic)).containsExactly(message(topic, 2));
  }

  @Test
  void whatAnotherNodeHasStoredKeepsItsPlace() {
    TestNode second = server.addNode();
    String url = second.httpUrl() + "/MESSAGES";
    String bearer = "Bearer " + member.token();

    long last = publishALongRun();
    assertThat(Http.post(url, message(topic, 1), "authorization", bearer).status()).isEqualTo(200);
    assertThat(messages.publish(topic, "2").getPosition()).isEqualTo(last + 2);

    publishALongRun();
    assertThat(Http.post(url, topic + " is not JSON", "authorization", bearer).status())
        .isEqualTo(400);
    messages.publish(topic, "3");
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> messages.publish(topic + ".other", "4"));

    assertThat(stored(server.client(), topic))
        .containsExactly(message(topic, 1), message(topic, 2), message(topic, 3));
    assertThat(server.client().messages().listDeadLetters())
        .extracting(DeadLetter::getContent)
        .contains(topic + " is not JSON", message(topic + ".other", 4));
  }
}
