package dev.boardwire.admin.commands.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.CreateWikiPageRequest;
import dev.boardwire.v1.ExportWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageResponse;
import dev.boardwire.v1.ListWikiPagesRequest;
import dev.boardwire.v1.UpdateWikiPageRequest;
import dev.boardwire.v1.WikiLink;
import dev.boardwire.v1.WikiPage;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for wiki pages. */
@Command(
    description = "Keep pages on a board, and link them to its work.",
    footer = {
      "",
      "Examples:",
      "  boardwire wiki import Roadmap plan.md",
      "  boardwire wiki link Roadmap plan --card 1"
    })
public final class WikiCommands extends BaseCommand {
  private static final int MAX_FILE_BYTES = 1088 * 1024;

  public WikiCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields of a page that both adding and updating can set. */
  static final class Details {
    @Option(
        names = "--slug",
        paramLabel = "SLUG",
        description = "Its name in addresses. Default: made from its name.")
    @Nullable String slug;

    @Option(names = "--summary", paramLabel = "TEXT", description = "A line about it.")
    @Nullable String summary;

    @Option(names = "--category", paramLabel = "WORD", description = "Its category.")
    @Nullable String category;

    @Option(
        names = "--tag",
        paramLabel = "TAG",
        description = "Its tags: repeat it for each, or give it empty for none.")
    @Nullable List<String> tags;

    @Mixin ContentOptions content = new ContentOptions();

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(WikiPage.Builder page, Invocation invocation) {
      return new UpdateMaskBuilder()
          .set("slug", slug, page::setSlug)
          .set("summary", summary, page::setSummary)
          .set("category", category, page::setCategory)
          .setList("tags", tags, page::addAllTags)
          .set("content", content.read(invocation), page::setContent);
    }
  }

  /** What a link is to. */
  static final class Target {
    @Option(names = "--card", paramLabel = "CARD", description = "A card.")
    @Nullable String card;

    @Option(names = "--epic", paramLabel = "EPIC", description = "An epic.")
    @Nullable String epic;

    @Option(names = "--lane", paramLabel = "LANE", description = "A lane.")
    @Nullable String lane;

    @Option(
        names = "--board",
        paramLabel = "BOARD",
        description = "The board that it is on if that is another, or alone the board itself.")
    @Nullable String board;

    String idOn(NameResolver names, String ownBoardId) {
      if (Stream.of(card, epic, lane).filter(Objects::nonNull).count() > 1) {
        throw CommandException.wrongUsage("Give only one of --card, --epic and --lane");
      }
      String boardId = board == null ? ownBoardId : names.board(board).getId();
      return card != null
          ? names.cardOn(boardId, card).getId()
          : epic != null
              ? names.epic(boardId, epic).getId()
              : lane != null ? names.lane(boardId, lane).getId() : boardId;
    }
  }

  private WikiPage page(String board, String name) {
    String boardId = names().board(board).getId();
    return wire()
        .wiki()
        .find(boardId, name)
        .orElseGet(
            () ->
                NameResolver.pick(
                    "page",
                    name,
                    "wiki list BOARD",
                    wire().wiki().listPages(boardId),
                    WikiPage::getName));
  }

  @Command(name = "list", description = "List a board's pages.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Option(
              names = "--category",
              paramLabel = "WORD",
              defaultValue = "",
              description = "Only this category.")
          String category,
      @Option(
              names = "--tag",
              paramLabel = "TAG",
              defaultValue = "",
              description = "Only those with this tag.")
          String tag) {
    output.list(
        wire()
            .wiki()
            .listPages(
                ListWikiPagesRequest.newBuilder()
                    .setBoardId(names().board(board).getId())
                    .setCategory(category)
                    .setTag(tag)
                    .setWithoutContent(!output.isJson())
                    .build()),
        "SLUG, NAME, CATEGORY, TAGS, CHANGED",
        page ->
            List.of(
                page.getSlug(),
                page.getName(),
                page.getCategory(),
                String.join(", ", page.getTagsList()),
                times.of(page.getUpdateTime())));
  }

  @Command(name = "add", description = "Add a page.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Mixin Details details) {
    WikiPage.Builder draft =
        WikiPage.newBuilder().setBoardId(names().board(board).getId()).setName(name);
    details.applyTo(draft, invocation);
    report(
        "Added",
        wire()
            .wiki()
            .createPage(CreateWikiPageRequest.newBuilder().setWikiPage(draft).build())
            .getWikiPage());
  }

  private void report(String verb, WikiPage page) {
    output.result(
        page, verb + " the page " + TerminalText.quote(page.getName()) + ", " + page.getSlug());
  }

  @Command(name = "show", description = "Show a page, with its links.")
  void show(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name,
      @Option(names = "--version", paramLabel = "N", description = "As it was at this version.")
          @Nullable Long version) {
    WikiPage page = version == null ? page(board, name) : versionOf(page(board, name), version);
    output.result(page, page.getName());
    if (output.isJson()) {
      return;
    }
    output.field("Summary", page.getSummary());
    output.field("Category", page.getCategory());
    output.field("Tags", String.join(", ", page.getTagsList()));
    wire().wiki().listLinks(page.getId()).forEach(link -> output.field("Links to", describe(link)));
    output.field("Slug", page.getSlug() + ", version " + page.getVersion());
    output.line("");
    output.paragraph("", page.getContent().getMarkdown() + page.getContent().getSlateJson());
  }

  private String describe(WikiLink link) {
    String id = link.getTargetId();
    try {
      return "the "
          + Formats.of(link.getTargetKind())
          + " "
          + TerminalText.quote(
              switch (link.getTargetKind()) {
                case LINK_TARGET_CARD -> wire().cards().get(id).getTitle();
                case LINK_TARGET_EPIC -> wire().epics().get(id).getName();
                case LINK_TARGET_LANE -> wire().lanes().get(id).getName();
                default -> wire().boards().get(id).getName();
              });
    } catch (BoardwireException.NotFound gone) {
      return "something deleted or hidden, " + id;
    }
  }

  private WikiPage versionOf(WikiPage page, long version) {
    return wire().wiki().listPageVersions(page.getId()).stream()
        .filter(each -> each.getVersion() == version)
        .findFirst()
        .orElseThrow(
            () ->
                new CommandException(
                    "The page has no version " + version,
                    "See: boardwire wiki versions BOARD PAGE"));
  }

  @Command(name = "update", description = "Change a page.")
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Mixin Details details) {
    WikiPage.Builder draft = WikiPage.newBuilder().setId(page(board, name).getId());
    FieldMask mask = details.applyTo(draft, invocation).set("name", newName, draft::setName).mask();
    report(
        "Updated",
        wire()
            .wiki()
            .updatePage(
                UpdateWikiPageRequest.newBuilder().setWikiPage(draft).setUpdateMask(mask).build())
            .getWikiPage());
  }

  @Command(name = "versions", description = "List a page's versions, newest first.")
  void versions(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name) {
    UnaryOperator<String> handles = names().handles();
    output.list(
        wire().wiki().listPageVersions(page(board, name).getId()),
        "VERSION, TIME, BY, NAME",
        page ->
            List.of(
                page.getVersion(),
                times.of(page.getUpdateTime()),
                handles.apply(page.getUpdaterId()),
                page.getName()));
  }

  @Command(name = "revert", description = "Save an earlier version of a page as its next.")
  void revert(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name,
      @Parameters(paramLabel = "VERSION", description = "The earlier version.") long version) {
    WikiPage now = page(board, name);
    report(
        "Reverted",
        wire()
            .wiki()
            .updatePage(
                versionOf(now, version).toBuilder().setVersion(now.getVersion()).build(),
                "name",
                "summary",
                "category",
                "tags",
                "content"));
  }

  @Command(name = "delete", description = "Put a page in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name) {
    WikiPage page = page(board, name);
    trashed(
        wire().wiki().deletePage(page.getId()),
        "the page " + TerminalText.quote(page.getName()),
        page.getId());
  }

  @Command(name = "import", description = "Make a page of a Markdown file.")
  void importFile(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
          Path file) {
    String markdown = invocation.fileOrInput(file, MAX_FILE_BYTES);
    String name =
        file.toString().equals("-") ? "Untitled" : TerminalText.cut(Formats.stemOf(file), 190);
    ImportWikiPageResponse imported =
        wire()
            .wiki()
            .importPage(
                ImportWikiPageRequest.newBuilder()
                    .setBoardId(names().board(board).getId())
                    .setMarkdown(markdown)
                    .setName(name)
                    .build());
    imported.getWarningsList().forEach(output::warn);
    report("Imported", imported.getWikiPage());
  }

  @Command(name = "export", description = "Print a page as Markdown, with front matter.")
  void export(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name)
      throws IOException {
    OutputStream file = output.asFile();
    wire()
        .wiki()
        .exportPage(
            ExportWikiPageRequest.newBuilder().setWikiPageId(page(board, name).getId()).build())
        .getMarkdownBytes()
        .writeTo(file);
    file.flush();
  }

  @Command(name = "link", description = "Link a page to a card, an epic, a lane or a board.")
  void link(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name,
      @Mixin Target target) {
    WikiPage page = page(board, name);
    WikiLink link = wire().wiki().link(page.getId(), target.idOn(names(), page.getBoardId()));
    output.result(link, "Linked " + TerminalText.quote(page.getName()) + " to " + describe(link));
  }

  @Command(name = "unlink", description = "Put a page's link in the trash.")
  void unlink(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "PAGE", description = "The page's slug, name or id.") String name,
      @Mixin Target target,
      @Option(
              names = "--id",
              paramLabel = "ID",
              description = "The id of what it links to, if that is gone.")
          @Nullable String id) {
    WikiPage page = page(board, name);
    String targetId = id != null ? id : target.idOn(names(), page.getBoardId());
    WikiLink link =
        wire().wiki().listLinks(page.getId()).stream()
            .filter(each -> each.getTargetId().equals(targetId))
            .findAny()
            .orElseThrow(
                () ->
                    new CommandException(
                        "The page has no such link", "See: boardwire wiki show BOARD PAGE"));
    trashed(wire().wiki().deleteLink(link.getId()), "the link", link.getId());
  }

  @Command(
      name = "backlinks",
      description = "List the pages that link to a board, or to a thing on it.")
  void backlinks(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Mixin Target target) {
    UnaryOperator<String> handles = names().handles();
    output.list(
        wire().wiki().listBacklinks(target.idOn(names(), names().board(board).getId())),
        "PAGE, BOARD, LINKED BY, TIME",
        link -> {
          WikiPage page = wire().wiki().getPage(link.getWikiPageId());
          return List.of(
              page.getSlug(),
              wire().boards().get(page.getBoardId()).getName(),
              handles.apply(link.getCreatorId()),
              times.of(link.getCreateTime()));
        });
  }
}
