package dev.boardwire.server.boards.links;

import static dev.boardwire.server.boards.progress.LinkedCards.OTHER;
import static dev.boardwire.server.boards.progress.LinkedCards.OTHER_IN_PLACE;
import static dev.boardwire.server.boards.progress.LinkedCards.OTHER_IS_FINISHED;
import static dev.boardwire.server.boards.progress.LinkedCards.OTHER_IS_LIVE;
import static dev.boardwire.server.boards.progress.LinkedCards.isInWorkspace;
import static dev.boardwire.server.boards.progress.LinkedCards.listsAny;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardLinks;
import dev.boardwire.v1.LinkType;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Reads a card's links in both directions, and hides the cards that the caller may not see. */
public final class LinkReader {
  private static final int LISTED_OF_TYPE = 500;
  private static final int TITLE_CHARACTERS = 200;

  private LinkReader() {}

  public static CardLinks linksOf(ReadContext context, Card card) {
    List<String> own = List.of(card.getId());
    CardLinks.Builder links = CardLinks.newBuilder();
    add(
        context,
        links,
        LinkType.LINK_TYPE_BLOCKS,
        isInWorkspace(context, OTHER).and(listsAny(OTHER.BLOCKER_IDS, own)));
    add(context, links, LinkType.LINK_TYPE_BLOCKED_BY, isAmong(context, card.getBlockerIdsList()));
    add(
        context,
        links,
        LinkType.LINK_TYPE_CHILD_OF,
        isAmong(context, card.getParentId().isEmpty() ? List.of() : List.of(card.getParentId())));
    add(
        context,
        links,
        LinkType.LINK_TYPE_PARENT_OF,
        isInWorkspace(context, OTHER).and(OTHER.PARENT_ID.eq(card.getId())));
    add(
        context,
        links,
        LinkType.LINK_TYPE_RELATES_TO,
        isAmong(context, card.getRelatedIdsList())
            .or(isInWorkspace(context, OTHER).and(listsAny(OTHER.RELATED_IDS, own))));
    return links.build();
  }

  /** Returns the links to the cards that a card still waits for. */
  public static CardLinks openBlockersOf(ReadContext context, Card card) {
    CardLinks.Builder links = CardLinks.newBuilder();
    add(
        context,
        links,
        LinkType.LINK_TYPE_BLOCKED_BY,
        isAmong(context, card.getBlockerIdsList()).andNot(OTHER_IS_FINISHED));
    return links.build();
  }

  private static Condition isAmong(ReadContext context, List<String> ids) {
    return OTHER.WORKSPACE_ID.eq(context.workspaceId()).and(Sql.isAnyOf(OTHER.ID, ids));
  }

  private static void add(
      ReadContext context, CardLinks.Builder links, LinkType type, Condition isLinked) {
    Field<Boolean> isVisible =
        DSL.field(
            DSL.trueCondition()
                .and(context.rights().allows(PERMISSION_READ_BOARD, OTHER.BOARD_ID)));
    var rows =
        context
            .sql()
            .select(
                OTHER.ID,
                OTHER.BOARD_ID,
                OTHER.NUMBER,
                DSL.left(OTHER.TITLE, TITLE_CHARACTERS),
                DSL.field(OTHER_IS_FINISHED),
                isVisible,
                DSL.count().over(),
                DSL.count().filterWhere(isVisible).over())
            .from(OTHER_IN_PLACE)
            .where(isLinked, OTHER_IS_LIVE)
            .orderBy(isVisible.desc(), OTHER.BOARD_ID, OTHER.NUMBER)
            .limit(LISTED_OF_TYPE)
            .fetch();
    rows.stream()
        .filter(row -> row.value6())
        .forEach(
            row ->
                links
                    .addLinksBuilder()
                    .setType(type)
                    .setOtherCardId(row.value1())
                    .setBoardId(row.value2())
                    .setNumber(row.value3())
                    .setTitle(row.value4())
                    .setFinished(row.value5()));
    if (rows.isNotEmpty()) {
      int visible = rows.get(0).value8();
      links
          .setHiddenCount(links.getHiddenCount() + rows.get(0).value7() - visible)
          .setUnlistedCount(links.getUnlistedCount() + Math.max(0, visible - LISTED_OF_TYPE));
    }
  }
}
