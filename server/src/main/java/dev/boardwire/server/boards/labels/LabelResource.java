package dev.boardwire.server.boards.labels;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LABELS;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The rules of labels. {@link BoardResource} creates, updates and deletes a label by them. */
public final class LabelResource extends BoardResource<Label> {
  private static final FieldDescriptor LABEL_IDS =
      Card.getDescriptor().findFieldByNumber(Card.LABEL_IDS_FIELD_NUMBER);

  public LabelResource(BoardResource<Board> boards) {
    super(
        new ResourceType<>(
                BoardStores.LABEL, TrashKind.TRASH_KIND_LABEL, Permission.PERMISSION_MANAGE_LABELS)
            .in(boards, LABELS.BOARD_ID)
            .editable("name", "color")
            .replicated());
  }

  @Override
  public String titleOf(Label label) {
    return label.getName().isEmpty() ? label.getColor() : label.getName();
  }

  @Override
  public void afterDelete(WriteContext context, CardCounts counts, Located<Label> found) {
    shift(context, found.value(), CARDS.LABEL_IDS, CARDS.TRASHED_LABEL_IDS);
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Label> found) {
    shift(context, found.value(), CARDS.TRASHED_LABEL_IDS, CARDS.LABEL_IDS);
    CardCounts.recountLabels(context, found.boardId());
  }

  /** Moves a label from one column of its cards to another, in one statement however many. */
  private static void shift(
      WriteContext context, Label label, Field<UUID[]> from, Field<UUID[]> to) {
    UUID id = UUID.fromString(label.getId());
    var shifted =
        context
            .sql()
            .update(CARDS)
            .set(from, DSL.arrayRemove(from, id))
            .set(to, DSL.arrayAppend(to, id))
            .where(
                BoardStores.CARD.in(context),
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
      context.recordComputed(
          BoardStores.CARD, label.getBoardId(), card.build(), List.of(LABEL_IDS));
    }
  }

  /** Returns another board's labels of the same names, and creates those that it lacks. */
  public static List<String> matchOn(WriteContext context, String boardId, List<String> labelIds) {
    if (labelIds.isEmpty()) {
      return List.of();
    }
    List<Label> candidates = new ArrayList<>(CardCounts.labelsOn(context, boardId));
    candidates.sort(Comparator.comparing(Label::getId));
    Set<String> matched = new LinkedHashSet<>();
    for (String labelId : labelIds) {
      Label label = context.get(BoardStores.LABEL, labelId);
      Label match =
          candidates.stream()
              .filter(candidate -> isSame(label, candidate))
              .findFirst()
              .orElse(null);
      if (match == null) {
        context.require(Permission.PERMISSION_MANAGE_LABELS, boardId, "board", boardId);
        match =
            context.create(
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
}
