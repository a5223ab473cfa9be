package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.StorageUse;
import dev.boardwire.v1.WatchRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class QuotasTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @TempDir Path folder;

  private final Boardwire tenant = server.newWorkspace().client();
  private final String workspaceId = tenant.workspaces().get().getId();
  private final TestBoard board = TestBoard.create(tenant, "Full", "Todo", "Done");
  private final Card card = board.addCard("Todo", "Holder");

  private Path fileOf(int bytes) throws IOException {
    byte[] content = new byte[bytes];
    new Random(bytes).nextBytes(content);
    return Files.write(folder.resolve("file"), content);
  }

  private void setQuota(long bytes) {
    server.client().storage().setQuota(workspaceId, bytes);
    // A measure that is under way does not see an upload, and would give its room back.
    server.awaitBackgroundWork();
    assertThat(tenant.storage().measure().getQuotaBytes()).isEqualTo(bytes);
  }

  @Test
  void measureCountsEachPartOfOneWorkspace() throws IOException {
    StorageUse ours = server.client().storage().measure();
    tenant.attachments().upload(card.getId(), fileOf(300_000));
    tenant
        .transfer()
        .importTable(
            Files.writeString(folder.resolve("rows.csv"), "name\n" + "0123456789\n".repeat(100)),
            "Rows");

    StorageUse use = tenant.storage().measure();
    assertThat(use.getFileBytes()).isBetween(300_000L, 301_000L);
    assertThat(use.getRecordBytes()).isBetween(100 * 11L, 100 * 100L);
    assertThat(use.getHistoryBytes()).isPositive();
    assertThat(use.getTotalBytes())
        .isEqualTo(
            use.getFileBytes()
                + use.getRecordBytes()
                + use.getHistoryBytes()
                + use.getOtherBytes());
    assertThat(server.client().storage().measure().getFileBytes()).isEqualTo(ours.getFileBytes());
  }

  @Test
  void fileThatDoesNotFitIsRefusedAndOneThatDoesCountsAtOnce() throws IOException {
    setQuota(tenant.storage().measure().getTotalBytes() + 500_000);

    tenant.attachments().upload(card.getId(), fileOf(300_000));
    assertRefused(
        ERROR_REASON_STORAGE_FULL,
        () -> tenant.attachments().upload(card.getId(), fileOf(300_001)));
    assertThat(board.content().attachments(card.getId())).hasSize(1);
  }

  @Test
  void fullWorkspaceAddsNothingButGoesOnWorkingAndRecoversByPurging() throws IOException {
    Session open = tenant.sessions().ask("me", "Before").open();
    String fileId = tenant.attachments().upload(card.getId(), fileOf(400_000)).getId();
    long before = board.revision();
    setQuota(300_000);

    assertThat(
            Streams.events(
                    Recorder.replay(
                        tenant, WatchRequest.newBuilder().setAfterRevision(before).build()))
                .get(0)
                .getChangedFieldsList())
        .containsExactly("storage_quota_bytes");
    assertRefused(ERROR_REASON_STORAGE_FULL, () -> board.addCard("Todo", "More"));
    assertRefused(ERROR_REASON_STORAGE_FULL, () -> tenant.sessions().ask("me", "More").open());
    assertRefused(
        ERROR_REASON_STORAGE_FULL, () -> tenant.messages().publish("{\"topic\": \"more\"}"));
    assertThat(server.newBoard("Todo").addCard("Todo", "Elsewhere").getNumber()).isOne();
    tenant.sessions().answer(open.getId(), "Yes");
    tenant.cards().move(card.getId(), board.laneId("Done"), Placement.getDefaultInstance());

    tenant.attachments().delete(fileId);
    tenant.trash().purgeItem(fileId);
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              server.clock().advance(Duration.ofMinutes(5));
              return Concurrently.outcomes(1, index -> board.addCard("Todo", "Room again"))
                  .equals(List.of("OK"));
            });
    setQuota(0);
    assertThat(
            new StoredData(server)
                .ask("select bytes from free_storage where workspace_id = ?::uuid", workspaceId))
        .isEmpty();
  }
}
