package dev.boardwire.bench.faults;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.client.TableClient;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.DeleteCardRequest;
import dev.boardwire.v1.DeleteLabelRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.RedoRequest;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UndoRequest;
import dev.boardwire.v1.UpdateCardRequest;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A board that one member edits, undoes and restores at random, and a model of what it must then
 * hold.
 */
final class ModelledBoard {
  static final String KIND = "edits, undo and restoring";

  private static final int MAX_CARDS = 6;
  private static final List<String> OPTIONS = List.of("red", "green", "blue");

  private record CardState(
      String laneId, Map<String, FieldValue> values, boolean hasLabel, boolean isDeleted) {}

  private record State(ImmutableMap<String, CardState> cards, boolean isLabelDeleted) {
    State with(String cardId, CardState card) {
      return new State(
          ImmutableMap.<String, CardState>builder()
              .putAll(cards)
              .put(cardId, card)
              .buildKeepingLast(),
          isLabelDeleted);
    }

    /** Returns what a reader is to see. */
    Map<String, CardState> shown() {
      return Map.copyOf(
          Maps.transformValues(
              Maps.filterValues(cards, card -> !card.isDeleted()),
              card ->
                  new CardState(
                      card.laneId(), card.values(), card.hasLabel() && !isLabelDeleted, false)));
    }
  }

  final String boardId;

  private final History history;
  private final List<String> laneIds;
  private final String labelId;
  private final Map<String, IntFunction<Object>> valuesByKey = new TreeMap<>();
  private final Deque<State> undoable = new ArrayDeque<>();
  private final Deque<State> redoable = new ArrayDeque<>();
  private final NavigableMap<Long, State> past = new TreeMap<>();
  private State state = new State(ImmutableMap.of(), false);
  private int edits;

  ModelledBoard(Boardwire wire, History history, TableRecord related) {
    this.history = history;
    boardId = wire.boards().create("Modelled").getId();
    laneIds =
        Stream.of("One", "Two").map(name -> wire.lanes().create(boardId, name).getId()).toList();
    labelId = wire.labels().create(boardId, "Label", "#ff0000").getId();
    String memberId = wire.auth().whoAmI().getMember().getId();
    addField(
        wire,
        field(FieldType.FIELD_TYPE_TEXT),
        number -> "Text " + number + " " + "long ".repeat(number % 7 * 80) + "end");
    addField(wire, field(FieldType.FIELD_TYPE_INTEGER), number -> number);
    addField(wire, field(FieldType.FIELD_TYPE_DECIMAL), number -> new BigDecimal(number + ".25"));
    addField(wire, field(FieldType.FIELD_TYPE_BOOLEAN), number -> number % 2 == 0);
    addField(wire, field(FieldType.FIELD_TYPE_DATE), LocalDate::ofEpochDay);
    addField(wire, field(FieldType.FIELD_TYPE_DATETIME), Instant::ofEpochSecond);
    addField(
        wire, field(FieldType.FIELD_TYPE_TIME_RANGE), number -> "21:00-29:" + (10 + number % 50));
    addField(
        wire,
        field(FieldType.FIELD_TYPE_SELECT, OPTIONS.toArray(String[]::new)),
        number -> OPTIONS.get(number % 3));
    addField(
        wire,
        field(FieldType.FIELD_TYPE_MULTI_SELECT, OPTIONS.toArray(String[]::new)),
        number -> OPTIONS.subList(number % 3, 3));
    addField(wire, field(FieldType.FIELD_TYPE_EMAIL), number -> number + "@example.com");
    addField(wire, field(FieldType.FIELD_TYPE_URL), number -> "https://example.com/" + number);
    addField(wire, field(FieldType.FIELD_TYPE_PERSON), number -> memberId);
    addField(
        wire,
        field(FieldType.FIELD_TYPE_RELATION).setRelatedTableId(related.getTableId()),
        number -> related.getId());
  }

  private static FieldDefinition.Builder field(FieldType type, String... options) {
    return TableClient.field(type.name(), type, options)
        .setKey(type.name().toLowerCase(Locale.ROOT));
  }

  private void addField(Boardwire wire, FieldDefinition.Builder field, IntFunction<Object> values) {
    wire.boards().createField(boardId, field);
    valuesByKey.put(field.getKey(), values);
  }

  void step(Worker worker) {
    int choice = worker.random.nextInt(12);
    if (choice < 3 && !undoable.isEmpty()) {
      worker.mustWrite(
          id ->
              worker
                  .wire
                  .history()
                  .undo(UndoRequest.newBuilder().setRequestId(id).setBoardId(boardId).build()));
      redoable.push(state);
      state = undoable.pop();
    } else if (choice == 3 && !redoable.isEmpty()) {
      worker.mustWrite(
          id ->
              worker
                  .wire
                  .history()
                  .redo(RedoRequest.newBuilder().setRequestId(id).setBoardId(boardId).build()));
      undoable.push(state);
      state = redoable.pop();
    } else if (choice == 4 && past.size() >= 20) {
      restore(worker);
    } else {
      State before = state;
      state = edit(worker);
      undoable.push(before);
      redoable.clear();
    }
    BoardContent content = worker.wire.boards().load(boardId);
    history.observe(
        KIND,
        worker.name + " at revision " + content.revision(),
        state.shown(),
        content.allCards().stream()
            .collect(
                Collectors.toMap(
                    Card::getId,
                    card ->
                        new CardState(
                            card.getLaneId(),
                            Map.copyOf(card.getValuesMap()),
                            card.getLabelIdsCount() > 0,
                            false))));
    past.put(content.revision(), state);
  }

  /**
   * Restores the board to a state that it had with its label. Nothing from before that is undone.
   */
  private void restore(Worker worker) {
    // A restore that changes nothing has no event, and so would not be found in the feed.
    List<Long> revisions =
        List.copyOf(
            Maps.filterValues(
                    past, then -> !then.isLabelDeleted() && !then.shown().equals(state.shown()))
                .keySet());
    if (!revisions.isEmpty()) {
      long revision = worker.any(revisions);
      worker.mustWrite(
          id ->
              worker
                  .wire
                  .history()
                  .restoreBoard(
                      RestoreBoardRequest.newBuilder()
                          .setRequestId(id)
                          .setBoardId(boardId)
                          .setRevision(revision)
                          .build()));
      state = new State(ImmutableMap.copyOf(requireNonNull(past.get(revision)).shown()), false);
      undoable.clear();
      redoable.clear();
    }
    past.clear();
  }

  /** Makes an edit that certainly changes something, and so can be undone. */
  private State edit(Worker worker) {
    Boardwire wire = worker.wire;
    int choice = worker.random.nextInt(10);
    if (choice == 0) {
      if (state.isLabelDeleted()) {
        restoreItem(worker, labelId);
      } else {
        worker.mustWrite(
            id ->
                wire.labels()
                    .delete(
                        DeleteLabelRequest.newBuilder()
                            .setRequestId(id)
                            .setLabelId(labelId)
                            .build()));
      }
      return new State(state.cards(), !state.isLabelDeleted());
    }
    if (state.shown().isEmpty() || (choice == 1 && state.shown().size() < MAX_CARDS)) {
      CardState card =
          new CardState(laneIds.get(0), values(worker), !state.isLabelDeleted(), false);
      Card.Builder draft =
          Card.newBuilder()
              .setLaneId(card.laneId())
              .setTitle("Card")
              .putAllValues(card.values())
              .addAllLabelIds(card.hasLabel() ? List.of(labelId) : List.of());
      return state.with(
          worker
              .mustWrite(
                  id ->
                      wire.cards()
                          .create(
                              CreateCardRequest.newBuilder()
                                  .setRequestId(id)
                                  .setCard(draft)
                                  .build()))
              .getCard()
              .getId(),
          card);
    }
    String cardId = worker.any(state.cards().keySet().asList());
    CardState card = requireNonNull(state.cards().get(cardId));
    if (card.isDeleted()) {
      restoreItem(worker, cardId);
    } else if (choice == 2) {
      worker.mustWrite(
          id ->
              wire.cards()
                  .delete(
                      DeleteCardRequest.newBuilder().setRequestId(id).setCardId(cardId).build()));
    } else if (choice < 6) {
      String laneId = laneIds.get(1 - laneIds.indexOf(card.laneId()));
      worker.mustWrite(
          id ->
              worker
                  .wire
                  .cards()
                  .move(
                      MoveCardRequest.newBuilder()
                          .setCardId(cardId)
                          .setLaneId(laneId)
                          .setRequestId(id)
                          .build()));
      return state.with(cardId, new CardState(laneId, card.values(), card.hasLabel(), false));
    } else {
      Map<String, FieldValue> values = values(worker);
      worker.mustWrite(
          id ->
              wire.cards()
                  .update(
                      UpdateCardRequest.newBuilder()
                          .setRequestId(id)
                          .setCard(Card.newBuilder().setId(cardId).putAllValues(values))
                          .setUpdateMask(Masks.of("values"))
                          .build()));
      return state.with(cardId, new CardState(card.laneId(), values, card.hasLabel(), false));
    }
    return state.with(
        cardId, new CardState(card.laneId(), card.values(), card.hasLabel(), !card.isDeleted()));
  }

  private static void restoreItem(Worker worker, String itemId) {
    worker.mustWrite(
        id ->
            worker
                .wire
                .trash()
                .restoreItem(
                    RestoreTrashItemRequest.newBuilder()
                        .setRequestId(id)
                        .setItemId(itemId)
                        .build()));
  }

  /** Returns values for some of the fields, of which the integer is new. */
  private Map<String, FieldValue> values(Worker worker) {
    Map<String, FieldValue> values = new HashMap<>();
    valuesByKey.forEach(
        (key, value) -> {
          if (key.endsWith("integer") || worker.random.nextBoolean()) {
            values.put(key, FieldValues.of(value.apply(++edits)));
          }
        });
    return Map.copyOf(values);
  }
}
