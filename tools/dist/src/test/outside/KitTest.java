package com.example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.boardwire.client.Replies;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.SessionState;
import java.sql.Connection;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A user's test, in a project that has nothing but the test kit. */
class KitTest {
  @RegisterExtension static final TestServer server = new TestServer();

  record Count(int items) {}

  @Test
  void formIsAnsweredAndTheClockExpiresAQuestion() {
    var sessions = server.client().sessions();
    var form = sessions.ask("me", "How many?").id("count").form(Count.class, new Count(1));
    sessions.answer(form.open().getId(), Replies.json("{\"items\": 3}"));
    var late = sessions.ask("me", "Now?").expiresIn(Duration.ofHours(1)).open();
    server.clock().advance(Duration.ofHours(2));

    assertEquals(new Count(3), form.await());
    assertEquals(SessionState.SESSION_STATE_EXPIRED, sessions.await(late).state());
    assertThrows(ClassNotFoundException.class, () -> Class.forName("org.jooq.DSLContext"));
  }

  /** It is meant to fail, so that its report can be read. */
  @Test
  void serverFails() throws Exception {
    try (Connection database = server.database().connect()) {
      database.createStatement().execute("alter table labels rename to gone");
      try {
        server.client().labels().list(server.newBoard().id()).toList();
      } finally {
        database.createStatement().execute("alter table gone rename to labels");
      }
    }
  }
}
