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
  static Export get(ReadContext context, String id) {
    return context
        .find(EXPORT, id)
        .filter(
            export ->
                isOwn(context, export) || context.rights().allows(Permission.PERMISSION_AUDIT))
        .orElseThrow(() -> Refusal.notFound("export", Texts.quote(id)));
  }

  static Condition visibleTo(ReadContext context) {
    return context.rights().allows(Permission.PERMISSION_AUDIT)
        ? DSL.noCondition()
        : EXPORTS.OWNER_ID.eq(context.caller().memberId());
  }

  private static boolean isOwn(ReadContext context, Export export) {
    return export.getOwnerId().equals(context.caller().memberId());
  }

  /** Finds one of the caller's own exports that has no sink but them. */
  static Export getConsumed(ReadContext context, String id) {
    Export export = get(context, id);
    if (!export.hasConsumer()) {
      throw Refusal.invalid("export_id", "is sent by the server, and not to a consumer");
    }
    if (!isOwn(context, export)) {
      throw Refusal.denied("Only an export's owner can consume it");
    }
    return export;
  }

  private static void requireInCharge(WriteContext context, Export export) {
    if (!isOwn(context, export)) {
      context.require(Permission.PERMISSION_ADMINISTER);
    }
    // It sends all that its owner may see, and for as long as it exists.
    AccessChecks.requireUnlimited(context, "make or change exports");
  }

  private static Export open(WriteContext context, Message request, String id) {
    Export export = get(context, id);
    requireInCharge(context, export);
    context.checkVersion(request, export);
    return export;
  }

  Export create(WriteContext context, CreateExportRequest request) {
    Export.Builder draft = CREATABLE.pick(request.getExport()).toBuilder();
    Texts.require("export.id", draft.getId());
    draft.setOwnerId(
        draft.getOwnerId().isEmpty()
            ? context.caller().memberId()
            : draft.getOwnerId().toLowerCase(Locale.ROOT));
    requireInCharge(context, draft.build());
    if (MemberManager.findActive(context, draft.getOwnerId()).isEmpty()) {
      throw Refusal.invalid("export.owner_id", "is not an active member");
    }
    if (context.find(EXPORT, draft.getId()).isPresent()) {
      throw Refusal.taken("export.id", draft.getId());
    }
    if (context.sql().fetchCount(EXPORTS, EXPORT.in(context)) >= Limits.EXPORTS) {
      throw Refusal.overLimit("A workspace can have at most " + Limits.EXPORTS + " exports");
    }
    Export export =
        checked(context, Export.getDefaultInstance(), draft.build()).toBuilder()
            .setStartRevision(
                request.hasAfterRevision()
                    ? startAfter(context, request.getAfterRevision())
                    : context.revision())
            .setEpoch(context.revision())
            .build();
    if (export.hasWebhook() || !request.getSigningSecret().isEmpty()) {
      sinks.setSecret(context, export, request.getSigningSecret());
    }
    return ExportCursors.restart(context, context.create(EXPORT, "", export));
  }

  Export update(WriteContext context, UpdateExportRequest request) {
    Export current = open(context, request, request.getExport().getId());
    boolean hasSecret = !request.getSigningSecret().isEmpty();
    Export edited =
        hasSecret && request.getUpdateMask().getPathsCount() == 0
            ? current
            : EDITABLE.apply(current, request.getExport(), request.getUpdateMask());
    if (edited.getSinkCase() != current.getSinkCase()) {
      throw Refusal.invalid("export", "must keep its kind of sink");
    }
    if (hasSecret) {
      sinks.setSecret(context, current, request.getSigningSecret());
    }
    Export updated = context.update(EXPORT, "", checked(context, current, edited));
    ExportCursors.retrySoon(context, updated);
    return updated;
  }

  static Export rewind(WriteContext context, RewindExportRequest request) {
    Export.Builder export = open(context, request, request.getExportId()).toBuilder();
    export
        .setStartRevision(startAfter(context, request.getAfterRevision()))
        .setEpoch(context.revision());
    return ExportCursors.restart(context, context.update(EXPORT, "", export.build()));
  }

  void delete(WriteContext context, DeleteExportRequest request) {
    Export export = open(context, request, request.getExportId());
    context.delete(EXPORT, "", export);
    sinks.removeSecret(context, export);
    ExportCursors.remove(context, export);
  }

  /** Stops sending to a server that wants nothing more, unless the export has changed since. */
  static Export pause(WriteContext context, Export export) {
    return context.find(EXPORT, export.getId()).equals(Optional.of(export))
        ? context.update(EXPORT, "", export.toBuilder().setPaused(true).build())
        : export;
  }

  private static long startAfter(ReadContext context, long revision) {
    long position = revision == 0 ? context.oldestPosition() : revision;
    context.requireKept(position);
    return position;
  }

  private Export checked(WriteContext context, Export before, Export export) {
    requireAmong("export.entity_types", export.getEntityTypesList(), CloudEvents.ENTITY_TYPES);
    requireAmong("export.events", export.getEventsList(), CloudEvents.EVENTS);
    String boardId = export.getBoardId().toLowerCase(Locale.ROOT);
    if (!boardId.isEmpty()
        && !boardId.equals(before.getBoardId())
        && !(context.rights().allows(Permission.PERMISSION_READ_BOARD, boardId)
            && scopes.exists(context, boardId))) {
      throw Refusal.notFound("board", boardId);
    }
    if (export.getSinkCase() == Export.SinkCase.SINK_NOT_SET) {
      throw Refusal.invalid("export", "needs a sink: nats, redis, webhook or consumer");
    }
    sinks.check(context.rights(), before, export);
    // Otherwise one owner's max_length could trim what another has yet to read.
    if (export.hasRedis()
        && context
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
