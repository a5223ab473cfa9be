package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.MeasureStorageRequest;
import dev.boardwire.v1.SetStorageQuotaRequest;
import dev.boardwire.v1.StorageServiceGrpc;
import dev.boardwire.v1.StorageUse;
import dev.boardwire.v1.Workspace;
import java.time.Duration;

/** Reports how much a workspace stores, and sets its quota. */
public final class StorageClient extends StorageCalls {
  private static final Duration LONG_WORK = Duration.ofHours(1);

  StorageClient(Transport transport) {
    super(transport);
  }

  /** Measures the caller's workspace, however long that takes. */
  @CanIgnoreReturnValue
  public StorageUse measure() {
    return transport
        .callLong(
            StorageServiceGrpc.getMeasureStorageMethod(),
            MeasureStorageRequest.getDefaultInstance(),
            LONG_WORK)
        .getUse();
  }

  /** Sets a workspace's storage quota, as the operator. A quota of 0 lifts it. */
  @CanIgnoreReturnValue
  public Workspace setQuota(String workspaceId, long bytes) {
    return setQuota(
            SetStorageQuotaRequest.newBuilder()
                .setWorkspaceId(workspaceId)
                .setQuotaBytes(bytes)
                .build())
        .getWorkspace();
  }
}
