package dev.boardwire.server.access.members;

import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Checks people's addresses and passwords, outside any transaction. */
public final class PasswordAuthenticator {
  record Account(String workspaceId, String memberId, Optional<String> passwordHash) {}

  private static final Account NOBODY = new Account(Ids.NONE, "", Optional.empty());

  private final ReadExecutor reader;
  private final PasswordHasher passwords;

  public PasswordAuthenticator(ReadExecutor reader, PasswordHasher passwords) {
    this.reader = reader;
    this.passwords = passwords;
  }

  /** Returns the id of the active member whose address and password these are, or refuses. */
  public String identify(String workspaceId, String email, String password) {
    return WorkerPool.await(
            verify(Texts.isStorable(email) ? find(workspaceId, email) : List.of(), password))
        .memberId();
  }

  /** Returns the accounts that sign in with an address: several, if nobody has verified it. */
  List<Account> find(String workspaceId, String email) {
    return reader.run(
        Caller.system(workspaceId),
        context ->
            MemberManager.signingInWith(context, email).stream()
                .filter(member -> !member.getDeactivated())
                .map(member -> of(context, member.getId()))
                .toList());
  }

  static Account of(ReadContext context, String memberId) {
    return new Account(
        context.workspaceId(),
        memberId,
        SecretHashes.find(context.sql(), context.workspaceId(), memberId));
  }

  /** Returns the first account that has this password. With none, it takes as long as with one. */
  CompletableFuture<Account> verify(List<Account> accounts, String password) {
    return firstWith(accounts.isEmpty() ? List.of(NOBODY) : accounts, password)
        .thenApply(found -> found.orElseThrow(PasswordAuthenticator::wrongCredentials));
  }

  CompletableFuture<Optional<Account>> firstWith(List<Account> accounts, String password) {
    if (accounts.isEmpty()) {
      return CompletableFuture.completedFuture(Optional.empty());
    }
    return passwords
        .matches(password, accounts.get(0).passwordHash())
        .thenCompose(
            matches ->
                matches
                    ? CompletableFuture.completedFuture(Optional.of(accounts.get(0)))
                    : firstWith(accounts.subList(1, accounts.size()), password));
  }

  static Refusal wrongCredentials() {
    return Refusal.wrongCredentials("The address or the password is wrong");
  }
}
