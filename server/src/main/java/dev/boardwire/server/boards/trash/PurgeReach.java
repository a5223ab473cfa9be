package dev.boardwire.server.boards.trash;

import com.google.common.base.Suppliers;
import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.rights.MemberPermissions;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.rpc.CommonField;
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
  private final ReadContext context;
  private final String ownBoardId;
  private final String actorId;
  private final List<String> tokenScopes;
  private final Supplier<Optional<MemberPermissions>> permissions;
  private final Set<String> spared = new TreeSet<>();

  /** The actor is whoever purged the thing or, once its time in the trash is over, deleted it. */
  PurgeReach(ReadContext context, Located<? extends Message> root, List<String> tokenScopes) {
    this.context = context;
    this.tokenScopes = tokenScopes;
    ownBoardId = root.boardId();
    actorId = CommonField.UPDATER_ID.text(root.value());
    permissions =
        Suppliers.memoize(
            () ->
                MemberManager.findActive(context, actorId)
                    .map(actor -> MemberPermissions.of(context, actor)));
  }

  @Override
  public boolean test(String boardId) {
    if (boardId.equals(ownBoardId)
        || actorId.isEmpty()
        || mayPurgeOn(boardId)
        || context.find(BoardStores.TALLY, boardId).isEmpty()) {
      return true;
    }
    spared.add(boardId);
    return false;
  }

  private boolean mayPurgeOn(String boardId) {
    return (tokenScopes.isEmpty() || tokenScopes.contains(boardId))
        && permissions
            .get()
            .filter(actor -> actor.holdsOn(Permission.PERMISSION_DELETE_BOARD, boardId))
            .isPresent();
  }

  /** Returns the boards that it has been asked about, and has found to be out of reach. */
  Set<String> spared() {
    return spared;
  }
}
