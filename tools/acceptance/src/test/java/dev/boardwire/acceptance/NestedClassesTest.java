package dev.boardwire.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class NestedClassesTest {
  @RegisterExtension static final TestServer server = new TestServer();
  private static TestBoard board;

  @BeforeAll
  static void addBoard() {
    board = server.newBoard("Todo");
  }

  private static void assertSharesTheServer() {
    assertThat(new StoredData(server).ask("select id from boards")).contains(board.id());
    assertThat(board.titlesIn("Todo")).isEmpty();
  }

  @Nested
  class First {
    @Test
    void sharesTheOuterServer() {
      assertSharesTheServer();
    }
  }

  @Nested
  class Second {
    @Test
    void sharesTheOuterServer() {
      assertSharesTheServer();
    }
  }
}
