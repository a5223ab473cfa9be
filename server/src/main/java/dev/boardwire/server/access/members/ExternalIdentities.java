package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.OUTSIDE_IDENTITIES;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.OutsideIdentity;
import dev.boardwire.v1.Member;
import java.util.List;
import java.util.Optional;

/** Which member each provider's subject is. A subject never changes, whereas its address can. */
public final class ExternalIdentities {
  private static final Store<OutsideIdentity> STORE =
      new Store<>(OUTSIDE_IDENTITIES, OutsideIdentity.getDefaultInstance());

  private ExternalIdentities() {}

  public static Optional<Member> find(ReadContext context, String issuer, String subject) {
    return context
        .find(STORE, Ids.of(issuer, subject))
        .map(link -> context.get(AccessStores.MEMBER, link.getMemberId()));
  }

  /**
   * Refuses a second subject of one issuer, which is what an address that was handed on looks like.
   */
  public static void link(WriteContext context, String issuer, String subject, String memberId) {
    if (of(context, memberId).stream().anyMatch(link -> link.getIssuer().equals(issuer))) {
      throw Refusal.wrongCredentials(
          "The member with this address signs in with another account at that provider. Ask an admin to unlink that");
    }
    context.insertWithoutEvent(
        STORE,
        OutsideIdentity.newBuilder()
            .setId(Ids.of(issuer, subject))
            .setIssuer(issuer)
            .setMemberId(memberId)
            .build());
  }

  public static void forgetIssuer(WriteContext context, String issuer) {
    context
        .sql()
        .deleteFrom(OUTSIDE_IDENTITIES)
        .where(STORE.in(context), OUTSIDE_IDENTITIES.ISSUER.eq(issuer))
        .execute();
  }

  public static void unlink(WriteContext context, String memberId) {
    of(context, memberId).forEach(link -> context.deleteWithoutEvent(STORE, link.getId()));
  }

  static List<OutsideIdentity> of(ReadContext context, String memberId) {
    return context.list(STORE, OUTSIDE_IDENTITIES.MEMBER_ID.eq(memberId));
  }
}
