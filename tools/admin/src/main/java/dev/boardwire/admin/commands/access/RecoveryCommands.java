package dev.boardwire.admin.commands.access;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RequestPasswordResetResponse;
import dev.boardwire.v1.RequestVerificationResponse;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for codes that come by e-mail. */
@Command(
    description = "Reset a forgotten password, or verify your address.",
    footer = {
      "",
      "Examples:",
      "  boardwire recovery forgot ana@example.com",
      "  boardwire recovery reset"
    })
public final class RecoveryCommands extends BaseCommand {
  private static final String CODE = "The code from the e-mail";

  public RecoveryCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "forgot", description = "Have a link and a code mailed to you.")
  void forgot(
      @Parameters(paramLabel = "ADDRESS", description = "Your e-mail address.") String email,
      @Option(
              names = "--workspace",
              paramLabel = "SLUG",
              description = "Default: the first workspace.",
              defaultValue = "")
          String workspace) {
    wire().recovery().requestPasswordReset(workspace, email);
    output.result(
        RequestPasswordResetResponse.getDefaultInstance(),
        "If that address is a member's, a mail is on its way. Follow its link, or run: boardwire recovery reset");
  }

  @Command(name = "reset", description = "Set a new password, with the code.")
  void reset() {
    output.result(
        wire()
            .recovery()
            .resetPassword(
                invocation.readPassword(CODE), invocation.readPassword("A new password")),
        "Set your password, and ended your sign-ins. Now run: boardwire login ADDRESS");
  }

  @Command(name = "verify", description = "Verify your address, with the code.")
  void verify(
      @Option(names = "--send", description = "Have a code mailed to you instead.") boolean send) {
    if (send) {
      wire().recovery().requestVerification();
      output.result(
          RequestVerificationResponse.getDefaultInstance(),
          "A mail is on its way. Then run: boardwire recovery verify");
    } else {
      Member member = wire().recovery().verifyAddress(invocation.readPassword(CODE));
      output.result(member, "Verified " + member.getEmail());
    }
  }
}
