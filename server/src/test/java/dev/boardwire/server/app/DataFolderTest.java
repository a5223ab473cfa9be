package dev.boardwire.server.app;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataFolderTest {
  @Test
  void aFolderThatCannotBeMadeIsRefusedWithTheCauseInWords(@TempDir Path parent)
      throws IOException {
    Path file = Files.createFile(parent.resolve("data"));

    assertThatThrownBy(() -> DataFolder.open(file))
        .hasMessage(
            "The data folder %s cannot be written (A file is in the way). Set BOARDWIRE_DATA to one that can.",
            file);
    assertThatThrownBy(() -> DataFolder.open(file.resolve("inner")))
        .hasMessageContaining("cannot be written (")
        .hasMessageNotContaining("Exception");
  }
}
