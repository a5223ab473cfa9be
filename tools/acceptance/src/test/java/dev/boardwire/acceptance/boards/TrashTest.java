package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PARENT_DELETED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_ACCESS_CHANGED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_BOARD;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_CARD;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_CHECKLIST;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_CHECK_ITEM;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_COMMENT;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_LABEL;
import static dev.boardwire.v1.TrashKind.TRASH_KIND_LANE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Message;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.Area;
import dev.boardwire.v1.AssetReference;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateAnchorRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.ImageBody;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.UpdateBoardRequest;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class TrashTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final StoredData stored = new StoredData(server);
  private final String word = UUID.randomUUID().toString().replace("-", "");
  private final TestBoard board = TestBoard.create(client, "Board", "Todo", "Done");
  private final Map<TrashKind, String> ids = new EnumMap<>(TrashKind.class);

  /** Fills the middle of three cards with one of everything, each named after its kind. */
  @BeforeEach
  void fillBoard() {
    ids.put(TrashKind.TRASH_KIND_BOARD, board.id());
    ids.put(TrashKind.TRASH_KIND_LANE, board.laneId("Todo"));
    String labelId = client.labels().create(board.id(), word + "LABEL.", "").getId();
    board.addCard("Todo", "Before");
    Card card =
        client
            .cards()
            .update(
                board.addCard("Todo", word + "CARD.").toBuilder()
                    .addLabelIds(labelId)
                    .setSpecialism(Specialism.newBuilder().setImage(ImageBody.getDefaultInstance()))
                    .build(),
                "label_ids",
                "specialism");
    board.addCard("Todo", "After");
    client.lanes().update(board.lane("Todo").toBuilder().setName(word + "LANE.").build(), "name");
    client
        .boards()
        .update(
            UpdateBoardRequest.newBuilder()
                .setBoard(Board.newBuilder().setId(board.id()).setName(word + "BOARD."))
                .setUpdateMask(Masks.of("name"))
                .build());
    // A write that changes nothing still has the card in its remembered result.
    client.cards().update(card, "title");
    String checklistId = client.checklists().create(card.getId(), word + "CHECKLIST.").getId();
    ids.put(TrashKind.TRASH_KIND_LABEL, labelId);
    ids.put(TrashKind.TRASH_KIND_CARD, card.getId());
    ids.put(TrashKind.TRASH_KIND_CHECKLIST, checklistId);
    ids.put(
        TrashKind.TRASH_KIND_CHECK_ITEM,
        client.checklists().createCheckItem(checklistId, word + "CHECK_ITEM.").getId());
    ids.put(
        TrashKind.TRASH_KIND_COMMENT,
        client.comments().create(card.getId(), word + "COMMENT.").getId());
    ids.put(
        TrashKind.TRASH_KIND_ATTACHMENT,
        client
            .attachments()
            .link(card.getId(), "https://example.com/" + word + "ATTACHMENT.")
            .getId());
    ids.put(
        TrashKind.TRASH_KIND_EPIC, client.epics().create(board.id(), word + "EPIC.", "").getId());
    ids.put(
        TrashKind.TRASH_KIND_WIKI_PAGE,
        client.wiki().createPage(board.id(), "Page", word + "WIKI_PAGE.").getId());
    ids.put(
        TrashKind.TRASH_KIND_ANCHOR,
        client
            .anchors()
            .create(
                CreateAnchorRequest.newBuilder()
                    .setAnchor(
                        Anchor.newBuilder()
                            .setCardId(card.getId())
                            .setPlace(Place.newBuilder().setArea(Area.getDefaultInstance()))
                            .setReference(AssetReference.newBuilder().setId(word + "ANCHOR.")))
                    .build())
            .getAnchor()
            .getId());
  }

  /** A wiki link holds no text to look for. */
  static Stream<TrashKind> kinds() {
    return EnumSet.range(TrashKind.TRASH_KIND_BOARD, TrashKind.TRASH_KIND_WIKI_PAGE).stream();
  }

  private static Set<TrashKind> heldBy(TrashKind kind) {
    EnumSet<TrashKind> onCard =
        EnumSet.range(TrashKind.TRASH_KIND_CHECKLIST, TrashKind.TRASH_KIND_ATTACHMENT);
    Set<TrashKind> held = EnumSet.of(kind);
    switch (kind) {
      case TRASH_KIND_BOARD -> held.addAll(kinds().toList());
      case TRASH_KIND_LANE, TRASH_KIND_CARD -> {
        held.add(TrashKind.TRASH_KIND_CARD);
        held.addAll(onCard);
        held.add(TrashKind.TRASH_KIND_ANCHOR);
      }
      case TRASH_KIND_CHECKLIST -> held.add(TrashKind.TRASH_KIND_CHECK_ITEM);
      default -> {}
    }
    return held;
  }

  private String textOf(TrashKind kind) {
    return word + kind.name().substring("TRASH_KIND_".length()) + ".";
  }

  private void delete(TrashKind kind) {
    Consumer<String> deletion =
        switch (kind) {
          case TRASH_KIND_BOARD -> client.boards()::delete;
          case TRASH_KIND_LANE -> client.lanes()::delete;
          case TRASH_KIND_LABEL -> client.labels()::delete;
          case TRASH_KIND_CARD -> client.cards()::delete;
          case TRASH_KIND_CHECKLIST -> client.checklists()::delete;
          case TRASH_KIND_CHECK_ITEM -> client.checklists()::deleteCheckItem;
          case TRASH_KIND_COMMENT -> client.comments()::delete;
          case TRASH_KIND_EPIC -> client.epics()::delete;
          case TRASH_KIND_ANCHOR -> client.anchors()::delete;
          case TRASH_KIND_WIKI_PAGE -> client.wiki()::deletePage;
          default -> client.attachments()::delete;
        };
    deletion.accept(ids.get(kind));
  }

  private boolean isReadable(TrashKind kind) {
    Function<String, Message> read =
        switch (kind) {
          case TRASH_KIND_BOARD -> client.boards()::get;
          case TRASH_KIND_LANE -> client.lanes()::get;
          case TRASH_KIND_LABEL -> client.labels()::get;
          case TRASH_KIND_CARD -> client.cards()::get;
          case TRASH_KIND_CHECKLIST -> client.checklists()::get;
          case TRASH_KIND_CHECK_ITEM -> client.checklists()::getCheckItem;
          case TRASH_KIND_COMMENT -> client.comments()::get;
          case TRASH_KIND_EPIC -> client.epics()::get;
          case TRASH_KIND_ANCHOR -> client.anchors()::get;
          case TRASH_KIND_WIKI_PAGE -> client.wiki()::getPage;
          default -> client.attachments()::get;
        };
    try {
      return read.apply(ids.get(kind)).toString().contains(textOf(kind));
    } catch (BoardwireException.NotFound hidden) {
      return false;
    }
  }

  /** The clock stands still, so a deletion and a restoration change nothing but a version. */
  private static String withoutVersions(BoardContent content) {
    return content.toString().replaceAll("(At revision|version:) [0-9]+", "");
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void deletingHidesAllThatItHoldsAndRestoringBringsItBackWhole(TrashKind kind) {
    String before = withoutVersions(board.content());
    try (LiveBoard live = client.boards().live(board.id())) {
      delete(kind);

      assertThat(kinds().filter(each -> !isReadable(each)))
          .containsExactlyInAnyOrderElementsOf(heldBy(kind));
      if (kind == TrashKind.TRASH_KIND_BOARD) {
        assertThat(client.trash().listBoards()).extracting(TrashItem::getId).contains(board.id());
        assertThat(live.awaitRevision(board.revision()).board().hasDeleteTime()).isTrue();
      } else {
        assertThat(client.trash().listItems(board.id()))
            .extracting(TrashItem::getKind)
            .containsExactly(kind);
        Streams.assertCurrent(live, board);
      }

      client.trash().restoreItem(ids.get(kind));

      assertThat(withoutVersions(board.content())).isEqualTo(before);
      assertThat(kinds()).allMatch(this::isReadable);
      assertThat(client.trash().listItems(board.id())).isEmpty();
      Streams.assertCurrent(live, board);
    }
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void purgingLeavesNoTraceOfItsContentAndEveryRevision(TrashKind kind) {
    delete(kind);

    client.trash().purgeItem(ids.get(kind));

    assertRefused(ERROR_REASON_NOT_FOUND, () -> client.trash().restoreItem(ids.get(kind)));
    await()
        .untilAsserted(
            () ->
                assertThat(kinds().filter(each -> stored.tablesWith(textOf(each)).isEmpty()))
                    .containsExactlyInAnyOrderElementsOf(heldBy(kind)));
    assertThat(stored.ask("select count(*) = max(revision) from changes")).containsExactly("t");
  }

  @Test
  void keepsAThingForThirtyDaysAndThenPurgesIt() {
    delete(TrashKind.TRASH_KIND_LABEL);
    server.clock().advance(Duration.ofMinutes(1));
    delete(TrashKind.TRASH_KIND_CARD);

    server.clock().advance(Duration.ofDays(30).minusSeconds(1));

    await().until(() -> stored.tablesWith(textOf(TrashKind.TRASH_KIND_LABEL)).isEmpty());
    client.trash().restoreItem(ids.get(TrashKind.TRASH_KIND_CARD));
    assertThat(board.titlesIn("Todo"))
        .containsExactly("Before", textOf(TrashKind.TRASH_KIND_CARD), "After");
    assertThat(client.cards().get(ids.get(TrashKind.TRASH_KIND_CARD)).getLabelIdsList()).isEmpty();
    assertThat(
            stored.ask("select kind from tasks where key = ?", ids.get(TrashKind.TRASH_KIND_CARD)))
        .isEmpty();
  }

  @Test
  void whatWasDeletedEarlierStaysDeletedAndNeedsItsParentBackFirst() {
    delete(TrashKind.TRASH_KIND_CARD);
    delete(TrashKind.TRASH_KIND_LANE);

    assertRefused(
        ERROR_REASON_PARENT_DELETED,
        () -> client.trash().restoreItem(ids.get(TrashKind.TRASH_KIND_CARD)));
    client.trash().restoreItem(board.laneId("Todo"));
    assertThat(board.titlesIn("Todo")).containsExactly("Before", "After");
  }

  @Test
  void restoringNeedsTheRightThatDeletingDid() {
    delete(TrashKind.TRASH_KIND_CARD);
    delete(TrashKind.TRASH_KIND_LANE);

    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () ->
            server
                .newMember(board, SCOPE_ROLE_VIEWER)
                .client()
                .trash()
                .restoreItem(ids.get(TrashKind.TRASH_KIND_CARD)));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () ->
            server
                .newMember(board, SCOPE_ROLE_EDITOR)
                .client()
                .trash()
                .restoreItem(board.laneId("Todo")));
  }

  @Test
  void purgeOfABoardEndsItsWatchesAndReachesAMemberWhoWasAway() {
    Boardwire member = server.newMember(board, SCOPE_ROLE_VIEWER).client();
    long away = board.revision();
    LiveBoard live = client.boards().live(board.id());
    delete(TrashKind.TRASH_KIND_BOARD);

    client.trash().purgeItem(board.id());

    assertRefused(ERROR_REASON_NOT_FOUND, live::awaitEnd);
    await()
        .until(() -> stored.ask("select id from boards where id = ?::uuid", board.id()).isEmpty());
    assertThat(
            Streams.events(
                Recorder.replay(member, WatchRequest.newBuilder().setAfterRevision(away).build())))
        .extracting(Event::getType)
        .containsExactly(EVENT_TYPE_ACCESS_CHANGED);
  }

  @Test
  void restoredLabelStaysOffACardThatHasFilledUp() {
    delete(TrashKind.TRASH_KIND_LABEL);
    Card.Builder card = client.cards().get(ids.get(TrashKind.TRASH_KIND_CARD)).toBuilder();
    IntStream.range(0, 100)
        .forEach(number -> card.addLabelIds(client.labels().create(board.id(), "", "").getId()));
    client.cards().update(card.build(), "label_ids");

    client.trash().restoreItem(ids.get(TrashKind.TRASH_KIND_LABEL));

    assertThat(client.cards().get(card.getId()).getLabelIdsList())
        .isEqualTo(card.getLabelIdsList());
  }

  @Test
  void largeBoardIsPurgedInSmallCommands() {
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    IntStream.range(0, 1000)
        .forEach(
            number ->
                batch
                    .addRequestsBuilder()
                    .getCardBuilder()
                    .setLaneId(board.laneId("Done"))
                    .setTitle(word));
    client.cards().batchCreate(batch.build());
    delete(TrashKind.TRASH_KIND_BOARD);

    long begun = client.trash().purgeItem(board.id()).getRevision();

    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> stored.ask("select id from boards where id = ?::uuid", board.id()).isEmpty());
    assertThat(stored.tablesWith(word)).isEmpty();
    assertThat(board.revision() - begun).isGreaterThan(1000 / 200);
  }
}
