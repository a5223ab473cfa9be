package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_UNAVAILABLE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Streams;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.MatchImportedMemberResponse;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.UpdateCardRequest;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;

/** Edits of more cards than one change takes. To writers they must seem to happen at once. */
class BulkEditsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private static final int CARDS = 1100;

  private final Boardwire client = server.client();
  private final StoredData stored = new StoredData(server);

  private final class LargeBoard {
    final TestBoard board = server.newBoard("Todo", "Done");
    final String labelId = client.labels().create(board.id(), "All", "#ff0000").getId();
    final String otherLabelId = client.labels().create(board.id(), "Some", "#00ff00").getId();
    final String epicId =
        client
            .epics()
            .create(board.id(), "All", client.epics().create(board.id(), "Top", "").getId())
            .getId();
    final List<String> cardIds = new ArrayList<>();

    LargeBoard() {
      client.boards().createField(board.id(), TableClient.field("Note", FIELD_TYPE_TEXT));
      client.boards().createField(board.id(), TableClient.field("Amount", FIELD_TYPE_TEXT));
      for (int half = 0; half < 2; half++) {
        BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
        IntStream.range(0, CARDS / 2)
            .forEach(
                index ->
                    batch
                        .addRequestsBuilder()
                        .getCardBuilder()
                        .setLaneId(board.laneId("Todo"))
                        .setTitle("Card")
                        .addLabelIds(labelId)
                        .setEpicId(epicId)
                        .addAssigneeNames("Imported")
                        .putAllValues(
                            FieldValues.ofAll(
                                Map.of("note", "Note " + index, "amount", index + ".0"))));
        client
            .cards()
            .batchCreate(batch.build())
            .getCardsList()
            .forEach(card -> cardIds.add(card.getId()));
      }
    }

    void deleteAndConvert() {
      client.labels().delete(labelId);
      client.epics().delete(epicId);
      client
          .boards()
          .deleteField(
              DeleteBoardFieldRequest.newBuilder().setBoardId(board.id()).setKey("note").build());
      client
          .boards()
          .updateField(
              UpdateBoardFieldRequest.newBuilder()
                  .setBoardId(board.id())
                  .setField(
                      FieldDefinition.newBuilder()
                          .setKey("amount")
                          .setType(FieldType.FIELD_TYPE_DECIMAL))
                  .setUpdateMask(Masks.of("type"))
                  .build());
    }

    void restore() {
      client.trash().listItems(board.id()).stream()
          .filter(item -> item.getKind() != TrashKind.TRASH_KIND_CARD)
          .sorted(Comparator.comparing(TrashItem::getKind))
          .toList()
          .forEach(item -> client.trash().restoreItem(item.getId()));
    }

    /** Edits cards at random, each at most once. */
    void edit(int seed, boolean isRestored) {
      Random random = new Random(seed);
      for (int index = seed; index < CARDS; index += 2 * (1 + random.nextInt(25))) {
        String id = cardIds.get(index);
        switch (random.nextInt(isRestored ? 7 : 4)) {
          case 0 -> client.cards().addLabels(id, otherLabelId);
          case 1 -> client.cards().setValues(id, Map.of("amount", 7));
          case 2 -> client.cards().move(id, board.laneId("Done"), Places.last());
          case 3 -> client.cards().delete(id);
          case 4 -> client.cards().removeLabels(id, labelId);
          case 5 -> client.cards().setValues(id, Map.of("note", ""));
          default ->
              client
                  .cards()
                  .update(
                      UpdateCardRequest.newBuilder()
                          .setCard(Card.newBuilder().setId(id))
                          .setUpdateMask(Masks.of("epic_id"))
                          .build());
        }
      }
    }

    /** Returns its cards, labels and epics, in words that have no ids. */
    List<String> state() {
      BoardContent content = board.content();
      return Streams.concat(
              content.allCards().stream()
                  .map(
                      card ->
                          "%d %s %s %s"
                              .formatted(
                                  card.getNumber(),
                                  card.getLabelIdsList().stream()
                                      .map(id -> content.label(id).orElseThrow().getName())
                                      .toList(),
                                  card.getEpicId().equals(epicId),
                                  new TreeMap<>(card.getValuesMap()))),
              content.labels().stream().map(label -> label.getName() + " " + label.getUseCount()),
              content.epics().stream().map(epic -> epic.getName() + " " + epic.getCounts()))
          .toList();
    }
  }

  @Test
  void editsThatMeetAnUnfinishedOneEndAsIfItHadBeenFinished() {
    LargeBoard model = new LargeBoard();
    LargeBoard interrupted = new LargeBoard();
    try (LiveBoard live = client.boards().live(interrupted.board.id())) {
      model.deleteAndConvert();
      assertThat(model.board.content().allCards())
          .hasSize(CARDS)
          .allMatch(
              card ->
                  card.getLabelIdsCount() == 0
                      && card.getEpicId().isEmpty()
                      && card.getValuesCount() == 1
                      && card.getValuesOrThrow("amount").hasDecimal());
      model.edit(0, false);
      stored.withoutBulkEditSteps(
          interrupted.board.id(),
          () -> {
            interrupted.deleteAndConvert();
            interrupted.edit(0, false);
          });
      assertThat(interrupted.state()).isEqualTo(model.state());

      model.restore();
      assertThat(model.board.content().allCards())
          .allMatch(
              card ->
                  card.getLabelIdsList().contains(model.labelId)
                      && card.getEpicId().equals(model.epicId)
                      && card.containsValues("note"));
      assertThat(client.labels().get(model.labelId).getUseCount())
          .isEqualTo(client.epics().get(model.epicId).getCounts().getCards())
          .isEqualTo(model.board.content().allCards().size());
      model.edit(1, true);
      stored.withoutBulkEditSteps(
          interrupted.board.id(),
          () -> {
            interrupted.restore();
            interrupted.edit(1, true);
          });
      assertThat(interrupted.state()).isEqualTo(model.state());

      BoardContent fresh = interrupted.board.content();
      assertThat(live.awaitRevision(fresh.revision())).isEqualTo(fresh);
      assertThat(client.history().load(fresh.board().getId(), fresh.revision()).allCards())
          .isEqualTo(fresh.allCards());
      assertThat(stored.count("trashed_values")).isZero();
    }
  }

  @Test
  void whatNeedsTheWholeBoardWaitsForAnUnfinishedEdit() {
    LargeBoard large = new LargeBoard();
    String boardId = large.board.id();
    Boardwire impatient =
        server.connect(options -> options.token(server.adminToken()).retryFor(Duration.ZERO));

    stored.withoutBulkEditSteps(
        large.board.id(),
        () -> {
          client.labels().delete(large.labelId);
          Stream.<Executable>of(
                  () -> impatient.trash().restoreItem(large.labelId),
                  () -> impatient.history().undo(boardId),
                  () -> impatient.snapshots().create(boardId, "Half"),
                  () -> impatient.transfer().copyBoard(boardId),
                  () -> impatient.transfer().exportBoard(boardId, OutputStream.nullOutputStream()))
              .forEach(call -> assertRefused(ERROR_REASON_UNAVAILABLE, call));
        });
    client.history().undo(boardId);

    assertThat(client.labels().get(large.labelId).getUseCount()).isEqualTo(CARDS);
  }

  @Test
  void importedNameIsMatchedInStepsAndCountedOnce() {
    LargeBoard large = new LargeBoard();
    String memberId = client.auth().whoAmI().getMember().getId();
    MatchImportedMemberRequest request =
        MatchImportedMemberRequest.newBuilder()
            .setRequestId("once")
            .setBoardId(large.board.id())
            .setName("Imported")
            .setMemberId(memberId)
            .build();
    try (LiveBoard live = client.boards().live(large.board.id())) {
      MatchImportedMemberResponse first = client.transfer().matchImportedMember(request);

      assertThat(first.getMatchCount()).isEqualTo(CARDS);
      assertThat(client.transfer().matchImportedMember(request)).isEqualTo(first);
      BoardContent fresh = large.board.content();
      assertThat(fresh.allCards())
          .allMatch(
              card ->
                  card.getAssigneeIdsList().equals(List.of(memberId))
                      && card.getAssigneeNamesCount() == 0);
      assertThat(live.awaitRevision(fresh.revision())).isEqualTo(fresh);
      assertThat(client.history().load(large.board.id(), fresh.revision()).allCards())
          .isEqualTo(fresh.allCards());
    }
  }
}
