package dev.boardwire.acceptance.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.protobuf.Descriptors;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.client.Boardwire;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** What a release left behind, in the folder {@code compatibility}, and how today's is read. */
final class Baseline {
  static final Path CHECKOUT = Path.of(System.getProperty("boardwire.checkout"));
  static final Path FOLDER = CHECKOUT.resolve("compatibility");
  static final Path CONTRACT = FOLDER.resolve("contract.binpb.gz");
  static final String DATABASE = "database.sql.gz";
  static final String BACKUP = "database.backup";
  static final String BOARD = "board.json";
  static final String ANSWERS = "answers.json.gz";
  static final List<String> LIBRARIES = List.of("client-sdk", "tools/testkit");
  static final List<String> FLAGS = List.of("--public-url", "https://example.com");

  private Baseline() {}

  /** Returns the folders of stored data, one for each released schema. */
  static List<Path> dataFolders() throws IOException {
    try (Stream<Path> all = Files.list(FOLDER)) {
      return all.filter(each -> each.getFileName().toString().startsWith("schema-"))
          .sorted()
          .toList();
    }
  }

  static Path storedJar(String module) {
    return FOLDER.resolve(Path.of(module).getFileName() + ".jar");
  }

  static Path currentJar(String module) throws IOException {
    try (Stream<Path> built = Files.list(CHECKOUT.resolve(module + "/target"))) {
      return built
          .filter(file -> file.toString().matches(".*(?<!-sources|-javadoc)\\.jar"))
          .findAny()
          .orElseThrow();
    }
  }

  /** Returns what a program prints, and after a failure also its status. */
  static String run(String... command) throws Exception {
    Process process =
        new ProcessBuilder(command).directory(CHECKOUT.toFile()).redirectErrorStream(true).start();
    String printed = new String(process.getInputStream().readAllBytes(), UTF_8);
    return process.waitFor() == 0 ? printed : printed + "exit " + process.exitValue();
  }

  static String buf(String... arguments) throws Exception {
    return run(
        Lists.asList(CHECKOUT.resolve("proto/target/buf").toString(), arguments)
            .toArray(String[]::new));
  }

  /** Writes the public contract, and the messages that the server stores. */
  static void writeContract(Path image) throws Exception {
    assertThat(
            buf(
                "build",
                "--exclude-source-info",
                "--exclude-path",
                "tools/bench/src/main/proto/etcdserverpb",
                "--output",
                image.toString()))
        .isEmpty();
  }

  static String unpack(Path file) throws IOException {
    try (InputStream input = new GZIPInputStream(Files.newInputStream(file))) {
      return new String(input.readAllBytes(), UTF_8);
    }
  }

  static JsonElement toJson(Message message) {
    try {
      return JsonParser.parseString(JsonFormat.printer().print(message));
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException(exception);
    }
  }

  static JsonArray call(Boardwire client, Descriptors.MethodDescriptor rpc, Message request) {
    JsonArray responses = new JsonArray();
    client.generic().call(rpc, request, response -> responses.add(toJson(response)));
    return responses;
  }
}
