package dev.boardwire.server.boards.history;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.ErrorReason;
import java.util.ArrayList;
import java.util.List;

/** The versions that a plan was made from. */
final class ExpectedVersions {
  private record ExpectedVersion(Store<?> store, String id, Object version) {}

  private final List<ExpectedVersion> versions = new ArrayList<>();

  void note(BoardResource<?> kind, Message resource) {
    versions.add(
        new ExpectedVersion(
            kind.store, ProtoFields.text(resource, "id"), ProtoFields.get(resource, "version")));
  }

  void requireUnchanged(WriteContext context) {
    versions.forEach(seen -> context.prefetch(seen.store(), List.of(seen.id())));
    for (ExpectedVersion seen : versions) {
      if (context
          .find(seen.store(), seen.id())
          .filter(now -> ProtoFields.get(now, "version").equals(seen.version()))
          .isEmpty()) {
        throw stale();
      }
    }
  }

  static Refusal stale() {
    return new Refusal(
        ErrorReason.ERROR_REASON_STALE_VERSION, "The board keeps changing. Try again");
  }
}
