package dev.boardwire.server.boards.cards;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValueWriter;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Permission;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Carries a card's custom values to another board, and creates the fields that it lacks. */
public final class FieldValueTransfer {
  private final BoardFieldManager fields;
  private final RelatedRecords records;

  public FieldValueTransfer(BoardFieldManager fields, RelatedRecords records) {
    this.fields = fields;
    this.records = records;
  }

  /**
   * Returns the values that a card has on the other board. A default fills only a field that the
   * card's own board does not have, so no value ever takes the place of one that was empty or lost.
   */
  Map<String, FieldValue> carry(WriteContext context, Card card, String boardId, boolean mayDrop) {
    RejectedValues rejected = new RejectedValues();
    Map<String, FieldValue> carried = new LinkedHashMap<>();
    List<FieldDefinition> sources =
        context.get(BoardStores.BOARD, card.getBoardId()).getFieldsList();
    for (FieldDefinition source : sources) {
      Board board = context.get(BoardStores.BOARD, boardId);
      FieldValue value = card.getValuesMap().get(source.getKey());
      Optional<FieldDefinition> match = matchOf(source, sources, board);
      match.ifPresent(
          target -> carried.putIfAbsent(target.getKey(), FieldValue.getDefaultInstance()));
      if (value != null) {
        try {
          FieldDefinition target = match.orElseGet(() -> create(context, board, source));
          carried.put(target.getKey(), converted(context, board, source, target, value));
        } catch (InvalidValueException invalid) {
          rejected.add(source, invalid.reason());
        }
      }
    }
    if (!mayDrop) {
      rejected.requireNone("Change the fields of the other board, or move it with drop_values");
    }
    List<FieldDefinition> targets = context.get(BoardStores.BOARD, boardId).getFieldsList();
    targets.stream()
        .filter(FieldDefinition::hasDefaultValue)
        .forEach(target -> carried.putIfAbsent(target.getKey(), target.getDefaultValue()));
    return new FieldValueWriter(targets, new ReferenceResolver(context, records))
        .update("card.values", carried, Map.of());
  }

  /** Finds the field of the same key or else, unless that is another's match, of the same label. */
  private static Optional<FieldDefinition> matchOf(
      FieldDefinition source, List<FieldDefinition> sources, Board board) {
    return Stream.<Predicate<FieldDefinition>>of(
            target -> target.getKey().equals(source.getKey()),
            target ->
                target.getLabel().equals(source.getLabel())
                    && sources.stream().noneMatch(other -> other.getKey().equals(target.getKey())))
        .flatMap(isMatch -> board.getFieldsList().stream().filter(isMatch))
        .findFirst();
  }

  /** The new field asks nothing of the board's other cards: it is optional, and has no default. */
  private FieldDefinition create(WriteContext context, Board board, FieldDefinition source) {
    if (!context.rights().allows(Permission.PERMISSION_EDIT_BOARD, board.getId())) {
      throw new InvalidValueException(
          "the other board has no such field, and adding it needs EDIT_BOARD there");
    }
    if (board.getFieldsCount() >= Limits.FIELDS
        || board.getFieldsList().stream()
            .anyMatch(other -> other.getLabel().equals(source.getLabel()))) {
      throw new InvalidValueException("the other board has no room for another field of that name");
    }
    if (!source.getRelatedTableId().isEmpty()
        && !records.mayRead(context, source.getRelatedTableId())) {
      throw new InvalidValueException(
          "the other board has no such field, and you cannot read its related table");
    }
    Board saved =
        fields.add(context, board, source.toBuilder().clearRequired().clearDefaultValue().build());
    return FieldDefinitions.find("field", saved.getFieldsList(), source.getKey());
  }

  /** An id means the same only in a field that refers to the same kind of thing. */
  private static FieldValue converted(
      ReadContext context,
      Board board,
      FieldDefinition source,
      FieldDefinition target,
      FieldValue value) {
    TypedField field = new TypedField(target);
    if (field.isComputed()
        || field.isReference() != new TypedField(source).isReference()
        || !target.getRelatedTableId().equals(source.getRelatedTableId())) {
      throw new InvalidValueException("the field of the other board holds another kind of value");
    }
    FieldValue converted = field.toValue(field.read(value));
    if (target.getUnique()
        && !FieldValues.itemsOf(converted).isEmpty()
        && CardFieldValues.isTaken(context, board, Card.getDefaultInstance(), target, converted)) {
      throw new InvalidValueException(
          FieldValues.toText(converted), "is already taken on the other board");
    }
    return converted;
  }
}
