package dev.boardwire.server.boards.history;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Epic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The plan for restoring a board: the resources that differ, and what each is to be. */
final class RestorePlan {
  final List<Restoration.Target> targets = new ArrayList<>();
  final ExpectedVersions seen = new ExpectedVersions();

  private final HistoricalBoard past;
  private final List<String> deletedFields;
  private final int cardsElsewhere;
  private long bytes;
  private int homeless;

  RestorePlan(ReadContext context, BoardResources resources, Board board, HistoricalBoard past) {

    BulkEdits.requireFinished(context, board.getId());
    this.past = past;
    deletedFields =
        past.board().getFieldsList().stream()
            .filter(
                field ->
                    board.getFieldsList().stream()
                        .noneMatch(now -> now.getKey().equals(field.getKey())))
            .map(field -> Texts.quote(field.getLabel()))
            .toList();
    add(resources.boards(), board, new Restoration.Target(past.board(), true, null));
    Set<String> present = new HashSet<>();
    for (BoardResource<?> kind : resources.replicated()) {
      int first = targets.size();
      context.scan(
          kind.store,
          kind.under(context, resources.boards(), board.getId(), false),
          now -> {
            present.add(ProtoFields.text(now, "id"));
            compare(kind, now);
            return true;
          });
      // Rows come in the order in which the database happens to keep them.
      targets
          .subList(first, targets.size())
          .sort(Comparator.comparing(target -> ProtoFields.text(target.state(), "id")));
    }
    cardsElsewhere =
        (int)
            past.shown(BoardStores.CARD)
                .filter(card -> !present.contains(ProtoFields.text(card, "id")))
                .count();
    // Parents first, or an epic could for a moment be inside itself.
    targets.sort(Comparator.comparingInt(target -> depthOf(target.state())));
  }

  private void compare(BoardResource<?> kind, Message now) {
    String id = ProtoFields.text(now, "id");
    String parentId = kind.parentOf(now).idIn(now);
    if (past.hasLostHolder(id)) {
      homeless += now instanceof Card && !CommonField.DELETE_TIME.isSet(now) ? 1 : 0;
      return;
    }
    if (!past.shows(id)) {
      // Otherwise it goes with what holds it.
      if (past.shows(parentId) && !CommonField.DELETE_TIME.isSet(now)) {
        add(kind, now, new Restoration.Target(now, false, null));
      }
      return;
    }
    Message then = past.find(id).orElseThrow();
    if (!then.equals(now)) {
      boolean hasMoved =
          CommonField.RANK.isSet(now)
              && !(ProtoFields.get(now, "rank").equals(ProtoFields.get(then, "rank"))
                  && parentId.equals(kind.parentOf(then).idIn(then)));
      add(kind, now, new Restoration.Target(then, true, hasMoved ? past.positionOf(id) : null));
    }
  }

  private void add(BoardResource<?> kind, Message now, Restoration.Target target) {
    seen.note(kind, now);
    targets.add(target);
    bytes += target.state().getSerializedSize();
    // The board itself is a target whether or not it differs.
    if (targets.size() - 1 > Limits.RESTORED_THINGS || bytes > 4L * Limits.LOG_ENTRY_BYTES) {
      throw tooLarge();
    }
  }

  static Refusal tooLarge() {
    return Refusal.overLimit(
        "Too much has changed since to put back in one change. Restore it into a new board");
  }

  private int depthOf(Message resource) {
    return resource instanceof Epic epic
        ? 1
            + past.find(epic.getParentId())
                .filter(parent -> past.shows(epic.getId()))
                .map(this::depthOf)
                .orElse(0)
        : 0;
  }

  List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (cardsElsewhere > 0) {
      warnings.add(
          "%d of its cards are on other boards now, and stay there.".formatted(cardsElsewhere));
    }
    if (homeless > 0) {
      warnings.add(
          "%d of its cards were in lanes that have been purged, and stay as they are."
              .formatted(homeless));
    }
    if (!deletedFields.isEmpty()) {
      warnings.add(
          "These custom fields have been deleted since, and stay so: %s."
              .formatted(String.join(", ", deletedFields)));
    }
    return warnings;
  }
}
