package dev.boardwire.admin.commands.access;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateInvitationResponse;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.WorkspaceRole;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for invitations. */
@Command(
    description = "Invite people to register.",
    footer = {
      "",
      "Examples:",
      "  boardwire workspace update --registration invitation",
      "  boardwire invitation create ana@example.com"
    })
public final class InvitationCommands extends BaseCommand {
  public InvitationCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List the open invitations.")
  void list() {
    output.list(
        wire().members().listInvitations(),
        "E-MAIL, ROLE, EXPIRES, ID",
        invitation ->
            List.of(
                invitation.getEmail(),
                Formats.of(invitation.getRole()),
                times.of(invitation.getExpireTime()),
                invitation.getId()));
  }

  @Command(name = "create", description = "Invite an address, and print the code to pass on.")
  void create(
      @Parameters(paramLabel = "ADDRESS", description = "Their e-mail address.") String email,
      @Option(
              names = "--role",
              paramLabel = "ROLE",
              description = "member, auditor or admin. Default: member.")
          @Nullable WorkspaceRole role) {
    Invitation.Builder draft =
        Invitation.newBuilder()
            .setEmail(email)
            .setRole(Objects.requireNonNullElse(role, WorkspaceRole.WORKSPACE_ROLE_MEMBER));
    CreateInvitationResponse created =
        wire()
            .members()
            .createInvitation(CreateInvitationRequest.newBuilder().setInvitation(draft).build());
    showSecret(
        created,
        created.getCode(),
        "They register with: boardwire register ADDRESS NAME --invitation CODE");
  }

  @Command(name = "delete", description = "Withdraw an invitation.")
  void delete(
      @Parameters(paramLabel = "INVITATION", description = "Its address or id.") String name) {
    Invitation invitation =
        NameResolver.pick(
            "invitation",
            name,
            "invitation list",
            wire().members().listInvitations(),
            Invitation::getEmail);
    output.result(
        wire().members().deleteInvitation(invitation.getId()),
        "Withdrew the invitation of " + invitation.getEmail());
  }
}
