package dev.boardwire.acceptance.sessions;

import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Question;
import dev.boardwire.client.Replies;
import dev.boardwire.client.SessionClient;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What tests of sessions start with: a server, someone who asks, and people to ask. */
abstract class SessionFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  final TestMember asker = someone();
  final TestMember ana = someone();
  final TestMember ben = someone();
  final SessionClient sessions = asker.client().sessions();

  static TestMember someone() {
    return server.newMember(WORKSPACE_ROLE_MEMBER);
  }

  Question ask(TestMember subject) {
    return sessions.ask(subject.id(), "Deploy?");
  }

  Question approval(TestMember subject) {
    return ask(subject).choices("approve", "reject");
  }

  @CanIgnoreReturnValue
  static Session reply(TestMember member, Session session, String text) {
    return member.client().sessions().answer(session.getId(), text);
  }

  @CanIgnoreReturnValue
  static Session replyJson(TestMember member, Session session, String json) {
    return member.client().sessions().answer(session.getId(), Replies.json(json));
  }

  SessionState stateOf(Session session) {
    return sessions.get(session.getId()).getState();
  }

  static List<InboxItem> inboxOf(TestMember member) {
    return member.client().inbox().listItems().toList();
  }

  /** Returns a session as each event of a type has had it, in what a member may see of the feed. */
  static List<Session> inFeed(TestMember member, Session session, EventType type) {
    return Streams.events(Streams.history(member.client())).stream()
        .filter(event -> event.getType() == type)
        .map(event -> event.getResource().getSession())
        .filter(found -> found.getId().equals(session.getId()))
        .toList();
  }

  static void advance(Duration time) {
    server.clock().advance(time);
  }
}
