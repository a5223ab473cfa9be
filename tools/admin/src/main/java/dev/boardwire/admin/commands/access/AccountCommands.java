package dev.boardwire.admin.commands.access;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.ChangePasswordRequest;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.LogInRequest;
import dev.boardwire.v1.LogInResponse;
import dev.boardwire.v1.LogInWithProviderResponse;
import dev.boardwire.v1.LogOutRequest;
import dev.boardwire.v1.LogOutResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RegisterRequest;
import dev.boardwire.v1.SignIn;
import dev.boardwire.v1.WhoAmIResponse;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for one's own account. */
public final class AccountCommands {
  private AccountCommands() {}

  @Command(
      description = "Join a workspace that is open, or that you were invited to.",
      footer = {
        "",
        "Example:",
        "  boardwire register ana@example.com \"Ana Silva\" --invitation bwi_…"
      })
  public static final class Register extends BaseCommand implements Runnable {
    public Register(Invocation invocation) {
      super(invocation);
    }

    @Parameters(index = "0", paramLabel = "ADDRESS", description = "Your e-mail address.")
    String email = "";

    @Parameters(index = "1", paramLabel = "NAME", description = "The name that people see.")
    String name = "";

    @Option(
        names = "--workspace",
        paramLabel = "SLUG",
        description = "Default: the first workspace.")
    String workspace = "";

    @Option(
        names = "--invitation",
        paramLabel = "CODE",
        description = "The code that you were given.")
    String code = "";

    @Override
    public void run() {
      Member member =
          wire()
              .auth()
              .register(
                  RegisterRequest.newBuilder()
                      .setWorkspace(workspace)
                      .setEmail(email)
                      .setName(name)
                      .setInvitationCode(code)
                      .setPassword(invocation.readPassword("A new password"))
                      .build())
              .getMember();
      output.result(
          member,
          "Registered as @"
              + member.getHandle()
              + ". Now run: boardwire login "
              + member.getEmail());
    }
  }

  @Command(
      description = "Sign in. Later commands act as you, until you log out.",
      footer = {
        "",
        "Examples:",
        "  boardwire login ana@example.com",
        "  boardwire login --with google"
      })
  public static final class LogIn extends BaseCommand implements Runnable {
    public LogIn(Invocation invocation) {
      super(invocation);
    }

    @Parameters(
        paramLabel = "ADDRESS",
        arity = "0..1",
        description = "Your e-mail address, to sign in with a password.")
    String email = "";

    @Option(
        names = "--with",
        paramLabel = "PROVIDER",
        description = "Sign in through it, in any browser. Default, with no address: the only one.")
    String provider = "";

    @Option(
        names = "--workspace",
        paramLabel = "SLUG",
        description = "Default: the first workspace.")
    String workspace = "";

    @Override
    public void run() {
      if (!email.isEmpty() && !provider.isEmpty()) {
        throw CommandException.wrongUsage("Give an address or --with, and not both");
      }
      if (email.isEmpty()) {
        LogInWithProviderResponse response =
            wire()
                .signOn()
                .logInWithDevice(
                    workspace,
                    provider.isEmpty() ? onlyProvider() : provider,
                    started ->
                        output.note(
                            "Open "
                                + started.getVerificationUri()
                                + " and enter the code "
                                + started.getUserCode()));
        keep(response.getSignIn(), response.getMember());
      } else {
        LogInResponse response =
            wire()
                .auth()
                .logIn(
                    LogInRequest.newBuilder()
                        .setWorkspace(workspace)
                        .setEmail(email)
                        .setPassword(invocation.readPassword("The password"))
                        .build());
        keep(response.getSignIn(), response.getMember());
      }
    }

    private String onlyProvider() {
      List<String> ids =
          wire().signOn().findProviders(workspace).stream().map(IdentityProvider::getId).toList();
      if (ids.size() != 1) {
        throw CommandException.wrongUsage(
            "Give your e-mail address"
                + Formats.flag(!ids.isEmpty(), ", or --with and one of " + String.join(", ", ids)));
      }
      return ids.get(0);
    }

    private void keep(SignIn tokens, Member member) {
      invocation.signInFile().save(tokens);
      output.result(member, "Logged in as @" + member.getHandle());
      if (invocation.hasTokenVariable()) {
        output.warn("BOARDWIRE_TOKEN is set, and is used in place of this sign-in.");
      }
    }
  }

  @Command(description = "End your sign-in.")
  public static final class LogOut extends BaseCommand implements Runnable {
    public LogOut(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      if (invocation.hasTokenVariable() || !invocation.signInFile().exists()) {
        throw new CommandException(
            "You are acting by a token, and not by a sign-in",
            "To end a token: boardwire token revoke");
      }
      LogOutResponse response = LogOutResponse.getDefaultInstance();
      try {
        response = wire().auth().logOut(LogOutRequest.getDefaultInstance());
      } catch (BoardwireException.Unauthenticated alreadyEnded) {
        // All that is left of it is the file.
      }
      invocation.signInFile().delete();
      output.result(response, "Logged out");
    }
  }

  @Command(description = "Change your password, which ends your other sign-ins.")
  public static final class Password extends BaseCommand implements Runnable {
    public Password(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      ChangePasswordRequest request =
          ChangePasswordRequest.newBuilder()
              .setCurrentPassword(invocation.readPassword("The current password (empty if none)"))
              .setNewPassword(invocation.readPassword("A new password"))
              .build();
      output.result(wire().auth().changePassword(request), "Changed your password");
    }
  }

  @Command(description = "Show whom you are acting as.")
  public static final class WhoAmI extends BaseCommand implements Runnable {
    public WhoAmI(Invocation invocation) {
      super(invocation);
    }

    @Override
    public void run() {
      WhoAmIResponse caller = wire().auth().whoAmI();
      output.result(
          caller,
          "@%s (%s), %s of the workspace %s, by the token %s%s"
              .formatted(
                  caller.getMember().getHandle(),
                  caller.getMember().getName(),
                  Formats.of(caller.getMember().getRole()),
                  caller.getWorkspace().getSlug(),
                  TerminalText.quote(caller.getToken().getName()),
                  Formats.flag(
                      !caller.getToken().getImpersonatorId().isEmpty(),
                      ", impersonated by "
                          + names().handles().apply(caller.getToken().getImpersonatorId()))));
    }
  }
}
