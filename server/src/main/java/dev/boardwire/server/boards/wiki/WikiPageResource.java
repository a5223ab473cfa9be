package dev.boardwire.server.boards.wiki;

import static dev.boardwire.server.platform.schema.Tables.WIKI_PAGES;

import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.boards.resource.RichTexts;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.WikiPage;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;

/** The rules of wiki pages. */
public final class WikiPageResource extends BoardResource<WikiPage> {
  public WikiPageResource(BoardResources resources) {
    super(
        new ResourceType<>(
                BoardStores.WIKI_PAGE,
                TrashKind.TRASH_KIND_WIKI_PAGE,
                Permission.PERMISSION_EDIT_CARDS)
            .in(resources.boards(), WIKI_PAGES.BOARD_ID)
            .editable("name", "slug", "summary", "category", "tags", "content")
            .searched("name", "summary", "content", "category", "tags"));
  }

  @Override
  public void check(WikiPage page) {
    Texts.require(path("name"), page.getName());
    RichTexts.check(path("content"), page.getContent());
  }

  @Override
  protected WikiPage resolve(WriteContext context, Located<WikiPage> current, WikiPage edited) {
    WikiPage.Builder page =
        edited.toBuilder()
            .clearTags()
            .addAllTags(
                edited.getTagsList().stream()
                    .map(String::strip)
                    .filter(tag -> !tag.isEmpty())
                    .distinct()
                    .toList());
    if (edited.getSlug().isEmpty() || !edited.getSlug().equals(current.value().getSlug())) {
      Set<String> taken =
          new HashSet<>(
              context
                  .sql()
                  .select(WIKI_PAGES.SLUG)
                  .from(WIKI_PAGES)
                  .where(
                      store.in(context),
                      WIKI_PAGES.BOARD_ID.eq(current.boardId()),
                      WIKI_PAGES.SLUG.startsWith(Slugs.wantedBy(edited)))
                  .fetch(WIKI_PAGES.SLUG));
      taken.remove(current.value().getSlug());
      page.setSlug(new Slugs(taken).take(edited));
    }
    return RichTexts.withoutEmpty(page.build());
  }

  @Override
  public String titleOf(WikiPage page) {
    return page.getName();
  }

  /** Hands over a page's versions below one, newest first, while the visitor returns true. */
  void readVersions(ReadContext context, WikiPage page, long below, Predicate<WikiPage> visitor) {
    AtomicReference<WikiPage> oldest = new AtomicReference<>(page);
    Predicate<WikiPage> taking = version -> version.getVersion() >= below || visitor.test(version);
    AtomicBoolean wantsMore = new AtomicBoolean(true);
    LogScanner.about(
        context,
        Set.of(page.getId()),
        context.revision(),
        change -> {
          for (Event event : Lists.reverse(change.getEventsList())) {
            WikiPage version = event.getResource().getWikiPage();
            boolean isEdit = event.getType() == EventType.EVENT_TYPE_UPDATED;
            if (wantsMore.get()
                && version.getId().equals(page.getId())
                && (isEdit || event.getType() == EventType.EVENT_TYPE_CREATED)) {
              wantsMore.set(taking.test(version) && isEdit);
              oldest.set(
                  isEdit
                      ? Events.patch(version, event, event.getPrevious()).toBuilder()
                          .setVersion(version.getVersion() - 1)
                          .clearUpdateTime()
                          .clearUpdaterId()
                          .build()
                      : version);
            }
          }
          return wantsMore.get();
        });
    if (wantsMore.get()) {
      // Its making is not in the log, which has only what the first edit replaced.
      wantsMore.set(taking.test(oldest.get()));
    }
  }
}
