package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateWikiLinkRequest;
import dev.boardwire.v1.CreateWikiPageRequest;
import dev.boardwire.v1.ListWikiPagesRequest;
import dev.boardwire.v1.RichText;
import dev.boardwire.v1.UpdateWikiPageRequest;
import dev.boardwire.v1.WikiLink;
import dev.boardwire.v1.WikiPage;
import java.util.Optional;

/** Writes a board's wiki pages, and links them to its work. */
public final class WikiClient extends WikiCalls {
  WikiClient(Transport transport) {
    super(transport);
  }

  /** Adds a page of Markdown. */
  @CanIgnoreReturnValue
  public WikiPage createPage(String boardId, String name, String markdown) {
    return createPage(
            CreateWikiPageRequest.newBuilder()
                .setWikiPage(
                    WikiPage.newBuilder()
                        .setBoardId(boardId)
                        .setName(name)
                        .setContent(RichText.newBuilder().setMarkdown(markdown)))
                .build())
        .getWikiPage();
  }

  /** Finds a page by its slug. */
  public Optional<WikiPage> find(String boardId, String slug) {
    return slug.isEmpty()
        ? Optional.empty()
        : listPages(ListWikiPagesRequest.newBuilder().setBoardId(boardId).setSlug(slug).build())
            .stream()
            .findFirst();
  }

  /**
   * Saves the named fields of a page that you read and changed.
   *
   * @throws BoardwireException.StaleVersion if it has changed since you read it
   */
  @CanIgnoreReturnValue
  public WikiPage updatePage(WikiPage page, String... fields) {
    return updatePage(
            UpdateWikiPageRequest.newBuilder()
                .setWikiPage(page)
                .setUpdateMask(Masks.of(fields))
                .setExpectedVersion(page.getVersion())
                .build())
        .getWikiPage();
  }

  /** Links a page to a card, an epic, a lane or a board. */
  @CanIgnoreReturnValue
  public WikiLink link(String pageId, String targetId) {
    return createLink(
            CreateWikiLinkRequest.newBuilder()
                .setWikiLink(WikiLink.newBuilder().setWikiPageId(pageId).setTargetId(targetId))
                .build())
        .getWikiLink();
  }
}
