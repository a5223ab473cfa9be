package dev.boardwire.acceptance.history;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.EventType.EVENT_TYPE_RELOAD;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Iterables;
import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.DuplicateBoardRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.RestoreBoardResponse;
import dev.boardwire.v1.Snapshot;
import dev.boardwire.v1.UpdateCardRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PastBoardsTest {
  @RegisterExtension static final TestServer server = new TestServer("--history-retention", "30d");

  private final Boardwire admin = server.newWorkspace().client();
  private final TestBoard board = TestBoard.create(admin, "Board", "Todo", "Done");
  private final StoredData stored = new StoredData(server);
  private final List<BoardContent> states = new ArrayList<>();

  private void assertPastIsKept() {
    states.forEach(
        then ->
            assertThat(admin.history().load(then.board().getId(), then.revision()))
                .isEqualTo(then));
  }

  /** So many, with so many labels, that to take one off them all is too much to list. */
  private void addCards(List<String> labelIds) {
    admin
        .cards()
        .batchCreate(
            BatchCreateCardsRequest.newBuilder()
                .addAllRequests(
                    Collections.nCopies(
                        200,
                        CreateCardRequest.newBuilder()
                            .setCard(
                                Card.newBuilder()
                                    .setLaneId(board.laneId("Todo"))
                                    .setTitle("Card")
                                    .addAssigneeNames("Ana")
                                    .addAllLabelIds(labelIds))
                            .build()))
                .build());
  }

  @Test
  void changesThatTheLogListsOnlyAsAReloadAreInThePastToo() {
    List<String> labelIds =
        Stream.generate(() -> admin.labels().create(board.id(), "Label", "").getId())
            .limit(40)
            .toList();
    addCards(labelIds);
    TestBoard other = TestBoard.create(admin, "Other", "Todo");
    Card heavy = other.addCard("Todo", "Heavy");
    String checklistId = admin.checklists().create(heavy.getId(), "Long").getId();
    IntStream.range(0, 5)
        .forEach(item -> admin.checklists().createCheckItem(checklistId, "x".repeat(16_000)));
    List<Runnable> bulkChanges =
        List.of(
            () -> admin.labels().delete(labelIds.get(0)),
            () ->
                admin
                    .boards()
                    .createField(
                        board.id(),
                        field("Size", FIELD_TYPE_INTEGER)
                            .setRequired(true)
                            .setDefaultValue(FieldValues.of(3))),
            () ->
                admin
                    .transfer()
                    .matchImportedMember(
                        MatchImportedMemberRequest.newBuilder()
                            .setBoardId(board.id())
                            .setName("Ana")
                            .setMemberId(admin.auth().whoAmI().getMember().getId())
                            .build()),
            () -> admin.cards().move(heavy.getId(), board.laneId("Done"), Places.last()),
            () ->
                admin
                    .boards()
                    .deleteField(
                        DeleteBoardFieldRequest.newBuilder()
                            .setBoardId(board.id())
                            .setKey("size")
                            .build()),
            () -> {
              admin.lanes().delete(board.laneId("Todo"));
              admin.trash().restoreItem(board.laneId("Todo"));
            });

    for (Runnable change : bulkChanges) {
      long before = board.revision();
      change.run();
      assertThat(Streams.events(board.changesAfter(before)))
          .extracting(Event::getType)
          .contains(EVENT_TYPE_RELOAD);
      states.add(board.content());
    }
    String copyId = admin.transfer().copyBoard(board.id()).getBoardId();
    states.add(admin.boards().load(copyId));
    admin.cards().delete(admin.boards().load(copyId).allCards().get(0).getId());

    assertPastIsKept();
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> admin.history().load(copyId, states.get(0).revision())))
        .hasMessageContaining("before the board was made");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> admin.history().load(copyId, board.revision() + 1)))
        .hasMessageContaining("is ahead");
  }

  private List<Snapshot> snapshots() {
    return admin.snapshots().list(board.id()).toList();
  }

  @Test
  void automaticSnapshotsFollowChangesAndTheNewestTenStay() {
    Snapshot named = admin.snapshots().create(board.id(), "Start");
    for (int round = 1; round <= 11; round++) {
      board.addCard("Todo", "Card " + round);
      long changed = board.revision();
      server.clock().advance(Duration.ofMinutes(5));
      // A task that is due wakes the runner, which otherwise looks once a second.
      admin.trash().purgeItem(deleted(board.addCard("Done", "Gone")));
      await()
          .pollInterval(Duration.ofMillis(20))
          .until(() -> Iterables.getLast(snapshots()).getRevision() > changed);
    }

    assertThat(snapshots())
        .hasSize(11)
        .startsWith(named)
        .filteredOn(Snapshot::getAutomatic)
        .hasSize(10);
    assertThat(
            admin
                .history()
                .load(board.id(), snapshots().get(1).getRevision())
                .cards(board.laneId("Todo")))
        .hasSize(2);
  }

  private String deleted(Card card) {
    admin.cards().delete(card.getId());
    return card.getId();
  }

  @Test
  void snapshotsAndLaterRevisionsOutlastTheRetentionButNotAPurge() {
    Card secret = board.addCard("Todo", "Confidential");
    long forgotten = board.revision();
    board.addCard("Todo", "Kept");
    admin.snapshots().create(board.id(), "Named");
    states.add(board.content());
    admin.cards().move(secret.getId(), board.laneId("Done"), Places.last());
    long lastOld = board.revision();
    server.clock().advance(Duration.ofDays(31));
    await()
        .until(
            () ->
                stored
                    .ask(
                        "select revision from changes where scope_id = ?::uuid and revision <= ?",
                        board.id(),
                        lastOld)
                    .isEmpty());
    board.addCard("Todo", "New");
    states.add(board.content());

    assertPastIsKept();
    assertRefused(ERROR_REASON_HISTORY_EXPIRED, () -> admin.history().load(board.id(), forgotten));
    ImportResult copy =
        admin
            .transfer()
            .copyBoard(
                DuplicateBoardRequest.newBuilder()
                    .setBoardId(board.id())
                    .setRevision(states.get(0).revision())
                    .build());
    assertThat(admin.boards().load(copy.getBoardId()).allCards())
        .extracting(Card::getTitle)
        .containsExactly("Confidential", "Kept");

    admin.boards().delete(copy.getBoardId());
    admin.trash().purgeItem(copy.getBoardId());
    admin.trash().purgeItem(deleted(secret));
    await().until(() -> stored.tablesWith("onfidential").isEmpty());
    assertThat(admin.history().load(board.id(), states.get(0).revision()).allCards())
        .extracting(Card::getTitle)
        .containsExactly("Kept");
  }

  @Test
  void busyBoardGetsACheckpointThatGivesTheSamePast() {
    String cardId = board.addCard("Todo", "Card").getId();
    Concurrently.run(
        20,
        mover ->
            IntStream.range(0, 52)
                .mapToObj(
                    step ->
                        admin
                            .cards()
                            .update(
                                UpdateCardRequest.newBuilder()
                                    .setCard(
                                        Card.newBuilder()
                                            .setId(cardId)
                                            .setDescription(mover + " " + step))
                                    .setUpdateMask(Masks.of("description"))
                                    .build()))
                .toList());
    states.add(board.content());

    server.clock().advance(Duration.ofMinutes(5));
    await()
        .until(
            () ->
                !stored
                    .ask("select revision from checkpoints where board_id = ?::uuid", board.id())
                    .isEmpty());
    admin.cards().move(cardId, board.laneId("Done"), Places.last());
    states.add(board.content());

    assertPastIsKept();
  }

  @Test
  void restoringIsOneChangeThatCanBeUndone() {
    Card card = board.addCard("Todo", "Card");
    Card leaver = board.addCard("Todo", "Leaver");
    admin.checklists().create(card.getId(), "Steps");
    long then = board.revision();
    admin
        .cards()
        .move(
            leaver.getId(), TestBoard.create(admin, "Other", "Todo").laneId("Todo"), Places.last());

    Lane later = admin.lanes().create(board.id(), "Later");
    admin.cards().move(card.getId(), later.getId(), Places.last());
    admin.lanes().delete(later.getId());
    admin.lanes().delete(board.laneId("Todo"));
    BoardContent before = board.content();

    RestoreBoardResponse restored = admin.history().restoreBoard(board.id(), then);

    assertThat(restored.getWarningsList()).singleElement().asString().contains("other boards");
    assertThat(restored.getRevision()).isEqualTo(before.revision() + 1);
    assertThat(board.titlesIn("Todo")).containsExactly("Card");
    assertThat(board.content().checklists(card.getId())).hasSize(1);
    admin.history().undo(board.id());
    assertThat(BoardContents.outline(board.content())).isEqualTo(BoardContents.outline(before));
  }

  @Test
  void pastOutlastsTheRetentionOfAHistoryThatWasStartedAnew() {
    board.addCard("Todo", "Before");
    server.node().stop();
    server.node().start("--new-history");
    server.clock().advance(Duration.ofDays(31));
    await()
        .until(
            () ->
                stored
                    .ask(
                        "select revision from changes where scope_id = ?::uuid and revision < 1000000",
                        board.id())
                    .isEmpty());
    board.addCard("Todo", "After");
    states.add(board.content());

    assertPastIsKept();
  }

  /** As the migration to the schema with history and search leaves a board. */
  @Test
  void boardWhosePastIsUnknownGetsItsSearchEntriesAndAFreshStart() {
    Card card = board.addCard("Todo", "Elder");
    long before = board.revision();
    // Deleting a card's label makes the node forget the rows that it remembers.
    String labelId = admin.labels().create(board.id(), "Label", "").getId();
    admin.cards().addLabels(card.getId(), labelId);
    admin.labels().delete(labelId);
    stored.ask("delete from search_entries where id = ?::uuid", card.getId());
    stored.ask(
        "insert into checkpoints select workspace_id, id, 1 from boards where id = ?::uuid",
        board.id());
    stored.ask(
        "insert into tasks (workspace_id, kind, key, payload, queue, due_time) select workspace_id, 'search catch-up', '', '', '', create_time from boards where id = ?::uuid",
        board.id());
    server.clock().advance(Duration.ofMinutes(5));

    await()
        .untilAsserted(
            () -> {
              assertThat(admin.search().find("elder")).hasSize(1);
              assertThat(
                      stored.ask(
                          "select revision from checkpoints where board_id = ?::uuid", board.id()))
                  .hasSize(2);
            });
    admin.cards().move(card.getId(), board.laneId("Done"), Places.last());
    states.add(board.content());

    assertPastIsKept();
    assertRefused(
        ERROR_REASON_HISTORY_EXPIRED, () -> admin.history().restoreBoard(board.id(), before));
  }
}
