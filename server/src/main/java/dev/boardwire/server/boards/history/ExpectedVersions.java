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
  private record Version(Store<?> store, String id, Object version) {}

  private final List<Version> versions = new ArrayList<>();

  void note(BoardResource<?> part, Message thing) {
    versions.add(
        new Version(part.store, ProtoFields.text(thing, "id"), ProtoFields.get(thing, "version")));
  }

  void requireUnchanged(WriteContext change) {
    versions.forEach(seen -> change.expect(seen.store(), List.of(seen.id())));
    for (Version seen : versions) {
      if (change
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
