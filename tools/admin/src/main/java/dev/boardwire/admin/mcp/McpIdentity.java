package dev.boardwire.admin.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LocalServer;
import dev.boardwire.mcp.Agent;
import dev.boardwire.v1.Member;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Whom the MCP server acts as: the holder of the given token, or whoever has logged in. Where a
 * command would fall back on the operator's token, it acts as a service account of its own instead,
 * whose token it keeps in the data folder.
 */
final class McpIdentity implements Agent, AutoCloseable {
  private static final String TOKEN_FILE = "mcp-token";

  private final Invocation given;
  private @Nullable Invocation own;
  private String advice = "";

  McpIdentity(Invocation given) {
    this.given = given;
  }

  /** Returns what the tools work with. The account is made when a tool is first used. */
  private synchronized Invocation invocation() {
    if (own == null) {
      if (given.hasTokenVariable() || given.signInFile().exists()) {
        return given;
      }
      Path file = new LocalServer(given.environment()).folder().resolve(TOKEN_FILE);
      // It goes only where the operator's token may, which this shows to be accepted.
      given.wire().auth().whoAmI();
      Invocation asAccount = given.withToken(tokenIn(file));
      advice = adviceFor(asAccount, file);
      own = asAccount;
      given.output().note(advice);
    }
    return own;
  }

  /** Says how to let the server's own account onto a board, or is empty if it acts as another. */
  @Override
  public synchronized String advice() {
    return advice;
  }

  @Override
  public Boardwire wire() {
    try {
      return invocation().wire();
    } catch (CommandException problem) {
      throw new IllegalStateException(
          (problem.getMessage() + "\n" + problem.nextStep()).strip(), problem);
    }
  }

  private static String adviceFor(Invocation asAccount, Path file) {
    try {
      return "This MCP server acts as the service account @%1$s, which sees only the boards that it is added to. To add it: boardwire board add-member BOARD %1$s --role editor"
          .formatted(asAccount.wire().auth().whoAmI().getMember().getHandle());
    } catch (BoardwireException.Unauthenticated revoked) {
      asAccount.close();
      throw new CommandException(
          "The token of the MCP server's own account has been revoked",
          "Set BOARDWIRE_TOKEN, or delete " + file + " to get a new account.");
    }
  }

  /** The lock keeps two servers that start together from making two accounts. */
  private String tokenIn(Path file) {
    try (FileChannel channel =
        FileChannel.open(
            file,
            Set.of(StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
      channel.lock();
      String token = new String(Channels.newInputStream(channel).readAllBytes(), UTF_8).strip();
      if (token.isEmpty()) {
        Member account = given.wire().members().createServiceAccount("MCP agent");
        token = given.wire().tokens().create(account.getId(), "boardwire mcp").getSecret();
        Channels.newOutputStream(channel).write((token + "\n").getBytes(UTF_8));
      }
      if (token.isEmpty()) {
        throw new CommandException(
            "The answer with the new account's token was lost on the way", "Try again.");
      }
      return token;
    } catch (IOException exception) {
      throw CommandException.withFile(file, exception);
    }
  }

  @Override
  public synchronized void close() {
    if (own != null) {
      own.close();
    }
  }
}
