package dev.boardwire.server.platform;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class IdsTest {
  @Test
  void uuidsAreTheTextsThatTheirExpressionMatches() {
    String id = "0193a7c4-5e6f-7b8d-9a0b-1c2d3e4f5a6b";
    assertThat(Ids.isUuid(id)).isTrue();
    for (int index = 0; index < id.length(); index++) {
      for (String other : new String[] {"", "00", "-", "/", ":", "`", "f", "g", "A", "٣"}) {
        String text = id.substring(0, index) + other + id.substring(index + 1);
        assertThat(Ids.isUuid(text)).as(text).isEqualTo(text.matches(Ids.EXPRESSION));
      }
    }
  }
}
