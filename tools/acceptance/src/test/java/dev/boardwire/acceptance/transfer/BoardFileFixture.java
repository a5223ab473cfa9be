package dev.boardwire.acceptance.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.BoardFormat;
import dev.boardwire.v1.ExportBoardRequest;
import dev.boardwire.v1.ImportResult;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

/** Imports and exports boards as text. */
abstract class BoardFileFixture extends BoardFixture {
  @TempDir Path folder;

  static String export(Boardwire client, String boardId, BoardFormat format) {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    client
        .transfer()
        .exportBoard(
            ExportBoardRequest.newBuilder().setBoardId(boardId).setFormat(format).build(), file);
    return file.toString(UTF_8);
  }

  ImportResult importText(Boardwire client, String text) throws IOException {
    return client.transfer().importBoard(Files.writeString(folder.resolve("cards.txt"), text));
  }
}
