package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.SearchKind;
import dev.boardwire.v1.SearchRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Searches all boards. */
@Command(
    description = "Find cards, comments, epics and wiki pages.",
    footer = {"", "Example:", "  boardwire search venue contract --board Roadmap"})
public final class SearchCommand extends BaseCommand implements Runnable {
  @Parameters(paramLabel = "WORD", arity = "1..*", description = "What they must all have.")
  List<String> words = List.of();

  @Option(names = "--board", paramLabel = "BOARD", description = "Only this board.")
  @Nullable String board;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      description = "card, comment, epic or wiki-page. Repeat it for more.")
  List<SearchKind> kinds = new ArrayList<>();

  @Option(names = "--limit", paramLabel = "N", description = "At most this many. Default: 20.")
  int limit = 20;

  public SearchCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    if (limit < 1) {
      throw CommandException.wrongUsage("--limit must be at least 1");
    }
    UnaryOperator<String> boardNames =
        NameResolver.remembering(id -> wire().boards().get(id).getName());
    output.list(
        wire()
            .search()
            .find(
                SearchRequest.newBuilder()
                    .setQuery(String.join(" ", words))
                    .setBoardId(board == null ? "" : names().board(board).getId())
                    .addAllKinds(kinds)
                    .setPageSize(limit)
                    .build())
            .stream()
            .limit(limit)
            .toList(),
        "BOARD, KIND, TITLE, TEXT",
        hit ->
            List.of(
                boardNames.apply(hit.getBoardId()),
                Formats.of(hit.getKind()).replace('_', ' '),
                Formats.flag(hit.getCardNumber() > 0, "#" + hit.getCardNumber() + " ")
                    + Formats.flag(hit.getArchived(), "(archived) ")
                    + hit.getTitle(),
                hit.getExcerpt()));
  }
}
