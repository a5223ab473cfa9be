package dev.boardwire.server.platform;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class TextsTest {
  @Test
  void causeIsTheDeepestThatSaysAnything() {
    Throwable cut =
        new IllegalStateException(
            "SQL [select 1]",
            new SQLException("An I/O error occurred\nDetail: more", new EOFException()));

    assertThat(Texts.causeOf(cut)).isEqualTo("An I/O error occurred");
    assertThat(Texts.causeOf(new EOFException())).isEqualTo("EOFException");
  }
}
