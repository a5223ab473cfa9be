package dev.boardwire.bench;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Commit;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.client.RecordClient;
import dev.boardwire.client.TableClient;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.MatchImportedMemberRequest;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/** A large board and a large table, and each write whose work can grow with them. */
final class LargeWrites {
  private static final int DEFAULT_SIZE = 100_000;
  private static final int BATCH = 1000;

  /** The most cards on which a custom field can be converted. */
  private static final int CONVERTED_CARDS = 10_000;

  private final Boardwire wire;
  private final int size;
  private final List<Lane> lanes;
  private final String boardId;
  private final String labelId;
  private final String epicId;
  private final List<String> cardIds = new ArrayList<>();
  private final Map<String, Sample.Work> calls = new LinkedHashMap<>();
  private String tableId = "";

  LargeWrites(Product product, Plan plan) {

    wire = product.admin();
    size = plan.size(DEFAULT_SIZE);
    lanes = product.newBoard(4);
    boardId = lanes.get(0).getBoardId();
    labelId = wire.labels().create(boardId, "Everywhere", "#ff0000").getId();
    epicId = wire.epics().create(boardId, "Everything", "").getId();
  }

  int size() {
    return size;
  }

  /** Fills the board, and returns the calls by their names, in the order in which to make them. */
  Map<String, Sample.Work> prepare(Programs programs) throws IOException {
    fillBoard();
    addCallsOnLabelsAndLanes();
    addCallsOnFields();
    addCallsOnTheBoard();
    addACommit();
    addCallsOnATable(BigFile.write(programs.folder(), size));
    return calls;
  }

  private void fillBoard() {
    System.err.println("Filling a board");
    wire.boards().createField(boardId, TableClient.field("Note", FIELD_TYPE_TEXT));
    wire.boards().createField(boardId, TableClient.field("Amount", FIELD_TYPE_TEXT));
    while (cardIds.size() < size) {
      BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
      for (int number = cardIds.size(); number < cardIds.size() + BATCH; number++) {
        // The other writer's cards are in the last lane, which no call deletes or gates.
        Card.Builder card =
            batch
                .addRequestsBuilder()
                .getCardBuilder()
                .setLaneId(lanes.get(number % 100 == 0 ? 3 : 0).getId())
                .setTitle("Card " + number)
                .addLabelIds(labelId)
                .setEpicId(epicId)
                .addAssigneeNames("Imported")
                .putValues("note", FieldValues.of("Note " + number));
        if (number % (size / CONVERTED_CARDS) == 0) {
          card.putValues("amount", FieldValues.of(Integer.toString(number)));
        }
      }
      wire.cards()
          .batchCreate(batch.build())
          .getCardsList()
          .forEach(card -> cardIds.add(card.getId()));
    }
  }

  /** Moves a card that none of the calls touches. */
  void move(Boardwire client) {
    client
        .cards()
        .move(
            cardIds.get(100 * ThreadLocalRandom.current().nextInt(size / 100)),
            lanes.get(3).getId(),
            Places.first());
  }

  private void checkUses(int expected) {
    BenchException.check(
        wire.labels().get(labelId).getUseCount() == expected
            && wire.epics().get(epicId).getCounts().getCards() == expected,
        "a label or an epic is miscounted");
  }

  private void addCallsOnLabelsAndLanes() {
    String laneId = lanes.get(0).getId();
    calls.put("Delete a label", () -> wire.labels().delete(labelId));
    calls.put(
        "Restore it",
        () -> {
          wire.trash().restoreItem(labelId);
          checkUses(size);
        });
    calls.put(
        "Delete a lane",
        () -> {
          wire.lanes().delete(laneId);
          checkUses(size / 100);
        });
    calls.put(
        "Restore the lane",
        () -> {
          wire.trash().restoreItem(laneId);
          checkUses(size);
        });
    calls.put(
        "Change its category",
        () ->
            wire.lanes()
                .update(
                    wire.lanes().get(laneId).toBuilder()
                        .setCategory(LaneCategory.LANE_CATEGORY_DONE)
                        .build(),
                    "category"));
  }

  private void addCallsOnFields() {
    calls.put("Delete an epic", () -> wire.epics().delete(epicId));
    calls.put(
        "Restore the epic",
        () -> {
          wire.trash().restoreItem(epicId);
          checkUses(size);
        });
    calls.put(
        "Give it a parent",
        () ->
            wire.epics()
                .update(
                    wire.epics().get(epicId).toBuilder()
                        .setParentId(wire.epics().create(boardId, "Top", "").getId())
                        .build(),
                    "parent_id"));
    calls.put(
        "Delete a custom field",
        () ->
            wire.boards()
                .deleteField(
                    DeleteBoardFieldRequest.newBuilder()
                        .setBoardId(boardId)
                        .setKey("note")
                        .build()));
    calls.put(
        "Restore the custom field",
        () ->
            wire.trash()
                .restoreItem(
                    wire.trash().listItems(boardId).stream().findAny().orElseThrow().getId()));
    calls.put(
        "Convert one on 10,000 cards",
        () ->
            wire.boards()
                .updateField(
                    UpdateBoardFieldRequest.newBuilder()
                        .setBoardId(boardId)
                        .setField(
                            FieldDefinition.newBuilder()
                                .setKey("amount")
                                .setType(FIELD_TYPE_INTEGER))
                        .setUpdateMask(Masks.of("type"))
                        .build()));
    calls.put(
        "Match an imported name",
        () ->
            BenchException.check(
                wire.transfer()
                        .matchImportedMember(
                            MatchImportedMemberRequest.newBuilder()
                                .setBoardId(boardId)
                                .setName("Imported")
                                .setMemberId(wire.auth().whoAmI().getMember().getId())
                                .build())
                        .getMatchCount()
                    == size,
                "a name was not matched everywhere"));
  }

  private void addCallsOnTheBoard() {
    String laneId = lanes.get(0).getId();
    calls.put(
        "Move 1,000 cards",
        () -> {
          BatchMoveCardsRequest.Builder batch = BatchMoveCardsRequest.newBuilder();
          IntStream.range(0, BATCH)
              .forEach(
                  index ->
                      batch
                          .addRequestsBuilder()
                          .setCardId(cardIds.get(index * 100 + 1))
                          .setLaneId(lanes.get(1).getId()));
          wire.cards().batchMove(batch.build());
        });

    calls.put("Make a snapshot", () -> wire.snapshots().create(boardId, "Now"));
    calls.put("Save a template", () -> wire.templates().save(boardId, "Large"));
    calls.put(
        "Add a timed rule",
        () -> {
          Rule.Builder rule = Rule.newBuilder().setBoardId(boardId).setName("Stale");
          rule.getTriggerBuilder()
              .getInLaneBuilder()
              .setLaneId(laneId)
              .getDurationBuilder()
              .setSeconds(86_400);
          rule.addActionsBuilder().setArchive(true);
          wire.rules().delete(wire.rules().create(rule.build()).getId());
        });
    calls.put(
        "Set and delete a gate",
        () -> {
          wire.gates()
              .set(
                  GateClient.approval(laneId, lanes.get(1).getId(), lanes.get(2).getId(), "me")
                      .build());
          wire.gates().delete(laneId);
        });
    calls.put(
        "Copy the board, and purge the copy",
        () -> {
          String copyId = wire.transfer().copyBoard(boardId).getBoardId();
          wire.boards().delete(copyId);
          wire.trash().restoreItem(copyId);
          wire.boards().delete(copyId);
          wire.trash().purgeItem(copyId);
        });
  }

  private void addACommit() {
    calls.put(
        "Commit 1,000 steps",
        () -> {
          Commit commit = wire.commit();
          for (int index = 0; index < BATCH / 2; index++) {
            commit
                .createCard(lanes.get(1).getId(), "Follow-up")
                .createComment(cardIds.get(index * 100 + 2), "Paid");
          }
          commit.apply();
        });
    calls.put("Undo the commit", () -> wire.history().undo(boardId));
  }

  private void addCallsOnATable(Path file) {
    calls.put(
        "Import a table",
        () -> tableId = wire.transfer().importTable(file, "Orders").getTable().getId());
    calls.put(
        "Write 1,000 records",
        () ->
            wire.records()
                .batchWrite(
                    tableId,
                    Collections.nCopies(BATCH, RecordClient.write(Map.of("note", "New")))));
    calls.put(
        "Add a required field",
        () ->
            wire.tables()
                .createField(
                    tableId,
                    TableClient.field("Stage", FIELD_TYPE_TEXT)
                        .setRequired(true)
                        .setDefaultValue(FieldValues.of("New"))));
    calls.put(
        "Make a field unique",
        () ->
            wire.tables()
                .updateField(
                    tableId,
                    FieldDefinition.newBuilder().setKey("number").setUnique(true),
                    "unique"));
    calls.put(
        "Convert a field",
        () ->
            wire.tables()
                .updateField(
                    tableId,
                    FieldDefinition.newBuilder().setKey("amount").setType(FIELD_TYPE_TEXT),
                    "type"));
    calls.put(
        "Add a formula",
        () -> wire.tables().createField(tableId, TableClient.formula("Twice", "number * 2")));
    calls.put(
        "Delete and restore a field",
        () -> {
          wire.tables().deleteField(tableId, "note");
          wire.trash()
              .restoreItem(
                  wire.trash().listInTable(tableId).stream().findAny().orElseThrow().getId());
        });
    calls.put(
        "Delete, restore and purge the table",
        () -> {
          wire.tables().delete(tableId);
          wire.trash().restoreItem(tableId);
          wire.tables().delete(tableId);
          wire.trash().purgeItem(tableId);
        });
  }
}
