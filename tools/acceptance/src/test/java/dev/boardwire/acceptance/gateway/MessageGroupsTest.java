package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.acceptance.gateway.MessageFixture.numbered;
import static dev.boardwire.acceptance.gateway.MessageFixture.publishAll;
import static dev.boardwire.acceptance.gateway.MessageFixture.soon;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.jooq.DSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Messages that are committed together. */
class MessageGroupsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private static final String MIXED_COMMITS =
      "select 1 from messages group by xmin::text having count(distinct publisher_id) > 1";
  private static final String KINDS =
      """
      select distinct concat_ws(' ', convert_from(body, 'UTF8')::json ->> 'topic', topic, publisher_id)
      from messages""";

  @Test
  void eachKeepsItsOwnTopicAndPublisherAloneOrInAMixedGroup() throws SQLException {
    List<TestMember> members =
        Stream.generate(() -> server.newMember(WORKSPACE_ROLE_MEMBER)).limit(3).toList();
    for (TestMember member : members) {
      grant(server, member.id(), List.of(member.id()), List.of());
    }
    members.forEach(member -> publishOnOwnTopic(member, 50));

    try (Connection connection = server.database().connect()) {
      DSLContext sql = Sql.on(connection);
      soon()
          .until(
              () -> {
                Concurrently.run(
                    members.size(),
                    index -> {
                      publishOnOwnTopic(members.get(index), 200);
                      return index;
                    });
                return sql.fetch(MIXED_COMMITS).isNotEmpty();
              });

      assertThat(sql.fetch(KINDS).getValues(0, String.class))
          .containsExactlyInAnyOrderElementsOf(
              members.stream().map(TestMember::id).map(id -> id + " " + id + " " + id).toList());
    }
  }

  private static void publishOnOwnTopic(TestMember member, int count) {
    publishAll(member.client(), numbered(member.id(), count));
  }
}
