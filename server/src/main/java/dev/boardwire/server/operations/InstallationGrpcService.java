package dev.boardwire.server.operations;

import com.google.protobuf.Message;
import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.operations.backup.BackupStreamer;
import dev.boardwire.server.operations.checks.NodeChecks;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.v1.GetInstallationRequest;
import dev.boardwire.v1.GetInstallationResponse;
import dev.boardwire.v1.InspectInstallationResponse;
import dev.boardwire.v1.Installation;
import dev.boardwire.v1.InstallationServiceGrpc;
import dev.boardwire.v1.PauseDeliveriesResponse;
import dev.boardwire.v1.ResumeDeliveriesResponse;
import dev.boardwire.v1.RetireKeysResponse;
import dev.boardwire.v1.RotateKeysRequest;
import dev.boardwire.v1.RotateKeysResponse;
import java.util.function.UnaryOperator;

/** Serves the installation: its pause, its keys, its checks and its backups. */
public final class InstallationGrpcService implements RpcService, AutoCloseable {
  private final Database database;
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final KeyRing keys;
  private final InstallationState state;
  private final NodeChecks checks;
  private final BackupStreamer backups;
  private final WorkerPool workers = new WorkerPool("operations", 1, 16);
  // Apart from the rest, since one can take long and a pause must not wait for it.
  private final WorkerPool rotations = new WorkerPool("rotations of keys", 1, 16);

  public InstallationGrpcService(
      Database database,
      WriteExecutor writer,
      ReadExecutor reader,
      KeyRing keys,
      InstallationState state,
      NodeChecks checks,
      BackupStreamer backups) {
    this.database = database;
    this.writer = writer;
    this.reader = reader;
    this.keys = keys;
    this.state = state;
    this.checks = checks;
    this.backups = backups;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(InstallationServiceGrpc.getGetInstallationMethod(), this::getInstallation);
    rpcs.blocking(
        InstallationServiceGrpc.getInspectInstallationMethod(),
        workers,
        (caller, request) -> {
          reader.authorize(caller);
          return InspectInstallationResponse.newBuilder().addAllFindings(checks.run()).build();
        });
    rpcs.stream(
        InstallationServiceGrpc.getDownloadBackupMethod(),
        (request, responses) -> backups.send(responses));
    rpcs.blocking(
        InstallationServiceGrpc.getPauseDeliveriesMethod(),
        workers,
        (caller, request) ->
            edit(
                caller,
                request,
                PauseDeliveriesResponse.getDefaultInstance(),
                draft -> draft.setDeliveriesPaused(true)));
    rpcs.blocking(
        InstallationServiceGrpc.getResumeDeliveriesMethod(),
        workers,
        (caller, request) ->
            edit(
                caller,
                request,
                ResumeDeliveriesResponse.getDefaultInstance(),
                draft -> draft.setDeliveriesPaused(false)));
    rpcs.blocking(InstallationServiceGrpc.getRotateKeysMethod(), rotations, this::rotate);
    rpcs.blocking(
        InstallationServiceGrpc.getRetireKeysMethod(),
        workers,
        (caller, request) ->
            edit(
                caller,
                request,
                RetireKeysResponse.getDefaultInstance(),
                draft -> draft.setOldestKeyNumber(draft.getKeyNumber())));
  }

  private GetInstallationResponse getInstallation(
      ReadContext context, GetInstallationRequest request) {
    return GetInstallationResponse.newBuilder()
        .setInstallation(
            context
                .find(InstallationState.INSTALLATION, context.workspaceId())
                .orElseGet(() -> defaults(context)))
        .build();
  }

  /** Returns the installation's settings as they are until someone changes them. */
  private Installation defaults(ReadContext context) {
    return Installation.newBuilder()
        .setId(context.workspaceId())
        .setKeyNumber(keys.currentNumber())
        .setOldestKeyNumber(keys.oldestNumber())
        .build();
  }

  /**
   * Edits the installation, and answers once the other nodes have followed, or have been given
   * their time to.
   */
  private <R extends Message> R edit(
      Caller caller, Message request, R empty, UnaryOperator<Installation.Builder> edit) {
    R response =
        WorkerPool.await(
            writer.submit(
                caller,
                request,
                context -> {
                  if (context
                      .find(InstallationState.INSTALLATION, context.workspaceId())
                      .isEmpty()) {
                    context.insertWithoutEvent(
                        InstallationState.INSTALLATION,
                        defaults(context).toBuilder().setUpdateTime(context.time()).build());
                  }
                  Installation edited =
                      edit.apply(
                              context
                                  .get(InstallationState.INSTALLATION, context.workspaceId())
                                  .toBuilder())
                          .build();
                  Installation saved = context.update(InstallationState.INSTALLATION, "", edited);
                  return ProtoFields.edit(
                      empty,
                      builder -> {
                        ProtoFields.set(builder, "installation", saved);
                        ProtoFields.set(builder, "revision", context.revision());
                      });
                }));
    state.spreadVersion(((Installation) ProtoFields.get(response, "installation")).getVersion());
    return response;
  }

  private RotateKeysResponse rotate(Caller caller, RotateKeysRequest request) {
    RotateKeysResponse response =
        writer
            .<RotateKeysResponse>findResponse(caller, request)
            .orElseGet(() -> switchToNewKey(caller, request));
    // A repeat does this again, since the first try may have ended before it.
    state.read();
    for (CredentialVault.SecretKind kind : CredentialVault.SecretKind.values()) {
      CredentialVault vault = new CredentialVault(keys, kind);
      vault
          .workspaceIds(database.sql())
          .forEach(workspaceId -> writer.run(Caller.system(workspaceId), vault::reseal));
    }
    return response;
  }

  /** Every node must be able to verify with a key before any signs with it. */
  private RotateKeysResponse switchToNewKey(Caller caller, RotateKeysRequest request) {
    int number = keys.add();
    if (!state.spreadKey(number)) {
      keys.withdraw(number);
      throw Refusal.wrongState(
          "A node could not read the new key, so the old one stays in use. Check that every node runs, and has the same BOARDWIRE_SECRET");
    }
    return edit(
        caller,
        request,
        RotateKeysResponse.getDefaultInstance(),
        draft -> draft.setKeyNumber(Math.max(number, draft.getKeyNumber())));
  }

  @Override
  public void close() {
    workers.close();
    rotations.close();
  }
}
