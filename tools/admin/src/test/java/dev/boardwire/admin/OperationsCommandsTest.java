package dev.boardwire.admin;

import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.testkit.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class OperationsCommandsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Shell shell = Shell.of(server);

  @Test
  void backupWritesAFileOrLeavesNone(@TempDir Path folder) throws IOException {
    Shell.Result result = shell.run("backup", folder + "/all");
    assertThat(result.out()).contains("Wrote", "KiB");
    assertThat(result.err()).contains("Keep the file backup-key too");
    byte[] first = Files.readAllBytes(folder.resolve("all"));

    Shell admin = shell.with("BOARDWIRE_TOKEN", server.newMember(WORKSPACE_ROLE_ADMIN).token());
    assertThat(admin.fails(1, "backup", folder + "/all")).contains("OPERATE");
    assertThat(shell.fails(1, "backup", folder + "/missing/all")).contains("does not exist");
    assertThat(shell.fails(2, "backup", folder.toString())).contains("not a plain file");
    assertThat(folder.toFile().list()).containsExactly("all");
    assertThat(folder.resolve("all")).hasBinaryContent(first);
  }

  @Test
  void doctorAdvisesAndFailsOnlyForAFault(@TempDir Path folder) {
    assertThat(shell.ok("deliveries", "pause")).contains("paused");
    assertThat(shell.ok("doctor"))
        .contains("ok       database", "warning  deliveries", "boardwire deliveries resume");
    assertThat(shell.ok("deliveries", "resume")).contains("running");
    assertThat(
            shell
                .json("deliveries", "status")
                .getAsJsonObject()
                .get("deliveriesPaused")
                .getAsBoolean())
        .isFalse();
    assertThat(
            Shell.each(
                shell
                    .with("BOARDWIRE_TOKEN", server.newMember(WORKSPACE_ROLE_MEMBER).token())
                    .json("doctor"),
                "check"))
        .containsExactly("tool", "server", "operator");

    Shell.Result noServer = shell.with("BOARDWIRE_DATA", folder.toString()).run("doctor");
    assertThat(noServer.status()).isOne();
    assertThat(noServer.out()).contains("fault    server", "boardwire serve");
  }

  @Test
  void keysAreRotatedAndRetiredOnlyWhenConfirmed() {
    assertThat(shell.ok("key", "rotate")).contains("Key 2 signs", "from 1 on");
    assertThat(shell.fails(2, "key", "retire")).contains("--yes");
    shell.ok("key", "retire", "--yes");
    assertThat(shell.ok("key", "status")).contains("No earlier key");
  }

  @Test
  void quotaIsSetInUsualUnitsAndAFullWorkspaceSaysWhatToDo() {
    Shell tenant = shell.with("BOARDWIRE_TOKEN", shell.ok("workspace", "create", "small").strip());
    assertThat(
            shell
                .json("workspace", "quota", "small", "2GB")
                .getAsJsonObject()
                .get("storageQuotaBytes")
                .getAsLong())
        .isEqualTo(2_000_000_000L);
    assertThat(shell.fails(2, "workspace", "quota", "small", "lots")).contains("500MiB");
    assertThat(shell.ok("workspace", "quota", "small", "1KiB")).contains("1.0 KiB");

    assertThat(tenant.ok("workspace", "storage")).contains("of 1.0 KiB", "Files");
    assertThat(tenant.fails(1, "board", "create", "More"))
        .contains("storage quota", "boardwire workspace storage");
    assertThat(shell.ok("workspace", "quota", "small", "none")).contains("no quota");
  }
}
