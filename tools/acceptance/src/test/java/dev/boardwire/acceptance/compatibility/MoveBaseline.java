package dev.boardwire.acceptance.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import dev.boardwire.acceptance.access.EveryRead;
import dev.boardwire.client.Boardwire;
import dev.boardwire.server.platform.database.Migrations;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.testkit.TestServer;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Makes the current commit the baseline. It runs only when it is named: see docs/developing.md. */
@EnabledIfEnvironmentVariable(
    named = "BOARDWIRE_TEST_DATABASE_URL",
    matches = ".+",
    disabledReason = "The dump must be of the oldest PostgreSQL")
class MoveBaseline {
  @RegisterExtension
  final TestServer server = new TestServer(Baseline.FLAGS.toArray(String[]::new));

  @Test
  void move() throws Exception {
    Path data = Baseline.FOLDER.resolve("schema-" + Migrations.NEWEST);
    Files.writeString(Baseline.FOLDER.resolve("commit"), Baseline.run("git", "rev-parse", "HEAD"));
    Baseline.writeContract(Baseline.CONTRACT);
    for (String module : Baseline.LIBRARIES) {
      copyClasses(Baseline.currentJar(module), Baseline.storedJar(module));
    }

    // What a release has stored is never replaced.
    if (!Files.exists(data)) {
      store(Files.createDirectory(data));
    }
  }

  /** Only the classes are compared, and the test kit's jar also holds a whole server. */
  private static void copyClasses(Path from, Path to) throws IOException {
    try (ZipFile jar = new ZipFile(from.toFile());
        ZipOutputStream copy = new ZipOutputStream(Files.newOutputStream(to))) {
      for (ZipEntry entry : Collections.list(jar.entries())) {
        if (entry.getName().endsWith(".class")) {
          copy.putNextEntry(new ZipEntry(entry.getName()));
          jar.getInputStream(entry).transferTo(copy);
        }
      }
    }
  }

  private void store(Path data) throws Exception {
    Boardwire admin = server.client();
    String boardId =
        admin
            .transfer()
            .importBoard(Baseline.CHECKOUT.resolve("tools/examples/trello-sample.json"))
            .getBoardId();
    try (OutputStream file = Files.newOutputStream(data.resolve(Baseline.BOARD))) {
      admin.transfer().exportBoard(boardId, file);
    }
    admin.boards().markViewed(boardId);
    admin.messages().publish("orders.paid", "{\"total\": 42}");
    Map<Descriptors.MethodDescriptor, Message> reads = EveryRead.of(server);
    // What the server does by itself must be over, or the stored forms would differ.
    server.awaitBackgroundWork();

    JsonArray calls = new JsonArray();
    reads.forEach(
        (rpc, request) -> {
          JsonObject call = new JsonObject();
          call.addProperty("rpc", rpc.getFullName());
          call.add("request", Baseline.toJson(request));
          call.add("responses", Baseline.call(admin, rpc, request));
          calls.add(call);
        });
    JsonObject answers = new JsonObject();
    answers.addProperty("time", server.clock().instant().toString());
    answers.addProperty("token", server.adminToken());
    answers.add("calls", calls);
    pack(data.resolve(Baseline.ANSWERS), answers.toString());

    admin.installation().backUp(data.resolve(Baseline.BACKUP));
    Files.copy(server.node().folder().resolve(BackupKey.FILE), data.resolve(BackupKey.FILE));
    String dump =
        Baseline.run(
            "pg_dump", "--no-owner", "--no-privileges", "--inserts", server.database().url());
    assertThat(dump).contains("PostgreSQL database dump complete");
    // Only psql knows the lines that start with a backslash.
    pack(data.resolve(Baseline.DATABASE), dump.replaceAll("(?m)^\\\\(un)?restrict .*$", ""));
  }

  private static void pack(Path file, String text) throws IOException {
    try (OutputStream output = new GZIPOutputStream(Files.newOutputStream(file))) {
      output.write(text.getBytes(UTF_8));
    }
  }
}
