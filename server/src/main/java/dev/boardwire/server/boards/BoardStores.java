package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.ANCHORS;
import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.BOARD_TALLIES;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.server.platform.schema.Tables.EPICS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.server.platform.schema.Tables.WIKI_PAGES;

import dev.boardwire.server.engine.store.Store;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.WikiPage;

/** The stores of boards and of the resources on them. */
public final class BoardStores {
  public static final Store<Board> BOARD =
      new Store<>(BOARDS, Board.getDefaultInstance(), "summary");
  public static final Store<BoardTally> TALLY =
      new Store<>(BOARD_TALLIES, BoardTally.getDefaultInstance());
  public static final Store<Lane> LANE = new Store<>(LANES, Lane.getDefaultInstance());
  public static final Store<Label> LABEL = new Store<>(LABELS, Label.getDefaultInstance());
  public static final Store<Card> CARD = new Store<>(CARDS, Card.getDefaultInstance());
  public static final Store<Checklist> CHECKLIST =
      new Store<>(CHECKLISTS, Checklist.getDefaultInstance());
  public static final Store<CheckItem> CHECK_ITEM =
      new Store<>(CHECK_ITEMS, CheckItem.getDefaultInstance());
  public static final Store<Comment> COMMENT = new Store<>(COMMENTS, Comment.getDefaultInstance());
  public static final Store<Attachment> ATTACHMENT =
      new Store<>(ATTACHMENTS, Attachment.getDefaultInstance());

  public static final Store<Epic> EPIC = new Store<>(EPICS, Epic.getDefaultInstance());
  public static final Store<Anchor> ANCHOR = new Store<>(ANCHORS, Anchor.getDefaultInstance());
  public static final Store<WikiPage> WIKI_PAGE =
      new Store<>(WIKI_PAGES, WikiPage.getDefaultInstance());

  private BoardStores() {}
}
