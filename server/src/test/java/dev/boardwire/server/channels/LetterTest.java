package dev.boardwire.server.channels;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.v1.Session;
import org.junit.jupiter.api.Test;

class LetterTest {
  private static final Letter.To ANA = new Letter.To("ana", "ana@example.com", "Ana");

  private static Letter from(String asker, boolean isNotice) {
    Session session = Session.newBuilder().setId("session").setIsNotice(isNotice).build();
    return new Letter("id", session, ANA, asker, "Deploy?", "", new Letter.Ways("page", "", ""));
  }

  @Test
  void headingForAGroupSaysWhomItIsForWithOrWithoutAnAsker() {
    assertThat(from("Ben", false).headingWithNames()).isEqualTo("Ben asks Ana");
    assertThat(from("", false).headingWithNames()).isEqualTo("A question for Ana");
    assertThat(from("Ben", true).headingWithNames()).isEqualTo("A notice for Ana");
    assertThat(Letter.probe(ANA, "Ben", "").headingWithNames()).isEqualTo("Boardwire");
  }
}
