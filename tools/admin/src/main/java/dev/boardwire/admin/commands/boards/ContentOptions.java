package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.RichText;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give the content of an epic or a wiki page. */
final class ContentOptions {
  @Option(
      names = "--markdown",
      paramLabel = "TEXT",
      description = "Its content, or - for standard input.")
  @Nullable String markdown;

  @Option(
      names = "--slate",
      paramLabel = "JSON",
      description = "Its content as an editor's document, or -.")
  @Nullable String slate;

  @Nullable RichText read(Invocation invocation) {
    if (markdown != null && slate != null) {
      throw CommandException.wrongUsage("Give only one of --markdown and --slate");
    }
    if (slate != null) {
      return RichText.newBuilder().setSlateJson(invocation.textOrInput(slate)).build();
    }
    return markdown == null
        ? null
        : RichText.newBuilder().setMarkdown(invocation.textOrInput(markdown)).build();
  }
}
