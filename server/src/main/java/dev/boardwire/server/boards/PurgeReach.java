package dev.boardwire.server.boards;

import com.google.common.base.Suppliers;
import com.google.protobuf.Message;
import dev.boardwire.server.access.Members;
import dev.boardwire.server.access.Standing;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.rpc.Fields;
import dev.boardwire.v1.Permission;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The boards whose history one step of a purge may blank: that of the purged thing, and those on
 * which its actor could purge too. A card that has moved has a history on several.
 */
final class PurgeReach implements Predicate<String> {
  private final Reading reading;
  private final String ownBoardId;
  private final String actorId;
  private final List<String> tokenScopes;
  private final Supplier<Optional<Standing>> standing;
  private final Set<String> spared = new TreeSet<>();

  /** The actor is whoever purged the thing or, once its time in the trash is over, deleted it. */
  PurgeReach(Reading reading, Found<? extends Message> root, List<String> tokenScopes) {
    this.reading = reading;
    this.tokenScopes = tokenScopes;
    ownBoardId = root.boardId();
    actorId = Fields.text(root.value(), "updater_id");
    standing =
        Suppliers.memoize(
            () -> Members.findActive(reading, actorId).map(actor -> Standing.of(reading, actor)));
  }

  @Override
  public boolean test(String boardId) {
    if (boardId.equals(ownBoardId)
        || actorId.isEmpty()
        || mayPurgeOn(boardId)
        || reading.find(BoardStores.TALLY, boardId).isEmpty()) {
      return true;
    }
    spared.add(boardId);
    return false;
  }

  private boolean mayPurgeOn(String boardId) {
    return (tokenScopes.isEmpty() || tokenScopes.contains(boardId))
        && standing
            .get()
            .filter(actor -> actor.holdsOn(Permission.PERMISSION_DELETE_BOARD, boardId))
            .isPresent();
  }

  /** Returns the boards that it has been asked about, and has found to be out of reach. */
  Set<String> spared() {
    return spared;
  }
}
