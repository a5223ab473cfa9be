package dev.boardwire.server.boards.wiki;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.server.platform.schema.Tables.WIKI_LINKS;
import static dev.boardwire.server.platform.schema.Tables.WIKI_PAGES;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.LinkTarget;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.WikiLink;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The rules of the links from wiki pages. */
public final class WikiLinkResource extends BoardResource<WikiLink> {
  private static final int NAME_CHARACTERS = 200;

  private final Map<LinkTarget, BoardResource<?>> targets;

  public WikiLinkResource(BoardResources resources, WikiPageResource pages) {
    super(
        new ResourceType<>(
                new Store<>(
                    WIKI_LINKS, WikiLink.getDefaultInstance(), "target_name", "wiki_page_name"),
                TrashKind.TRASH_KIND_WIKI_LINK,
                Permission.PERMISSION_EDIT_CARDS)
            .in(pages, WIKI_LINKS.WIKI_PAGE_ID)
            .editable("target_id")
            .exported("target_kind"));
    targets =
        ImmutableMap.of(
            LinkTarget.LINK_TARGET_CARD,
            resources.cards(),
            LinkTarget.LINK_TARGET_EPIC,
            resources.epics(),
            LinkTarget.LINK_TARGET_LANE,
            resources.lanes(),
            LinkTarget.LINK_TARGET_BOARD,
            resources.boards());
  }

  @Override
  public void check(WikiLink link) {
    Texts.require(path("target_id"), link.getTargetId());
  }

  @Override
  protected WikiLink resolve(WriteContext context, Located<WikiLink> current, WikiLink edited) {
    LinkTarget kind =
        kindOf(context, edited.getTargetId())
            .orElseThrow(
                () ->
                    Refusal.invalid(
                        path("target_id"),
                        "is not a card, an epic, a lane or a board that you can see"));
    requireAtMost(context, edited, 0);
    return edited.toBuilder().setTargetKind(kind).build();
  }

  /** Finds only what the caller may read. */
  private Optional<LinkTarget> kindOf(ReadContext context, String id) {
    return targets.entrySet().stream()
        .filter(target -> isReadable(context, target.getValue(), id))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  private static boolean isReadable(ReadContext context, BoardResource<?> kind, String id) {
    return kind.findVisible(context, id)
        .filter(found -> context.rights().allows(Permission.PERMISSION_READ_BOARD, found.boardId()))
        .isPresent();
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<WikiLink> found) {
    requireAtMost(context, found.value(), 1);
  }

  private void requireAtMost(ReadContext context, WikiLink link, int max) {
    if (context
            .firstIds(
                store,
                isTo(link.getTargetId()).and(WIKI_LINKS.WIKI_PAGE_ID.eq(link.getWikiPageId())),
                max + 1)
            .size()
        > max) {
      throw Refusal.ofFields(
          ErrorReason.ERROR_REASON_ALREADY_EXISTS,
          Map.of(path("target_id"), "is linked from this page already"));
    }
  }

  private static Condition isTo(String targetId) {
    return WIKI_LINKS.TARGET_ID.eq(targetId).and(WIKI_LINKS.DELETE_TIME.isNull());
  }

  @Override
  public String titleOf(WikiLink link) {
    return "A link to " + link.getTargetId();
  }

  /** Matches the links to a thing from the pages that the caller may read. */
  Condition backlinksOf(ReadContext context, String targetId) {
    if (kindOf(context, targetId).isEmpty()) {
      throw Refusal.notFound("card, epic, lane or board", targetId);
    }
    return isTo(targetId)
        .andExists(
            DSL.selectOne()
                .from(WIKI_PAGES)
                .join(BOARDS)
                .on(
                    BOARDS.WORKSPACE_ID.eq(WIKI_PAGES.WORKSPACE_ID),
                    BOARDS.ID.eq(WIKI_PAGES.BOARD_ID))
                .where(
                    BoardStores.WIKI_PAGE.in(context),
                    WIKI_PAGES.ID.eq(WIKI_LINKS.WIKI_PAGE_ID),
                    WIKI_PAGES.DELETE_TIME.isNull(),
                    BOARDS.DELETE_TIME.isNull(),
                    context.authorize(BOARDS.ID)));
  }

  /** Returns links with the names of their pages, and of the targets that the caller may see. */
  Paginator.Page<WikiLink> withNames(ReadContext context, Paginator.Page<WikiLink> page) {
    Map<String, String> names =
        namesOf(
            context,
            BoardStores.WIKI_PAGE,
            Lists.transform(page.items(), WikiLink::getWikiPageId),
            DSL.noCondition());
    targets.forEach(
        (target, kind) ->
            names.putAll(
                namesOf(
                    context,
                    kind.store,
                    page.items().stream()
                        .filter(link -> link.getTargetKind() == target)
                        .map(WikiLink::getTargetId)
                        .toList(),
                    visible(context, target))));
    return new Paginator.Page<>(
        page.items().stream()
            .map(
                link ->
                    link.toBuilder()
                        .setWikiPageName(names.getOrDefault(link.getWikiPageId(), ""))
                        .setTargetName(names.getOrDefault(link.getTargetId(), ""))
                        .build())
            .toList(),
        page.nextToken());
  }

  private static Condition visible(ReadContext context, LinkTarget target) {
    Field<String> boardId =
        DSL.field(
            DSL.name(target == LinkTarget.LINK_TARGET_BOARD ? "id" : "board_id"),
            BOARDS.ID.getDataType());
    return DSL.and(
        DSL.field("delete_time").isNull(),
        boardId.in(
            DSL.select(BOARDS.ID)
                .from(BOARDS)
                .where(
                    BoardStores.BOARD.in(context),
                    BOARDS.DELETE_TIME.isNull(),
                    context.rights().allows(Permission.PERMISSION_READ_BOARD, BOARDS.ID))),
        target == LinkTarget.LINK_TARGET_CARD
            ? CARDS.LANE_ID.in(
                DSL.select(LANES.ID)
                    .from(LANES)
                    .where(BoardStores.LANE.in(context), LANES.DELETE_TIME.isNull()))
            : DSL.noCondition());
  }

  /** Reads the names alone, since a card or a page can be megabytes. */
  private static Map<String, String> namesOf(
      ReadContext context, Store<?> store, List<String> ids, Condition condition) {
    return ids.isEmpty()
        ? new HashMap<>()
        : context
            .sql()
            .select(
                store.idColumn(),
                DSL.left(
                    DSL.field(
                        DSL.name(store.equals(BoardStores.CARD) ? "title" : "name"), String.class),
                    NAME_CHARACTERS))
            .from(store.table())
            .where(store.in(context), Sql.isAnyOf(store.idColumn(), ids), condition)
            .fetchMap(row -> row.value1(), row -> row.value2());
  }
}
