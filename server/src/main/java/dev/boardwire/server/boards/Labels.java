package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Permission;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The rules of labels. */
final class Labels extends Part<Label> {
  private static final FieldDescriptor LABEL_IDS =
      Card.getDescriptor().findFieldByNumber(Card.LABEL_IDS_FIELD_NUMBER);

  Labels(Boards boards) {
    super(
        BoardStores.LABEL,
        Permission.PERMISSION_MANAGE_LABELS,
        List.of(new Parent(boards, LABELS.BOARD_ID)),
        "name",
        "color");
  }

  @Override
  protected String titleOf(Label label) {
    return label.getName().isEmpty() ? label.getColor() : label.getName();
  }

  @Override
  protected void afterDelete(Change change, CardCounts counts, Found<Label> found) {
    shift(change, found.value(), CARDS.LABEL_IDS, CARDS.TRASHED_LABEL_IDS);
  }

  @Override
  protected void afterRestore(Change change, CardCounts counts, Found<Label> found) {
    shift(change, found.value(), CARDS.TRASHED_LABEL_IDS, CARDS.LABEL_IDS);
    recount(change, found.boardId());
  }

  /** Moves a label from one column of its cards to another, in one statement however many. */
  private static void shift(Change change, Label label, Field<UUID[]> from, Field<UUID[]> to) {
    UUID id = UUID.fromString(label.getId());
    var shifted =
        change
            .writeSql()
            .update(CARDS)
            .set(from, DSL.arrayRemove(from, id))
            .set(to, DSL.arrayAppend(to, id))
            .where(
                BoardStores.CARD.in(change),
                CARDS.BOARD_ID.eq(label.getBoardId()),
                DSL.val(id).eq(DSL.any(from)),
                // A card that has filled up with other labels meanwhile does not get it back.
                to.equals(CARDS.LABEL_IDS)
                    ? DSL.cardinality(to).lt(Limits.itemsOf(LABEL_IDS))
                    : DSL.noCondition())
            .returningResult(CARDS.ID, CARDS.LABEL_IDS)
            .fetch();
    for (var row : shifted) {
      Card.Builder card = Card.newBuilder().setId(row.value1());
      Arrays.stream(row.value2()).forEach(labelId -> card.addLabelIds(labelId.toString()));
      change.recordDerived(BoardStores.CARD, label.getBoardId(), card.build(), List.of(LABEL_IDS));
    }
  }

  /** Counts the uses of a board's labels afresh, after many cards have come or gone at once. */
  static void recount(Change change, String boardId) {
    Field<String> labelId = DSL.field(DSL.name("used_id"), String.class);
    var uses =
        CardCounts.fromCounted(
            change,
            boardId,
            DSL.select(DSL.field("unnest({0})::text", String.class, CARDS.LABEL_IDS).as(labelId)));
    Map<String, Integer> counts =
        change
            .sql()
            .select(labelId, DSL.count())
            .from(uses)
            .groupBy(labelId)
            .fetchMap(row -> row.value1(), row -> row.value2());
    for (Label label : onBoard(change, boardId)) {
      change.derive(
          BoardStores.LABEL,
          boardId,
          label.toBuilder().setUseCount(counts.getOrDefault(label.getId(), 0)).build());
    }
  }

  /** Returns another board's labels of the same names, and creates those that it lacks. */
  static List<String> matchOn(Change change, String boardId, List<String> labelIds) {
    if (labelIds.isEmpty()) {
      return List.of();
    }
    List<Label> candidates = new ArrayList<>(onBoard(change, boardId));
    candidates.sort(Comparator.comparing(Label::getId));
    Set<String> matched = new LinkedHashSet<>();
    for (String labelId : labelIds) {
      Label label = change.get(BoardStores.LABEL, labelId);
      Label match =
          candidates.stream()
              .filter(candidate -> isSame(label, candidate))
              .findFirst()
              .orElse(null);
      if (match == null) {
        change.require(Permission.PERMISSION_MANAGE_LABELS, boardId, "board", boardId);
        match =
            change.create(
                BoardStores.LABEL,
                boardId,
                Label.newBuilder()
                    .setBoardId(boardId)
                    .setName(label.getName())
                    .setColor(label.getColor())
                    .build());
        candidates.add(match);
      }
      matched.add(match.getId());
    }
    return List.copyOf(matched);
  }

  /** A label with no name is known by its colour. */
  private static boolean isSame(Label one, Label other) {
    return one.getName().equalsIgnoreCase(other.getName())
        && (!one.getName().isEmpty() || one.getColor().equalsIgnoreCase(other.getColor()));
  }

  private static List<Label> onBoard(Reading reading, String boardId) {
    return reading.list(
        BoardStores.LABEL, LABELS.BOARD_ID.eq(boardId).and(LABELS.DELETE_TIME.isNull()));
  }
}
