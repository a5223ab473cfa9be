package dev.boardwire.acceptance.compatibility;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Sets;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GenericClient;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.RestoreCommand;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.testkit.TestClock;
import dev.boardwire.testkit.TestDatabase;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ImportResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What each release stored must give the answers that it gave, and perhaps more. */
@ParameterizedClass
@MethodSource("dev.boardwire.acceptance.compatibility.Baseline#dataFolders")
class StoredDataTest {
  /** These change whenever the data is read or used. */
  private static final Set<String> VOLATILE_FIELDS =
      Set.of("revision", "lastUseTime", "lastViewTime");

  /** A restore pauses deliveries, restarts both logs, and adds a token. */
  private static final Pattern CHANGED_BY_A_RESTORE =
      Pattern.compile(".*\\.(GetInstallation|GetGatewayStatus|GetExport|ListExports|ListActivity)");

  /** The contract gives these lists in no order. */
  private static final Pattern UNORDERED =
      Pattern.compile(
          ".*\\.LoadBoard\\[\\d+]\\.(lanes|cards|checklists|checkItems|attachments|epics)");

  @Parameter Path data;
  @TempDir Path folder;

  private final TestDatabase database = new TestDatabase();
  private JsonObject answers;
  private TestClock clock;
  private Settings settings;

  @BeforeEach
  void readAnswers() throws IOException {
    answers =
        JsonParser.parseString(Baseline.unpack(data.resolve(Baseline.ANSWERS))).getAsJsonObject();
    clock = new TestClock(Instant.parse(answers.get("time").getAsString()));
    List<String> flags = new ArrayList<>(Baseline.FLAGS);
    flags.addAll(
        List.of("--data", folder.toString(), "--grpc-port", "0", "--database-url", database.url()));
    settings = Settings.read(flags, Map.of());
  }

  @AfterEach
  void drop() {
    database.close();
  }

  private void execute(String sql) throws SQLException {
    try (Connection connection = database.connect()) {
      connection.createStatement().execute(sql);
    }
  }

  private Boardwire connect(Node node) {
    return Boardwire.connect(node.grpcUrl(), answers.get("token").getAsString());
  }

  @Test
  void databaseOpensWholeAndTheCheckNoticesALoss() throws Exception {
    execute(Baseline.unpack(data.resolve(Baseline.DATABASE)));
    try (Node node = Node.start(settings, clock);
        Boardwire client = connect(node)) {
      assertThat(differences(client, rpc -> true)).isEmpty();

      execute("update cards set title = 'Lost in a migration'");
      assertThat(differences(client, rpc -> rpc.endsWith("GetCard")))
          .singleElement()
          .asString()
          .contains("title");
    }

    execute("update flyway_schema_history set checksum = 1 where version = '3'");
    assertThatThrownBy(() -> Node.start(settings, clock))
        .as("a start after a migration was edited")
        .hasMessageContaining("could not be migrated");
  }

  @Test
  void backupRestoresWholeAndABoardsFileImports() throws Exception {
    // A backup of schema 9 holds its keys itself.
    var keys =
        new RestoreCommand.KeyOptions(
            Optional.of(data.resolve(BackupKey.FILE)).filter(Files::exists), false);
    assertThat(RestoreCommand.run(data.resolve(Baseline.BACKUP), keys, settings, clock))
        .startsWith("Restored");
    try (Node node = Node.start(settings, clock);
        Boardwire client = connect(node)) {
      assertThat(differences(client, CHANGED_BY_A_RESTORE.asMatchPredicate().negate())).isEmpty();

      ImportResult imported = client.transfer().importBoard(data.resolve(Baseline.BOARD));
      assertThat(imported.getWarningsList()).isEmpty();
      assertThat(client.boards().load(imported.getBoardId()).allCards())
          .extracting(Card::getTitle)
          .contains("Book the venue", "Choose a date");
    }
  }

  private List<String> differences(Boardwire client, Predicate<String> isAsked) throws IOException {
    Map<String, Descriptors.MethodDescriptor> rpcs =
        GenericClient.services().stream()
            .flatMap(service -> service.getMethods().stream())
            .collect(toMap(rpc -> rpc.getFullName(), rpc -> rpc));
    List<String> found = new ArrayList<>();
    assertThat(answers.getAsJsonArray("calls").size()).isGreaterThan(50);
    for (JsonElement each : answers.getAsJsonArray("calls")) {
      JsonObject call = each.getAsJsonObject();
      String name = call.get("rpc").getAsString();
      if (isAsked.test(name)) {
        Message.Builder request = DynamicMessage.newBuilder(rpcs.get(name).getInputType());
        JsonFormat.parser().merge(call.get("request").toString(), request);
        compare(
            name,
            call.get("responses"),
            Baseline.call(client, rpcs.get(name), request.build()),
            found);
      }
    }
    return found;
  }

  private static JsonObject byId(JsonArray resources) {
    JsonObject byId = new JsonObject();
    resources.forEach(each -> byId.add(each.getAsJsonObject().get("id").getAsString(), each));
    return byId;
  }

  private static void compare(String path, JsonElement then, JsonElement now, List<String> found) {
    if (UNORDERED.matcher(path).matches()
        && then instanceof JsonArray before
        && now instanceof JsonArray after) {

      compare(path + " by id", byId(before), byId(after), found);
    } else if (then instanceof JsonObject before && now instanceof JsonObject after) {
      Sets.difference(before.keySet(), VOLATILE_FIELDS)
          .forEach(key -> compare(path + "." + key, before.get(key), after.get(key), found));
    } else if (then instanceof JsonArray before
        && now instanceof JsonArray after
        && before.size() <= after.size()) {
      IntStream.range(0, before.size())
          .forEach(
              index ->
                  compare(path + "[" + index + "]", before.get(index), after.get(index), found));
    } else if (!then.equals(now)) {
      found.add(path + " was " + then + ", and is " + now);
    }
  }
}
