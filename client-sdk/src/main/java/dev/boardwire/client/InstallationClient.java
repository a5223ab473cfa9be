package dev.boardwire.client;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.BackupSummary;
import dev.boardwire.v1.DownloadBackupRequest;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.GetInstallationRequest;
import dev.boardwire.v1.InspectInstallationRequest;
import dev.boardwire.v1.Installation;
import dev.boardwire.v1.InstallationServiceGrpc;
import dev.boardwire.v1.PauseDeliveriesRequest;
import dev.boardwire.v1.ResumeDeliveriesRequest;
import dev.boardwire.v1.RetireKeysRequest;
import dev.boardwire.v1.RotateKeysRequest;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;

/** Backups, keys, the pause and checks, for the operator. */
public final class InstallationClient extends InstallationCalls {
  private static final Duration LONG_WORK = Duration.ofHours(1);

  InstallationClient(Transport transport) {
    super(transport);
  }

  /** Returns the state of the installation. */
  public Installation get() {
    return get(GetInstallationRequest.getDefaultInstance()).getInstallation();
  }

  /** Checks the server, and returns what was found. */
  public List<Finding> inspect() {
    return inspect(InspectInstallationRequest.getDefaultInstance()).getFindingsList();
  }

  /** Stops all that goes to channels, brokers and webhooks, until it is resumed. */
  @CanIgnoreReturnValue
  public Installation pauseDeliveries() {
    return pauseDeliveries(PauseDeliveriesRequest.getDefaultInstance()).getInstallation();
  }

  /** Lets paused deliveries go out again. */
  @CanIgnoreReturnValue
  public Installation resumeDeliveries() {
    return resumeDeliveries(ResumeDeliveriesRequest.getDefaultInstance()).getInstallation();
  }

  /**
   * Starts to use new keys, and returns once every credential has been encrypted anew, however long
   * that takes.
   */
  @CanIgnoreReturnValue
  public Installation rotateKeys() {
    return transport
        .callLong(
            InstallationServiceGrpc.getRotateKeysMethod(),
            RotateKeysRequest.newBuilder().setRequestId(Transport.newRequestId()).build(),
            LONG_WORK)
        .getInstallation();
  }

  /** Stops accepting what earlier keys have signed. */
  @CanIgnoreReturnValue
  public Installation retireKeys() {
    return retireKeys(RetireKeysRequest.getDefaultInstance()).getInstallation();
  }

  /**
   * Writes a backup that only its owner can read. The file appears, or is replaced, only once all
   * of it is on disk.
   */
  @CanIgnoreReturnValue
  public BackupSummary backUp(Path file) throws IOException {
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    Path draft = Files.createTempFile(folder, ".boardwire-backup", null);
    // An interrupted program must not leave a large file with secrets in it.
    draft.toFile().deleteOnExit();
    try {
      BackupSummary summary;
      try (FileOutputStream output = new FileOutputStream(draft.toFile())) {
        summary = backUp(output);
        output.getFD().sync();
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      return summary;
    } catch (UncheckedIOException failure) {
      throw requireNonNull(failure.getCause());
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** Writes a backup as it arrives. If this throws, what it has written cannot be restored. */
  public BackupSummary backUp(OutputStream output) {
    BackupSummary.Builder summary = BackupSummary.newBuilder();
    Downloads.once(
        transport,
        InstallationServiceGrpc.getDownloadBackupMethod(),
        DownloadBackupRequest.getDefaultInstance(),
        response -> {
          Downloads.write(response.getChunk(), output);
          summary.mergeFrom(response.getSummary());
        });
    return summary.build();
  }
}
