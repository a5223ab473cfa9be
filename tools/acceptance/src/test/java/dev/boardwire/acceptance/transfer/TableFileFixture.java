package dev.boardwire.acceptance.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Selection;
import dev.boardwire.client.TransferClient;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.ImportTableRequest;
import dev.boardwire.v1.TableImportResult;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Imports tables from text, and shows them as text. */
abstract class TableFileFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  @TempDir Path folder;

  final Boardwire client = server.client();

  Path file(byte[] content) {
    try {
      return Files.write(folder.resolve("table"), content);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  @CanIgnoreReturnValue
  TableImportResult importBytes(byte[] content, CsvOptions.Builder options) {
    return client
        .transfer()
        .importTable(
            file(content),
            ImportTableRequest.newBuilder()
                .setName(UUID.randomUUID().toString())
                .setOptions(options)
                .build(),
            new TransferClient.Progress() {});
  }

  @CanIgnoreReturnValue
  TableImportResult importText(String text) {
    return importBytes(text.getBytes(UTF_8), CsvOptions.newBuilder());
  }

  Selection rowsOf(TableImportResult result) {
    return client.grids().select(result.getTable().getId());
  }

  /** Returns the fields and then the rows, with / between them. */
  String contentOf(TableImportResult result) {
    return String.join("|", Rows.shape(result.getTable().getFieldsList()))
        + " / "
        + String.join(" / ", Rows.lines(rowsOf(result)));
  }
}
