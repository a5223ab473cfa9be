package dev.boardwire.server.boards.labels;

import static dev.boardwire.server.platform.schema.Tables.LABELS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The rules of labels. {@link BoardResource} creates, updates and deletes a label by them. */
public final class LabelResource extends BoardResource<Label> {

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
    BulkEdits.requireFinished(context, found.boardId(), found.value().getId());
    BulkEdits.start(
        context,
        found.boardId(),
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_REMOVE_LABEL, found.value().getId()));
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Label> found) {
    Label label = context.get(store, found.value().getId());
    BulkEdits.requireFinished(context, found.boardId(), label.getId());
    context.updateComputed(store, found.boardId(), label.toBuilder().clearUseCount().build());
    BulkEdits.start(
        context,
        found.boardId(),
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_RESTORE_LABEL, label.getId()));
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
