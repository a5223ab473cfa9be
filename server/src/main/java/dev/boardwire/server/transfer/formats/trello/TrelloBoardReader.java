package dev.boardwire.server.transfer.formats.trello;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.ordering.Ranks;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.PreparedBoard;
import dev.boardwire.server.transfer.formats.trello.TrelloIndex.CardOutline;
import dev.boardwire.server.transfer.formats.trello.TrelloIndex.ChecklistOutline;
import dev.boardwire.server.transfer.io.JsonFile;
import dev.boardwire.server.transfer.io.NullAsEmpty;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/** Turns a Trello export into a board's rows, each after whatever holds it. */
public final class TrelloBoardReader implements PreparedBoard {
  private final JsonFile file;
  private final TrelloIndex trelloIndex;
  private final ImportSanitizer sanitizer = new ImportSanitizer();
  private final Board board;
  private final List<Lane.Builder> lanes = new ArrayList<>();
  private final Map<String, Lane.Builder> lanesById = new HashMap<>();
  private final Map<String, Label.Builder> labelsByKey = new LinkedHashMap<>();
  private final TrelloCardReader cards;
  private int lastCardNumber;
  private long rowCount;

  /** Reads and checks the whole file. If a name is given, it takes the place of the file's. */
  public TrelloBoardReader(JsonFile file, String name) {
    this.file = file;
    trelloIndex = TrelloIndex.of(file);
    TrelloFields fields = new TrelloFields(trelloIndex.customFields, sanitizer);
    board = toBoard(name).toBuilder().addAllFields(fields.definitions()).build();
    cards = new TrelloCardReader(trelloIndex, sanitizer, fields, board.getId());
    planLanes();
    planLabels();
    planCards();
    countContents();
  }

  @Override
  public Board board() {
    return board;
  }

  @Override
  public int lastCardNumber() {
    return lastCardNumber;
  }

  @Override
  public long rowCount() {
    return rowCount;
  }

  @Override
  public List<String> warnings() {
    return sanitizer.warnings();
  }

  private Board toBoard(String name) {
    Descriptor type = Board.getDescriptor();
    TrelloJson.TrelloPreferences preferences = trelloIndex.preferences;
    if (preferences.backgroundImage() != null) {
      sanitizer.warn("The board's background picture was not imported.");
    }

    return Board.newBuilder()
        .setId(Ids.next())
        .setName(
            name.isBlank() ? sanitizer.name(trelloIndex.name, type, "name", "The board") : name)
        .setDescription(sanitizer.text(trelloIndex.description, type, "description", "The board"))
        .setArchived(trelloIndex.archived)
        .setColor(
            sanitizer.color(
                preferences.backgroundColor() != null
                    ? preferences.backgroundColor()
                    : preferences.backgroundTopColor(),
                "The board"))
        .build();
  }

  private void planLanes() {
    List<TrelloJson.TrelloLane> lists = new ArrayList<>(trelloIndex.lanes);
    lists.sort(Comparator.comparingDouble(list -> TrelloJson.position(list.pos())));
    for (TrelloJson.TrelloLane list : lists) {
      String owner = "List " + Texts.quote(NullAsEmpty.text(list.name()));
      Lane.Builder lane =
          addLane(sanitizer.name(list.name(), Lane.getDescriptor(), "name", owner))
              .setArchived(NullAsEmpty.isSet(list.closed()))
              .setWipLimit(Math.max(0, Objects.requireNonNullElse(list.softLimit(), 0)));
      lanesById.putIfAbsent(NullAsEmpty.text(list.id()), lane);
    }
  }

  private Lane.Builder addLane(String name) {
    Lane.Builder lane =
        Lane.newBuilder()
            .setId(Ids.next())
            .setBoardId(board.getId())
            .setName(name)
            .setRank(Ranks.at(lanes.size()));
    lanes.add(lane);
    return lane;
  }

  private void planLabels() {
    trelloIndex.labels.forEach(
        (key, label) -> {
          String owner = "Label " + Texts.quote(NullAsEmpty.text(label.name()));
          labelsByKey.put(
              key,
              Label.newBuilder()
                  .setId(Ids.next())
                  .setBoardId(board.getId())
                  .setName(sanitizer.text(label.name(), Label.getDescriptor(), "name", owner))
                  .setColor(sanitizer.color(label.color(), owner)));
        });
  }

  private void planCards() {
    Lane.Builder strays = null;
    Set<Integer> numbers = new HashSet<>();
    for (CardOutline card : trelloIndex.cards) {
      if (!lanesById.containsKey(card.listId)) {
        strays = strays == null ? addLane("Without a list") : strays;
        lanesById.put(card.listId, strays);
      }
      Lane.Builder lane = laneOf(card);
      if (lane == strays) {
        sanitizer.warn(
            "%s is in a list that the file lacks, and was put in \"Without a list\".", card.owner);
      }
      lane.setCardCount(lane.getCardCount() + (card.archived ? 0 : 1));
      labelsOf(card).forEach(label -> label.setUseCount(label.getUseCount() + 1));
      // People know cards by Trello's numbers, so those are kept where they can be.
      if (card.number < 1 || card.number > HIGHEST_KEPT_NUMBER || !numbers.add(card.number)) {
        card.number = 0;
      }
      lastCardNumber = Math.max(lastCardNumber, card.number);
    }
    Map<String, Integer> placed = new HashMap<>();
    List<CardOutline> inOrder = new ArrayList<>(trelloIndex.cards);
    inOrder.sort(Comparator.comparingDouble(card -> card.position));
    for (CardOutline card : inOrder) {
      card.rank = Ranks.at(placed.merge(laneOf(card).getId(), 1, Integer::sum));
      card.number = card.number == 0 ? ++lastCardNumber : card.number;
    }
    List<ChecklistOutline> checklists = new ArrayList<>(trelloIndex.checklists);
    checklists.sort(Comparator.comparingDouble(checklist -> checklist.position));
    for (int index = 0; index < checklists.size(); index++) {
      checklists.get(index).rank = Ranks.at(index);
    }
  }

  private Lane.Builder laneOf(CardOutline card) {
    return requireNonNull(lanesById.get(card.listId));
  }

  private List<Label.Builder> labelsOf(CardOutline card) {
    if (!labelsByKey.keySet().containsAll(card.labelKeys)) {
      sanitizer.warn("%s has a label that the file lacks, which was left out.", card.owner);
    }
    List<String> known = card.labelKeys.stream().filter(labelsByKey::containsKey).toList();
    return sanitizer.values(known, Card.getDescriptor(), "label_ids", "labels", card.owner).stream()
        .map(key -> requireNonNull(labelsByKey.get(key)))
        .toList();
  }

  /** Goes through the contents once without keeping them, since a card's row holds their counts. */
  private void countContents() {
    rowCount = (long) lanes.size() + labelsByKey.size();
    Iterator<CardOutline> outlines = trelloIndex.cards.iterator();
    Iterator<ChecklistOutline> checklists = trelloIndex.checklists.iterator();
    file.read(
        (member, value) -> {
          switch (member) {
            case "cards" ->
                value.forEach(
                    TrelloJson.TrelloCard.class,
                    card -> rowCount += cards.countOwn(card, outlines.next()));
            case "checklists" ->
                value.forEach(
                    TrelloJson.TrelloChecklist.class,
                    checklist -> rowCount += cards.countChecklist(checklist, checklists.next()));
            case "actions" ->
                value.forEach(
                    TrelloJson.Action.class, action -> rowCount += cards.countComment(action));
            default -> {}
          }
        });
    cards.warnOfMissingComments();
  }

  @Override
  public void read(Consumer<Message> rows) {
    labelsByKey.values().forEach(label -> rows.accept(label.build()));
    lanes.forEach(lane -> rows.accept(lane.build()));
    Iterator<CardOutline> outlines = trelloIndex.cards.iterator();
    file.forEach(
        "cards",
        TrelloJson.TrelloCard.class,
        card -> {
          CardOutline outline = outlines.next();
          List<String> labelIds = labelsOf(outline).stream().map(Label.Builder::getId).toList();
          cards.readCard(card, outline, laneOf(outline).getId(), labelIds, rows);
        });
    Iterator<ChecklistOutline> checklists = trelloIndex.checklists.iterator();
    file.read(
        (member, value) -> {
          switch (member) {
            case "checklists" ->
                value.forEach(
                    TrelloJson.TrelloChecklist.class,
                    checklist -> cards.readChecklist(checklist, checklists.next(), rows));
            case "actions" ->
                value.forEach(TrelloJson.Action.class, action -> cards.readComment(action, rows));
            default -> {}
          }
        });
    cards.warnOfUploads();
    cards.warnOfUnnamedMembers();
  }
}
