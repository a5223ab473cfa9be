package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.CHANGES;
import static dev.boardwire.server.platform.schema.Tables.USER_TABLES;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.Permission.PERMISSION_AUDIT;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;
import static java.util.stream.Collectors.joining;

import com.google.protobuf.ByteString;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.feed.FeedProjection;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * The change log: for an auditor all of it, and otherwise the changes within one board or table.
 */
final class ChangeSource {
  private ChangeSource() {}

  static RowSource open(ReadContext context) {
    Rights rights = context.rights();
    Condition mayRead =
        rights.allows(PERMISSION_AUDIT)
                && rights.allows(PERMISSION_READ_BOARD)
                && rights.allows(PERMISSION_READ_TABLE)
            ? DSL.noCondition()
            : DSL.or(
                CHANGES.SCOPE_ID.in(
                    DSL.select(BOARDS.ID)
                        .from(BOARDS)
                        .where(
                            BoardStores.BOARD.in(context),
                            rights.allows(PERMISSION_READ_BOARD, BOARDS.ID))),
                CHANGES.SCOPE_ID.in(
                    DSL.select(USER_TABLES.ID)
                        .from(USER_TABLES)
                        .where(
                            TableManager.TABLE.in(context), TableManager.readable(context, ""))));
    RowSource source =
        new RowSource(
            "changes",
            "Changes",
            CHANGES,
            CHANGES.REVISION,
            "bigint",
            CHANGES.WORKSPACE_ID.eq(context.workspaceId()).and(mayRead));
    // Entries that show the caller no event, and those that expire, change it too.
    source.isPolled = true;
    source.isAffectedBy = event -> true;
    SourceColumn.LabelLookup board = LookupColumns.in(context, BOARDS.NAME, BOARDS);
    SourceColumn.LabelLookup table = LookupColumns.in(context, USER_TABLES.NAME, USER_TABLES);
    source.add(
        SourceColumn.of("revision", "Revision", FIELD_TYPE_INTEGER, CHANGES.REVISION)
            .with(meta -> meta.setRequired(true)),
        SourceColumn.of("time", "Time", FIELD_TYPE_DATETIME, CHANGES.TIME),
        LookupColumns.person(context, "actor", "Actor", CHANGES.ACTOR_ID),
        LookupColumns.person(context, "impersonator", "Impersonator", CHANGES.IMPERSONATOR_ID)
            .hidden(),
        SourceColumn.relation(
            "scope",
            "Board or table",
            DSL.field(
                "nullif(nullif({0}, {1}), {2}::uuid)",
                CHANGES.SCOPE_ID, CHANGES.WORKSPACE_ID, DSL.inline(Ids.NONE)),
            id -> DSL.field("coalesce({0}, {1})", board.of(id), table.of(id))),
        ofEvents("events", "Events", rights, ChangeSource::summarise),
        ofEvents(
                "entity_type",
                "Entity type",
                rights,
                events ->
                    events.stream()
                        .findFirst()
                        .map(event -> kindOf(event).toLowerCase(Locale.ROOT))
                        .orElse(""))
            .hidden(),
        ofEvents(
                "entity_id",
                "Entity id",
                rights,
                events ->
                    events.stream()
                        .findFirst()
                        .map(
                            event ->
                                Events.contentOf(event.getResource())
                                    .map(entity -> ProtoFields.text(entity, "id"))
                                    .orElse(Events.scopeOf(event)))
                        .orElse(""))
            .hidden());
    return source;
  }

  /**
   * Returns a column that is made of the events which the caller may see. The entity is that of the
   * first.
   */
  private static SourceColumn ofEvents(
      String key, String label, Rights rights, Function<List<Event>, String> show) {
    return SourceColumn.text(key, label, DSL.field("encode({0}, 'hex')", ChangeLog.BODY))
        .finishedBy(
            body ->
                show.apply(
                    FeedProjection.parse(ByteString.fromHex(body)).getEventsList().stream()
                        .filter(
                            event ->
                                event.getType() != EventType.EVENT_TYPE_DERIVED
                                    && rights.maySee(event))
                        .toList()));
  }

  private static String kindOf(Event event) {
    return event.hasResource() ? event.getResource().getKindCase().name() : "board";
  }

  /** Returns words such as "card moved (3), lane updated". */
  private static String summarise(List<Event> events) {
    Map<String, Integer> counts = new LinkedHashMap<>();
    for (Event event : events) {
      counts.merge(
          (kindOf(event) + " " + Enums.nameOf(event.getType()))
              .replace('_', ' ')
              .toLowerCase(Locale.ROOT),
          1,
          Integer::sum);
    }
    return counts.entrySet().stream()
        .map(count -> count.getKey() + (count.getValue() > 1 ? " (" + count.getValue() + ")" : ""))
        .collect(joining(", "));
  }
}
