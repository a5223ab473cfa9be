package dev.boardwire.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class AccountCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();
  @TempDir Path folder;

  private final Shell admin = Shell.of(server);

  private Shell newcomer() {
    return admin
        .with("BOARDWIRE_DATA", folder.toString())
        .with("BOARDWIRE_URL", server.node().url());
  }

  @Test
  void personIsInvitedRegistersLogsInAndLogsOut() throws IOException {
    Shell ana = newcomer();
    admin.ok("workspace", "update", "--registration", "invitation");
    String code = admin.ok("invitation", "create", "ana@example.com").strip();
    admin.ok("invitation", "create", "ben@example.com");
    admin.ok("invitation", "delete", "ben@example.com");
    assertThat(Shell.each(admin.json("invitation", "list"), "email"))
        .containsExactly("ana@example.com");

    ana.typing("first password\n")
        .ok("register", "ana@example.com", "Ana Silva", "--invitation", code);
    assertThat(ana.typing("a guess\n").fails(1, "login", "ana@example.com"))
        .contains("password is wrong");
    ana.typing("first password\r\n").ok("login", "ana@example.com");
    server.clock().advance(Duration.ofHours(1));

    assertThat(ana.ok("whoami")).startsWith("@ana (Ana Silva), member");
    assertThat(ana.ok("board", "show", "Roadmap")).contains("Now", "Next", "Later");
    try (Stream<Path> files = Files.list(folder)) {
      assertThat(files.toList())
          .singleElement()
          .satisfies(
              file ->
                  assertThat(Files.getPosixFilePermissions(file))
                      .isEqualTo(PosixFilePermissions.fromString("rw-------")));
    }
    assertThat(admin.ok("board", "show", "Roadmap"))
        .as("the admin's own, of two with that name")
        .contains("Now");
    ana.typing("first password\nsecond password\n").ok("password");
    ana.ok("logout");
    assertThat(ana.fails(1, "whoami")).contains("boardwire login");
    ana.typing("second password\n").ok("login", "ana@example.com");
  }

  @Test
  void serviceAccountGetsANarrowTokenThatCanBeRevoked() {
    String boardId = server.newBoard("Todo").id();
    admin.ok("member", "add", "Deploy bot", "--service");
    admin.ok("member", "update", "deploy-bot", "--handle", "bot");
    admin.ok("board", "add-member", boardId, "@bot");
    Shell bot =
        newcomer()
            .with(
                "BOARDWIRE_TOKEN",
                admin
                    .ok(
                        "token",
                        "create",
                        "ci",
                        "--member",
                        "bot",
                        "--permission",
                        "read_board",
                        "--expires",
                        "90d")
                    .strip());

    assertThat(Shell.each(bot.json("board", "list"), "id")).containsExactly(boardId);
    assertThat(bot.ok("board", "members", boardId)).containsPattern("@bot +editor");
    assertThat(bot.fails(1, "card", "add", boardId, "Todo", "No")).contains("ADD_CARDS");
    admin.ok("board", "remove-member", boardId, "bot");
    assertThat(bot.json("board", "list").getAsJsonArray()).isEmpty();
    assertThat(admin.ok("token", "list", "--member", "bot"))
        .contains("read_board")
        .doesNotContain("bwt_");
    admin.ok("token", "revoke", "ci", "--member", "bot");
    assertThat(bot.fails(1, "member", "list")).contains("revoked");
  }

  @Test
  void signInHoldsHoweverTheFoldersServerIsSpelt() {
    admin
        .typing("a long password\n")
        .ok("member", "add", "Cleo", "--email", "cleo@example.com", "--password");
    admin.typing("a long password\n").ok("login", "cleo@example.com");
    try {
      assertThat(
              admin
                  .with(
                      "BOARDWIRE_URL", server.node().url().replace("grpc://127.0.0.1", "localhost"))
                  .ok("whoami"))
          .startsWith("@cleo");
    } finally {
      admin.ok("logout");
    }
  }

  @Test
  void operatorCreatesAndDeletesAWorkspace() {
    Shell acme =
        newcomer()
            .with("BOARDWIRE_TOKEN", admin.ok("workspace", "create", "acme", "Acme Ltd").strip());

    assertThat(acme.ok("workspace", "show")).isEqualTo("Acme Ltd (acme), registration: closed\n");
    assertThat(admin.fails(2, "workspace", "delete", "acme")).contains("--yes");
    admin.ok("workspace", "delete", "acme", "--yes");
    assertThat(Shell.each(admin.json("workspace", "list"), "slug")).containsExactly("main");
  }
}
