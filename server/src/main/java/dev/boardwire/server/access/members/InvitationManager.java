package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.INVITATIONS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.RegisterRequest;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.Workspace;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Lets invited addresses register. */
public final class InvitationManager {
  private static final Duration VALID = Duration.ofDays(7);

  private InvitationManager() {}

  static Invitation create(WriteContext context, Invitation given, OpaqueSecret code) {
    context.authorizeIn("");
    DelegationRules.requireMayGrant(context, MemberManager.roleOrDefault(given.getRole()), true);
    String email = MemberManager.normalizeEmail(given.getEmail());
    Texts.require("invitation.email", email);
    MemberManager.checkEmailLength("invitation.email", email);
    if (context.get(AccessStores.WORKSPACE, context.workspaceId()).getRegistration()
        == Registration.REGISTRATION_CLOSED) {
      throw closed(
          "This workspace is closed to registration. Set its registration to invitation first");
    }
    if (MemberManager.withEmail(context, email).isPresent()) {
      throw Refusal.taken("invitation.email", email);
    }
    Invitation invitation =
        context.create(
            AccessStores.INVITATION,
            "",
            Invitation.newBuilder()
                .setId(code.ownerId())
                .setEmail(email)
                .setRole(MemberManager.roleOrDefault(given.getRole()))
                .setExpireTime(Times.toTimestamp(context.now().plus(VALID)))
                .build());
    code.storeHash(context);
    return invitation;
  }

  /** Returns the invitation that lets an address register, or nothing if it needs none. */
  static Optional<Invitation> admit(WriteContext context, RegisterRequest request) {
    Workspace workspace = context.get(AccessStores.WORKSPACE, context.workspaceId());
    Registration registration = workspace.getRegistration();
    if (workspace.hasDeleteTime() || registration == Registration.REGISTRATION_CLOSED) {
      throw closed("This workspace is closed to registration. Ask its admin to add you");
    }
    if (request.getInvitationCode().isEmpty()) {
      if (registration != Registration.REGISTRATION_OPEN) {
        throw closed("This workspace needs an invitation code. Ask its admin for one");
      }
      return Optional.empty();
    }
    return Optional.of(
        codeIn(request)
            .filter(code -> code.isStored(context.sql()))
            .flatMap(code -> context.find(AccessStores.INVITATION, code.ownerId()))
            .filter(
                invitation ->
                    invitation.getEmail().equals(MemberManager.normalizeEmail(request.getEmail())))
            .filter(
                invitation -> context.now().isBefore(Times.toInstant(invitation.getExpireTime())))
            .orElseThrow(InvitationManager::notValid));
  }

  /** Uses up the newest invitation of any of these addresses that still works. */
  public static Optional<Invitation> takeFor(WriteContext context, List<String> emails) {
    Optional<Invitation> newest =
        context
            .list(
                AccessStores.INVITATION,
                INVITATIONS.EMAIL.in(emails).and(INVITATIONS.EXPIRE_TIME.gt(context.now())))
            .stream()
            .max(Comparator.comparing(Invitation::getId));
    newest.ifPresent(used -> remove(context, used));
    return newest;
  }

  static Optional<OpaqueSecret> codeIn(RegisterRequest request) {
    return OpaqueSecret.parse(OpaqueSecret.INVITATION, request.getInvitationCode().strip());
  }

  static void remove(WriteContext context, Invitation invitation) {
    context.delete(AccessStores.INVITATION, "", invitation);
    SecretHashes.remove(context, invitation.getId());
  }

  static Refusal notValid() {
    return closed("The invitation is unknown, used or expired, or is for another address");
  }

  private static Refusal closed(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_REGISTRATION_CLOSED, message);
  }
}
