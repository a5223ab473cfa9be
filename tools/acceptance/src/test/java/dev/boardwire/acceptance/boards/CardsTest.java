package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.Timestamp;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.BatchCreateCardsResponse;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.BatchUpdateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.DeleteCardRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.UpdateCardRequest;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CardsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo", "Done");

  private CreateCardRequest.Builder creation(String title) {
    return CreateCardRequest.newBuilder()
        .setCard(Card.newBuilder().setLaneId(board.laneId("Todo")).setTitle(title));
  }

  @Test
  void readsBackExactlyWhatTheReplyAndTheEventSaid() {
    long before = board.revision();
    CreateCardRequest.Builder request = creation("'); drop table cards; -- \\ \"{a,b}\" 日本語 🎉");
    request
        .getCardBuilder()
        .setDescription("NULL\r\n".repeat(2000))
        .setPriority(Priority.PRIORITY_URGENT)
        .setDueComplete(true)
        .setStart(Moment.newBuilder().setDate("0001-01-01"))
        .setDue(
            Moment.newBuilder()
                .setTime(Timestamp.newBuilder().setSeconds(-1).setNanos(123_456_000)))
        .setCover(Cover.newBuilder().setColor("#00FF00"))
        .addAssigneeIds(client.auth().whoAmI().getMember().getId())
        .addAllAssigneeNames(List.of("NULL", "", "a,\"b\"\\ {c}"))
        .addAllAssigneeNames(Collections.nCopies(90, "🎉".repeat(200)))
        .addLabelIds(client.labels().create(board.id(), "Bug", "").getId());

    Card created = client.cards().create(request.build()).getCard();

    assertThat(created.getAllFields()).containsAllEntriesOf(request.getCard().getAllFields());
    assertThat(client.cards().get(created.getId())).isEqualTo(created);
    assertThat(client.cards().list(board.laneId("Todo"))).containsExactly(created);
    assertThat(board.content().allCards()).containsExactly(created);
    assertThat(Streams.events(board.changesAfter(before)))
        .extracting(event -> event.getResource().getCard())
        .contains(created);
  }

  @Test
  void secondSaveOfVersionOneIsRefusedAndTheFirstTextSurvives() {
    Card read = board.addCard("Todo", "Draft");
    Boardwire other = server.newMember(board, SCOPE_ROLE_EDITOR).client();

    client.cards().update(read.toBuilder().setTitle("First").build(), "title");

    assertThatThrownBy(
            () -> other.cards().update(read.toBuilder().setTitle("Second").build(), "title"))
        .isInstanceOf(BoardwireException.StaleVersion.class);
    assertRefused(
        ERROR_REASON_STALE_VERSION,
        () ->
            other
                .cards()
                .delete(
                    DeleteCardRequest.newBuilder()
                        .setCardId(read.getId())
                        .setExpectedVersion(1)
                        .build()));
    assertRefused(
        ERROR_REASON_STALE_VERSION,
        () ->
            other
                .cards()
                .move(
                    MoveCardRequest.newBuilder()
                        .setCardId(read.getId())
                        .setExpectedVersion(1)
                        .build()));
    assertThat(client.cards().get(read.getId()))
        .extracting(Card::getTitle, Card::getVersion)
        .containsExactly("First", 2L);
  }

  @Test
  void updateEventHoldsTheOldValuesOfWhatChanged() {
    Card card = board.addCard("Todo", "Old");
    long before = board.revision();

    Card updated =
        client.cards().update(card.toBuilder().setTitle("New").build(), "title", "description");

    Event event = Streams.events(board.changesAfter(before)).get(0);
    assertThat(event.getResource().getCard()).isEqualTo(updated);
    assertThat(event.getChangedFieldsList()).containsExactly("title");
    assertThat(event.getPrevious().getCard())
        .isEqualTo(Card.newBuilder().setId(card.getId()).setTitle("Old").build());
  }

  @Test
  void numberIsNeverReused() {
    board.addCard("Todo", "One");
    Card two = board.addCard("Todo", "Two");
    client.cards().delete(two.getId());
    client.trash().purgeItem(two.getId());

    assertThat(board.addCard("Done", "Three").getNumber()).isEqualTo(3);
    assertThat(Concurrently.run(20, index -> board.addCard("Todo", "Racing").getNumber()))
        .doesNotHaveDuplicates()
        .allMatch(number -> number > 3);
  }

  @Test
  void badgesFollowWhatIsOnTheCardAndLeaveItsVersionAlone() {
    String cardId = board.addCard("Todo", "Card").getId();
    String checklistId = client.checklists().create(cardId, "Steps").getId();
    client
        .checklists()
        .setDone(client.checklists().createCheckItem(checklistId, "One").getId(), true);
    client.checklists().createCheckItem(checklistId, "Two");
    client.comments().create(cardId, "Hello");
    server.clock().advance(Duration.ofMinutes(1));
    client.attachments().link(cardId, "https://example.com");

    Card card = client.cards().get(cardId);
    assertThat(card.getBadges())
        .isEqualTo(
            Badges.newBuilder()
                .setCheckItems(2)
                .setCheckItemsDone(1)
                .setComments(1)
                .setAttachments(1)
                .build());
    assertThat(card.getVersion()).isEqualTo(1);
    assertThat(card.getLastActivityTime().getSeconds())
        .isEqualTo(card.getUpdateTime().getSeconds() + 60);

    client.checklists().delete(checklistId);
    assertThat(client.cards().get(cardId).getBadges().getCheckItems()).isZero();
  }

  @Test
  void badgesFollowTheTrashAndUndo() {
    String cardId = board.addCard("Todo", "Card").getId();
    String checklistId = client.checklists().create(cardId, "Steps").getId();
    String itemId = client.checklists().createCheckItem(checklistId, "One").getId();
    client.checklists().createCheckItem(checklistId, "Two");
    String commentId = client.comments().create(cardId, "Hello").getId();
    client.comments().create(cardId, "Again");
    client.checklists().setDone(itemId, true);

    client.comments().delete(commentId);
    client.checklists().deleteCheckItem(itemId);
    assertBadges(cardId, 1, 0, 1);
    client.history().undo(board.id());
    client.trash().restoreItem(commentId);
    assertBadges(cardId, 2, 1, 2);

    client.checklists().deleteCheckItem(itemId);
    client.checklists().delete(checklistId);
    client.trash().purgeItem(itemId);
    server.awaitBackgroundWork();
    assertBadges(cardId, 0, 0, 2);
    client.trash().restoreItem(checklistId);
    assertBadges(cardId, 1, 0, 2);
  }

  private void assertBadges(String cardId, int checkItems, int done, int comments) {
    assertThat(client.cards().get(cardId).getBadges())
        .isEqualTo(
            Badges.newBuilder()
                .setCheckItems(checkItems)
                .setCheckItemsDone(done)
                .setComments(comments)
                .build());
  }

  @Test
  void labelsCountTheirCardsAndBelongToOneBoard() {
    Label bug = client.labels().create(board.id(), "Bug", "#C9372C");
    Label foreign = client.labels().create(server.newBoard().id(), "Bug", "");
    List<Card> cards =
        Stream.of("One", "Two", "Three")
            .map(
                title ->
                    client
                        .cards()
                        .update(
                            board.addCard("Todo", title).toBuilder()
                                .addLabelIds(bug.getId())
                                .build(),
                            "label_ids"))
            .toList();

    client.cards().delete(cards.get(0).getId());

    assertThat(client.labels().get(bug.getId()))
        .extracting(Label::getUseCount, Label::getVersion)
        .containsExactly(2, 1L);
    assertThat(
            assertRefused(
                    ERROR_REASON_INVALID_ARGUMENT,
                    () ->
                        client
                            .cards()
                            .update(
                                cards.get(1).toBuilder().addLabelIds(foreign.getId()).build(),
                                "label_ids"))
                .fieldViolations())
        .containsOnlyKeys("card.label_ids");
  }

  @Test
  void coverLosesItsAttachmentWhileThatIsDeleted() {
    Card card = board.addCard("Todo", "Card");
    Attachment picture = client.attachments().link(card.getId(), "https://example.com/cat.png");
    client
        .cards()
        .update(
            card.toBuilder().setCover(Cover.newBuilder().setAttachmentId(picture.getId())).build(),
            "cover");

    client.attachments().delete(picture.getId());

    assertThat(client.cards().get(card.getId()).hasCover()).isFalse();
    client.trash().restoreItem(picture.getId());
    assertThat(client.cards().get(card.getId()).getCover().getAttachmentId())
        .isEqualTo(picture.getId());
  }

  @Test
  void batchIsOneChangeAndKeepsItsOrder() {
    long before = board.revision();
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    List<String> titles = IntStream.range(0, 1000).mapToObj(number -> "Card " + number).toList();
    titles.forEach(title -> batch.addRequests(creation(title)));

    BatchCreateCardsResponse response = client.cards().batchCreate(batch.build());

    assertThat(response.getRevision()).isEqualTo(before + 1);
    assertThat(board.titlesIn("Todo")).isEqualTo(titles);
    assertThat(board.content().allCards()).isEqualTo(response.getCardsList());
    assertThat(board.changesAfter(before)).hasSize(1);
  }

  @Test
  void batchWithOneBadItemNamesItAndChangesNothing() {
    Card card = board.addCard("Todo", "Kept");
    BoardContent before = board.content();
    var move = MoveCardRequest.newBuilder().setCardId(card.getId()).setLaneId(board.laneId("Done"));
    var rename =
        UpdateCardRequest.newBuilder()
            .setCard(card.toBuilder().setTitle("Lost"))
            .setUpdateMask(Masks.of("title"));

    var created =
        assertRefused(
            ERROR_REASON_INVALID_ARGUMENT,
            () ->
                client
                    .cards()
                    .batchCreate(
                        BatchCreateCardsRequest.newBuilder()
                            .addRequests(creation("Good"))
                            .addRequests(creation(" "))
                            .build()));
    var moved =
        assertRefused(
            ERROR_REASON_NOT_FOUND,
            () ->
                client
                    .cards()
                    .batchMove(
                        BatchMoveCardsRequest.newBuilder()
                            .addRequests(move)
                            .addRequests(move.clone().setCardId(UUID.randomUUID().toString()))
                            .build()));
    var updated =
        assertRefused(
            ERROR_REASON_STALE_VERSION,
            () ->
                client
                    .cards()
                    .batchUpdate(
                        BatchUpdateCardsRequest.newBuilder()
                            .addRequests(rename)
                            .addRequests(rename.clone().setExpectedVersion(1))
                            .build()));

    assertThat(created.fieldViolations()).containsOnlyKeys("requests[1].card.title");
    assertThat(List.of(moved, updated))
        .allSatisfy(refusal -> assertThat(refusal).hasMessageStartingWith("requests[1]"));
    assertThat(board.content()).isEqualTo(before);
    assertThat(board.revision()).isEqualTo(before.revision());
    assertThat(board.addCard("Todo", "Next").getNumber()).isEqualTo(2);
  }

  @Test
  void pageTokenFitsOnlyItsOwnQueryAndCaller() {
    List.of("a", "b", "c").forEach(title -> board.addCard("Todo", title));
    ListCardsRequest first =
        ListCardsRequest.newBuilder().setLaneId(board.laneId("Todo")).setPageSize(1).build();
    ListCardsRequest next =
        first.toBuilder()
            .setPageToken(client.cards().listPage(first).getNextPageToken())
            .setPageSize(2)
            .build();
    Boardwire other = server.newMember(board, SCOPE_ROLE_VIEWER).client();

    assertThat(client.cards().listPage(next).getCardsList())
        .extracting(Card::getTitle)
        .containsExactly("b", "c");
    assertThat(client.cards().listPage(next).getNextPageToken()).isEmpty();
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> client.cards().listPage(next.toBuilder().setLaneId(board.laneId("Done")).build()));
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> client.cards().listPage(next.toBuilder().setPageToken("' or 1=1").build()));
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> other.cards().listPage(next));
  }
}
