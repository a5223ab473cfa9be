package dev.boardwire.server.operations;

import com.google.protobuf.Message;
import dev.boardwire.server.backup.Backups;
import dev.boardwire.server.changes.Methods;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.channels.Vault;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Fields;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.v1.InspectInstallationResponse;
import dev.boardwire.v1.Installation;
import dev.boardwire.v1.InstallationServiceGrpc;
import dev.boardwire.v1.PauseDeliveriesResponse;
import dev.boardwire.v1.ResumeDeliveriesResponse;
import dev.boardwire.v1.RetireKeysResponse;
import dev.boardwire.v1.RotateKeysRequest;
import dev.boardwire.v1.RotateKeysResponse;
import io.grpc.BindableService;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Serves the installation: its pause, its keys, its checks and its backups. */
public final class Installations implements AutoCloseable {
  private final Database database;
  private final Writer writer;
  private final Reader reader;
  private final Keys keys;
  private final SharedState state;
  private final Workers workers = new Workers("operations", 1, 16);
  // Apart from the rest, since one can take long and a pause must not wait for it.
  private final Workers rotations = new Workers("rotations of keys", 1, 16);

  public Installations(
      Database database, Writer writer, Reader reader, Keys keys, SharedState state) {
    this.database = database;
    this.writer = writer;
    this.reader = reader;
    this.keys = keys;
    this.state = state;
  }

  public BindableService service(Checks checks, Backups backups) {
    return new Methods(InstallationServiceGrpc.getServiceDescriptor(), writer, reader)
            .get(
                InstallationServiceGrpc.getGetInstallationMethod(),
                (reading, request) ->
                    reading
                        .find(SharedState.INSTALLATION, reading.workspaceId())
                        .orElseGet(() -> usual(reading)))
            .run(
                InstallationServiceGrpc.getInspectInstallationMethod(),
                workers,
                (caller, request) -> {
                  reader.run(caller, Reading::revision);
                  return InspectInstallationResponse.newBuilder()
                      .addAllFindings(checks.run())
                      .build();
                })
            .stream(
                InstallationServiceGrpc.getDownloadBackupMethod(),
                (request, responses) -> backups.send(responses))
            .run(
                InstallationServiceGrpc.getPauseDeliveriesMethod(),
                workers,
                (caller, request) ->
                    edit(
                        caller,
                        request,
                        PauseDeliveriesResponse.getDefaultInstance(),
                        draft -> draft.setDeliveriesPaused(true)))
            .run(
                InstallationServiceGrpc.getResumeDeliveriesMethod(),
                workers,
                (caller, request) ->
                    edit(
                        caller,
                        request,
                        ResumeDeliveriesResponse.getDefaultInstance(),
                        draft -> draft.setDeliveriesPaused(false)))
            .run(InstallationServiceGrpc.getRotateKeysMethod(), rotations, this::rotate)
            .run(
                InstallationServiceGrpc.getRetireKeysMethod(),
                workers,
                (caller, request) ->
                    edit(
                        caller,
                        request,
                        RetireKeysResponse.getDefaultInstance(),
                        draft -> draft.setOldestKeyNumber(draft.getKeyNumber())));
  }

  /** Returns it as it is until someone changes it. */
  private Installation usual(Reading reading) {
    return Installation.newBuilder()
        .setId(reading.workspaceId())
        .setKeyNumber(keys.currentNumber())
        .setOldestKeyNumber(keys.oldestNumber())
        .build();
  }

  /** It answers once the other nodes have followed, or have been given their time to. */
  private <R extends Message> R edit(
      Caller caller, Message request, R empty, UnaryOperator<Installation.Builder> edit) {
    R response =
        Workers.await(
            writer.submit(
                caller,
                request,
                change -> {
                  if (change.find(SharedState.INSTALLATION, change.workspaceId()).isEmpty()) {
                    change.insert(
                        SharedState.INSTALLATION,
                        usual(change).toBuilder().setUpdateTime(change.time()).build());
                  }
                  Installation edited =
                      edit.apply(
                              change
                                  .get(SharedState.INSTALLATION, change.workspaceId())
                                  .toBuilder())
                          .build();
                  return Methods.fill(
                      empty,
                      change,
                      Map.of("installation", change.update(SharedState.INSTALLATION, "", edited)));
                }));
    state.spreadVersion(((Installation) Fields.get(response, "installation")).getVersion());
    return response;
  }

  private RotateKeysResponse rotate(Caller caller, RotateKeysRequest request) {
    RotateKeysResponse response =
        writer
            .<RotateKeysResponse>recall(caller, request)
            .orElseGet(() -> switchToNewKey(caller, request));
    // A repeat does this again, since the first try may have ended before it.
    state.read();
    for (Vault.Kind kind : Vault.Kind.values()) {
      Vault vault = new Vault(keys, kind);
      vault
          .workspaceIds(database.sql())
          .forEach(workspaceId -> writer.run(Caller.system(workspaceId), vault::sealAgain));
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
