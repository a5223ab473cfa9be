package dev.boardwire.server.boards.resource;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.CHECKLISTS;
import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Epic;
import java.time.Duration;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Keeps up the figures that follow from what happens on a board. */
public final class ActivityTracker {
  /** The kind of task that is due this long after a board's first change since it last ran. */
  public static final String SNAPSHOT_TASK = "snapshot";

  private static final Duration SNAPSHOT_DELAY = Duration.ofMinutes(5);

  private ActivityTracker() {}

  /** To the second, which saves a busy board a write in most groups. */
  public static void onBoard(WriteContext context, String boardId) {
    BoardTally tally = context.get(BoardStores.TALLY, boardId);
    if (!tally.getAwaitsSnapshot()) {
      context.schedule(new Task(context.workspaceId(), SNAPSHOT_TASK, boardId), SNAPSHOT_DELAY);
    } else if (tally.getLastActivityTime().getSeconds() == context.now().getEpochSecond()) {
      return;
    }
    context.saveWithoutEvent(
        BoardStores.TALLY,
        tally.toBuilder().setLastActivityTime(context.time()).setAwaitsSnapshot(true).build());
  }

  /** Tells whether a board has changed since this was last asked. */
  public static boolean takeSnapshotTurn(WriteContext context, String boardId) {
    Optional<BoardTally> waiting =
        context.find(BoardStores.TALLY, boardId).filter(BoardTally::getAwaitsSnapshot);
    waiting.ifPresent(
        tally ->
            context.saveWithoutEvent(
                BoardStores.TALLY, tally.toBuilder().clearAwaitsSnapshot().build()));
    return waiting.isPresent();
  }

  static void onEpic(WriteContext context, String epicId) {
    Epic epic = context.get(BoardStores.EPIC, epicId);
    context.updateComputed(
        BoardStores.EPIC,
        epic.getBoardId(),
        epic.toBuilder().setLastActivityTime(context.time()).build());
  }

  public static int nextCardNumber(WriteContext context, String boardId) {
    BoardTally tally = context.get(BoardStores.TALLY, boardId);
    int number = tally.getLastCardNumber() + 1;
    context.saveWithoutEvent(
        BoardStores.TALLY, tally.toBuilder().setLastCardNumber(number).build());
    return number;
  }

  /** Counts a card's badges afresh, since something on it has changed. */
  public static void onCard(WriteContext context, String cardId) {
    String workspaceId = context.workspaceId();
    Table<?> items =
        CHECK_ITEMS
            .join(CHECKLISTS)
            .on(
                CHECKLISTS.WORKSPACE_ID.eq(CHECK_ITEMS.WORKSPACE_ID),
                CHECKLISTS.ID.eq(CHECK_ITEMS.CHECKLIST_ID));
    Condition liveItems =
        DSL.and(
            CHECKLISTS.WORKSPACE_ID.eq(workspaceId),
            CHECKLISTS.CARD_ID.eq(cardId),
            CHECKLISTS.DELETE_TIME.isNull(),
            CHECK_ITEMS.DELETE_TIME.isNull());
    Badges badges =
        context
            .sql()
            .select(
                count(items, liveItems),
                count(items, liveItems, CHECK_ITEMS.DONE.isTrue()),
                count(
                    COMMENTS,
                    COMMENTS.WORKSPACE_ID.eq(workspaceId),
                    COMMENTS.CARD_ID.eq(cardId),
                    COMMENTS.DELETE_TIME.isNull()),
                count(
                    ATTACHMENTS,
                    ATTACHMENTS.WORKSPACE_ID.eq(workspaceId),
                    ATTACHMENTS.CARD_ID.eq(cardId),
                    ATTACHMENTS.DELETE_TIME.isNull()))
            .fetchSingle(
                row ->
                    Badges.newBuilder()
                        .setCheckItems(row.value1())
                        .setCheckItemsDone(row.value2())
                        .setComments(row.value3())
                        .setAttachments(row.value4())
                        .build());
    Card card = context.get(BoardStores.CARD, cardId);
    context.updateComputed(
        BoardStores.CARD,
        card.getBoardId(),
        card.toBuilder().setBadges(badges).setLastActivityTime(context.time()).build());
  }

  private static Field<Integer> count(Table<?> table, Condition... conditions) {
    return DSL.field(DSL.selectCount().from(table).where(conditions));
  }
}
