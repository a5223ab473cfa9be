package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.TOKENS;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.access.tokens.TokenManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ResetPasswordRequest;
import dev.boardwire.v1.VerifyAddressRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * The codes that show that someone reads a member's mail. None is stored: each is signed, and names
 * the address and the password that it was made for, so it ends when either changes.
 */
public final class EmailCodes {
  /** What a code is for, and how long it works. */
  public enum Purpose {
    RESET(Duration.ofHours(1)),
    VERIFICATION(Duration.ofDays(1));

    private final Duration lifetime;

    Purpose(Duration lifetime) {
      this.lifetime = lifetime;
    }
  }

  private record CodeClaim(String workspaceId, String memberId, Instant expireTime, String mark) {}

  /** The account that a code was made for. */
  public record CodeOwner(String workspaceId, String email) {}

  private static final String PREFIX = "bwc_";

  private final Signer signer;
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final PasswordHasher passwords;

  public EmailCodes(
      KeyRing keys, WriteExecutor writer, ReadExecutor reader, PasswordHasher passwords) {
    signer = keys.signerFor("mailed codes");
    this.writer = writer;
    this.reader = reader;
    this.passwords = passwords;
  }

  /** A person who only signs in through a provider must not get a way around it. */
  public static boolean maySetPassword(ReadContext context, String memberId) {
    return PasswordAuthenticator.of(context, memberId).passwordHash().isPresent()
        || ExternalIdentities.of(context, memberId).isEmpty();
  }

  public String issue(ReadContext context, Member member, Purpose purpose) {
    long end = context.now().plus(purpose.lifetime).getEpochSecond();
    return PREFIX
        + signer.sign(
            String.join(
                " ",
                context.workspaceId(),
                member.getId(),
                Long.toString(end),
                markOf(context, member)),
            purpose.name().getBytes(UTF_8));
  }

  private String markOf(ReadContext context, Member member) {
    return signer.sign(
        "",
        (member.getEmail()
                + " "
                + PasswordAuthenticator.of(context, member.getId()).passwordHash().orElse(""))
            .getBytes(UTF_8));
  }

  private CodeClaim read(String code, Purpose purpose) {
    return Optional.of(code.strip())
        .filter(text -> text.startsWith(PREFIX))
        .flatMap(
            text -> signer.verify(text.substring(PREFIX.length()), purpose.name().getBytes(UTF_8)))
        .map(Splitter.on(' ')::splitToList)
        .map(
            parts ->
                new CodeClaim(
                    parts.get(0),
                    parts.get(1),
                    Instant.ofEpochSecond(Long.parseLong(parts.get(2))),
                    parts.get(3)))
        .orElseThrow(EmailCodes::notValid);
  }

  private Member ownerOf(ReadContext context, CodeClaim claim) {
    return MemberManager.findActive(context, claim.memberId())
        .filter(
            member ->
                !AccessChecks.isDeleted(context)
                    && context.now().isBefore(claim.expireTime())
                    && markOf(context, member).equals(claim.mark()))
        .orElseThrow(EmailCodes::notValid);
  }

  private static Refusal notValid() {
    return Refusal.wrongCredentials("The code is wrong, used or expired. Ask for another");
  }

  /** Returns the address whose password a code would reset, or refuses it. It blocks. */
  @CanIgnoreReturnValue
  public String addressFor(String code) {
    CodeClaim claim = read(code, Purpose.RESET);
    return reader.run(
        Caller.system(claim.workspaceId()), context -> ownerOf(context, claim).getEmail());
  }

  /**
   * Returns the account of a reset's code that has not expired, even if it has been used. It
   * blocks.
   */
  public CodeOwner ownerOfUsed(String code) {
    CodeClaim claim = read(code, Purpose.RESET);
    return reader.run(
        Caller.system(claim.workspaceId()),
        context ->
            MemberManager.findActive(context, claim.memberId())
                .filter(member -> context.now().isBefore(claim.expireTime()))
                .map(member -> new CodeOwner(claim.workspaceId(), member.getEmail()))
                .orElseThrow(EmailCodes::notValid));
  }

  /** Returns the revision. It blocks. */
  @CanIgnoreReturnValue
  public long resetPassword(ResetPasswordRequest request) {
    // Nothing is hashed for a code that does not work.
    addressFor(request.getCode());
    CodeClaim claim = read(request.getCode(), Purpose.RESET);
    String hash = WorkerPool.await(passwords.hash(request.getNewPassword()));
    return writer.run(
        Caller.system(claim.workspaceId()).trustedAs(claim.workspaceId(), claim.memberId()),
        context -> {
          if (!maySetPassword(context, claim.memberId())) {
            throw notValid();
          }
          Member member = handOver(context, ownerOf(context, claim));
          SignInManager.endAllOf(context, member.getId());
          SecretHashes.put(context, member.getId(), hash);
          return context.revision();
        });
  }

  /**
   * Marks a member's address as verified, given the code that was mailed to it. It takes the
   * member's own token too, so a stranger's account is not verified by a click.
   */
  public Member verifyAddress(WriteContext context, VerifyAddressRequest request) {
    CodeClaim claim = read(request.getCode(), Purpose.VERIFICATION);
    if (!claim.memberId().equals(context.caller().memberId())) {
      throw notValid();
    }
    return markVerified(context, ownerOf(context, claim));
  }

  /**
   * Gives an account to whoever has just shown that its address is theirs. Anyone can register with
   * any address, so someone who did and never verified it is locked out.
   */
  public static Member handOver(WriteContext context, Member member) {
    if (MemberManager.hasOnlyClaimedAddress(member)) {
      TokenManager.revokeAll(context, TOKENS.MEMBER_ID.eq(member.getId()));
      SecretHashes.remove(context, member.getId());
    }
    return markVerified(context, member);
  }

  private static Member markVerified(WriteContext context, Member member) {
    Member verified = member.toBuilder().setEmailVerified(true).build();
    MemberManager.releaseClaims(context, verified);
    return context.update(AccessStores.MEMBER, "", verified);
  }
}
