package dev.boardwire.admin.commands.access;

import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.CreateTokenResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Token;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for tokens. */
@Command(
    description = "Make and revoke API tokens.",
    footer = {
      "",
      "Example:",
      "  boardwire token create ci --member deploy-bot --board Roadmap --expires 90d"
    })
public final class TokenCommands extends BaseCommand {
  public TokenCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a member's tokens and sign-ins.")
  void list(
      @Option(names = "--member", paramLabel = "MEMBER", description = "Whose. Default: yours.")
          @Nullable String member) {
    output.list(
        wire().tokens().list(names().memberId(member)),
        "NAME, KIND, SCOPE, LAST USED, EXPIRES, ID",
        token ->
            List.of(
                token.getName(),
                Formats.of(token.getKind()).replace('_', '-'),
                Formats.list(
                    token.getPermissionsList().stream().map(Formats::of).collect(joining(", ")),
                    Formats.flag(
                        token.getBoardIdsCount() > 0,
                        TerminalText.count(token.getBoardIdsCount(), "board"))),
                times.of(token.getLastUseTime()),
                times.of(token.getExpireTime()),
                token.getId()));
  }

  @Command(name = "create", description = "Make an API token, and print it.")
  void create(
      @Parameters(paramLabel = "NAME", description = "What it is for.") String name,
      @Option(
              names = "--member",
              paramLabel = "MEMBER",
              description = "A service account. Default: you.")
          @Nullable String member,
      @Option(
              names = "--permission",
              paramLabel = "PERMISSION",
              description = "Hold only these, such as read_board. Repeat it for more.")
          @Nullable List<Permission> permissions,
      @Option(
              names = "--board",
              paramLabel = "BOARD",
              description = "Reach only these boards. Repeat it for more.")
          @Nullable List<String> boards,
      @Option(
              names = "--expires",
              paramLabel = "TIME",
              description = "How long it lasts, such as 90d. Default: for ever.")
          @Nullable Duration lifetime) {
    Token.Builder draft = Token.newBuilder().setName(name).setMemberId(names().memberId(member));
    Optional.ofNullable(permissions).ifPresent(draft::addAllPermissions);
    Optional.ofNullable(boards)
        .ifPresent(
            given -> given.forEach(board -> draft.addBoardIds(names().board(board).getId())));
    Optional.ofNullable(lifetime)
        .ifPresent(time -> draft.setExpireTime(Converters.timestamp(Instant.now().plus(time))));
    CreateTokenResponse created =
        wire().tokens().create(CreateTokenRequest.newBuilder().setToken(draft).build());
    showSecret(created, created.getSecret(), "Use it as BOARDWIRE_TOKEN.");
  }

  @Command(name = "revoke", description = "End a token or a sign-in, and its open streams.")
  void revoke(
      @Parameters(paramLabel = "TOKEN", description = "Its name or id.") String name,
      @Option(
              names = "--member",
              paramLabel = "MEMBER",
              description = "Whose name it is. Default: yours.")
          @Nullable String member) {
    String id =
        Finder.isId(name)
            ? name.toLowerCase(Locale.ROOT)
            : NameResolver.pick(
                    "token",
                    name,
                    "token list",
                    wire().tokens().list(names().memberId(member)),
                    Token::getName)
                .getId();
    output.result(wire().tokens().revoke(id), "Revoked " + TerminalText.quote(name));
  }
}
