package dev.boardwire.server.messaging.gateway;

import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.NamedAccount;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MessageServiceGrpc;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The service account as which messages from the brokers are published. */
public final class BrokerAccount {
  private static final RpcInfo PUBLISH = RpcInfo.of(MessageServiceGrpc.getPublishMethod());

  private final Optional<NamedAccount> named;
  private final WorkspaceManager workspaces;
  private final ReadExecutor reader;
  private final WriteExecutor writer;
  private volatile @Nullable Caller caller;

  /**
   * Creates the account that brokers publish as. With none named, it is one of the server's own in
   * the first workspace.
   */
  public BrokerAccount(
      Optional<NamedAccount> named,
      WorkspaceManager workspaces,
      ReadExecutor reader,
      WriteExecutor writer) {
    this.named = named;
    this.workspaces = workspaces;
    this.reader = reader;
    this.writer = writer;
  }

  /** Adds the server's own account, the first time. A named one may be added later. */
  public void setUp() {
    if (named.isEmpty()) {
      caller = ownAccount();
    }
  }

  /** Has the account looked up again, since a failover may have lost it. */
  public void forget() {
    caller = null;
  }

  private Caller ownAccount() {
    Caller system = Caller.system(workspaces.firstId());
    // Its id is fixed, so that nobody can take its place by taking its handle.
    Member draft =
        Member.newBuilder()
            .setId(Ids.of("broker account", system.workspaceId()))
            .setName("Gateway")
            .addPublishTopics(Topics.ALL)
            .build();
    if (reader.run(system, context -> MemberManager.nameOf(context, draft.getId())).isEmpty()) {
      writer.run(system, change -> MemberManager.ensureServiceAccount(change, draft));
    }
    return Caller.withoutToken(system.workspaceId(), draft.getId(), PUBLISH);
  }

  Caller caller() {
    Caller known = caller;
    if (known == null) {
      known =
          named.isEmpty()
              ? ownAccount()
              : named
                  .get()
                  .find(workspaces, reader, PUBLISH)
                  .orElseThrow(
                      () ->
                          Refusal.denied(
                              "The service account in BOARDWIRE_BROKER_ACCOUNT does not exist"));
      caller = known;
    }
    return known;
  }

  /** Says why messages from a broker cannot be stored just now. They have no token to blame. */
  static String explain(Throwable failure) {
    Refusal refusal = ErrorMapper.toRefusal(failure, "Taking messages from a broker");
    return refusal.reason() == ErrorReason.ERROR_REASON_INVALID_TOKEN
        ? "The service account for brokers has been deactivated"
        : String.valueOf(refusal.getMessage());
  }
}
