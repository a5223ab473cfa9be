package dev.boardwire.server.messaging.exports;

import static dev.boardwire.server.platform.schema.Tables.EXPORTS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.engine.feed.ScopeLookup;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.DeleteExportRequest;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RewindExportRequest;
import dev.boardwire.v1.UpdateExportRequest;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of exports. */
public final class ExportManager {
  static final Store<Export> EXPORT = new Store<>(EXPORTS, Export.getDefaultInstance(), "progress");

  private static final EditableFields<Export> EDITABLE =
      new EditableFields<>(
          Export.getDefaultInstance(),
          "paused",
          "entity_types",
          "events",
          "board_id",
          "nats.subject",
          "redis.stream",
          "redis.max_length",
          "webhook.url");
  private static final EditableFields<Export> CREATABLE =
      new EditableFields<>(
          Export.getDefaultInstance(),
          "id",
          "owner_id",
          "paused",
          "entity_types",
          "events",
          "board_id",
          "nats",
          "redis",
          "webhook",
          "consumer");

  private final ExportSinks sinks;
  private final ScopeLookup scopes;

  public ExportManager(ExportSinks sinks, ScopeLookup scopes) {
    this.sinks = sinks;
    this.scopes = scopes;
  }

  /** Finds an export that the caller may see. */
  static Export get(ReadContext reading, String id) {
    return reading
        .find(EXPORT, id)
        .filter(
            export ->
                isOwn(reading, export) || reading.rights().allows(Permission.PERMISSION_AUDIT))
        .orElseThrow(() -> Refusal.notFound("export", Texts.quote(id)));
  }

  static Condition visibleTo(ReadContext reading) {
    return reading.rights().allows(Permission.PERMISSION_AUDIT)
        ? DSL.noCondition()
        : EXPORTS.OWNER_ID.eq(reading.caller().memberId());
  }

  private static boolean isOwn(ReadContext reading, Export export) {
    return export.getOwnerId().equals(reading.caller().memberId());
  }

  /** Finds one of the caller's own exports that has no sink but them. */
  static Export getConsumed(ReadContext reading, String id) {
    Export export = get(reading, id);
    if (!export.hasConsumer()) {
      throw Refusal.invalid("export_id", "is sent by the server, and not to a consumer");
    }
    if (!isOwn(reading, export)) {
      throw Refusal.denied("Only an export's owner can consume it");
    }
    return export;
  }

  private static void requireInCharge(WriteContext change, Export export) {
    if (!isOwn(change, export)) {
      change.require(Permission.PERMISSION_ADMINISTER);
    }
    // It sends all that its owner may see, and for as long as it exists.
    AccessChecks.requireUnlimited(change, "make or change exports");
  }

  private static Export open(WriteContext change, Message request, String id) {
    Export export = get(change, id);
    requireInCharge(change, export);
    change.checkVersion(request, export);
    return export;
  }

  Export create(WriteContext change, CreateExportRequest request) {
    Export.Builder draft = CREATABLE.pick(request.getExport()).toBuilder();
    Texts.require("export.id", draft.getId());
    draft.setOwnerId(
        draft.getOwnerId().isEmpty()
            ? change.caller().memberId()
            : draft.getOwnerId().toLowerCase(Locale.ROOT));
    requireInCharge(change, draft.build());
    if (MemberManager.findActive(change, draft.getOwnerId()).isEmpty()) {
      throw Refusal.invalid("export.owner_id", "is not an active member");
    }
    if (change.find(EXPORT, draft.getId()).isPresent()) {
      throw Refusal.taken("export.id", draft.getId());
    }
    if (change.sql().fetchCount(EXPORTS, EXPORT.in(change)) >= Limits.EXPORTS) {
      throw Refusal.overLimit("A workspace can have at most " + Limits.EXPORTS + " exports");
    }
    Export export =
        checked(change, Export.getDefaultInstance(), draft.build()).toBuilder()
            .setStartRevision(
                request.hasAfterRevision()
                    ? startAfter(change, request.getAfterRevision())
                    : change.revision())
            .setEpoch(change.revision())
            .build();
    if (export.hasWebhook() || !request.getSigningSecret().isEmpty()) {
      sinks.setSecret(change, export, request.getSigningSecret());
    }
    return ExportCursors.restart(change, change.create(EXPORT, "", export));
  }

  Export update(WriteContext change, UpdateExportRequest request) {
    Export current = open(change, request, request.getExport().getId());
    boolean hasSecret = !request.getSigningSecret().isEmpty();
    Export edited =
        hasSecret && request.getUpdateMask().getPathsCount() == 0
            ? current
            : EDITABLE.apply(current, request.getExport(), request.getUpdateMask());
    if (edited.getSinkCase() != current.getSinkCase()) {
      throw Refusal.invalid("export", "must keep its kind of sink");
    }
    if (hasSecret) {
      sinks.setSecret(change, current, request.getSigningSecret());
    }
    Export updated = change.update(EXPORT, "", checked(change, current, edited));
    ExportCursors.retrySoon(change, updated);
    return updated;
  }

  static Export rewind(WriteContext change, RewindExportRequest request) {
    Export.Builder export = open(change, request, request.getExportId()).toBuilder();
    export
        .setStartRevision(startAfter(change, request.getAfterRevision()))
        .setEpoch(change.revision());
    return ExportCursors.restart(change, change.update(EXPORT, "", export.build()));
  }

  void delete(WriteContext change, DeleteExportRequest request) {
    Export export = open(change, request, request.getExportId());
    change.delete(EXPORT, "", export);
    sinks.removeSecret(change, export);
    ExportCursors.remove(change, export);
  }

  /** Stops sending to a server that wants nothing more, unless the export has changed since. */
  static Export pause(WriteContext change, Export export) {
    return change.find(EXPORT, export.getId()).equals(Optional.of(export))
        ? change.update(EXPORT, "", export.toBuilder().setPaused(true).build())
        : export;
  }

  private static long startAfter(ReadContext reading, long revision) {
    long position = revision == 0 ? reading.oldestPosition() : revision;
    reading.requireKept(position);
    return position;
  }

  private Export checked(WriteContext change, Export before, Export export) {
    requireAmong("export.entity_types", export.getEntityTypesList(), CloudEvents.ENTITY_TYPES);
    requireAmong("export.events", export.getEventsList(), CloudEvents.EVENTS);
    String boardId = export.getBoardId().toLowerCase(Locale.ROOT);
    if (!boardId.isEmpty()
        && !boardId.equals(before.getBoardId())
        && !(change.rights().allows(Permission.PERMISSION_READ_BOARD, boardId)
            && scopes.exists(change, boardId))) {
      throw Refusal.notFound("board", boardId);
    }
    if (export.getSinkCase() == Export.SinkCase.SINK_NOT_SET) {
      throw Refusal.invalid("export", "needs a sink: nats, redis, webhook or consumer");
    }
    sinks.check(change.rights(), before, export);
    // Otherwise one owner's max_length could trim what another has yet to read.
    if (export.hasRedis()
        && change
            .list(EXPORT, EXPORTS.REDIS.isNotNull().and(EXPORTS.OWNER_ID.ne(export.getOwnerId())))
            .stream()
            .anyMatch(
                other -> other.getRedis().getStream().equals(export.getRedis().getStream()))) {
      throw Refusal.taken("export.redis.stream", Texts.quote(export.getRedis().getStream()));
    }
    return export.toBuilder().setBoardId(boardId).build();
  }

  private static void requireAmong(String field, List<String> given, List<String> known) {
    for (String word : given) {
      if (!known.contains(word)) {
        throw Refusal.invalid(
            field, Texts.quote(word) + " is not one of " + String.join(", ", known));
      }
    }
  }
}
