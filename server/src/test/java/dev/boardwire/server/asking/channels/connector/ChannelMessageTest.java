package dev.boardwire.server.asking.channels.connector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.v1.Session;
import org.junit.jupiter.api.Test;

class ChannelMessageTest {
  private static final ChannelMessage.Destination ANA =
      new ChannelMessage.Destination("ana", "ana@example.com", "Ana");

  private static ChannelMessage from(String asker, boolean isNotice) {
    Session session = Session.newBuilder().setId("session").setIsNotice(isNotice).build();
    return new ChannelMessage(
        "id", session, ANA, asker, "Deploy?", "", new ChannelMessage.ReplyOptions("page", "", ""));
  }

  @Test
  void headingForAGroupSaysWhomItIsForWithOrWithoutAnAsker() {
    assertThat(from("Ben", false).headingWithNames()).isEqualTo("Ben asks Ana");
    assertThat(from("", false).headingWithNames()).isEqualTo("A question for Ana");
    assertThat(from("Ben", true).headingWithNames()).isEqualTo("A notice for Ana");
    assertThat(ChannelMessage.probe(ANA, "Ben", "").headingWithNames()).isEqualTo("Boardwire");
  }
}
