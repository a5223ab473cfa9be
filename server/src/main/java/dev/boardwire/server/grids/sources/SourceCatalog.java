package dev.boardwire.server.grids.sources;

import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import com.google.common.collect.ImmutableMap;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.tables.schema.TableManager;
import java.time.ZoneId;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;

/** Every source there is. A new one is a function that describes it, and a line here. */
public final class SourceCatalog {
  static final String CARDS = "cards";
  static final String COMMENTS = "comments";
  static final String SESSIONS = "sessions";
  static final String EPICS = "epics";
  static final String MEMBERS = "members";
  static final String BRANCHES = "branches";
  static final String ACTIVITIES = "activities";
  public static final String AUTHORIZATIONS = "authorizations";

  private static final Map<String, BiFunction<ReadContext, ZoneId, RowSource>> BUILT_IN =
      ImmutableMap.<String, BiFunction<ReadContext, ZoneId, RowSource>>builder()
          .put(CARDS, CardSource::ofAllBoards)
          .put(COMMENTS, (reading, zone) -> CommentSource.open(reading))
          .put(SESSIONS, (reading, zone) -> SessionSource.open(reading))
          .put(MEMBERS, (reading, zone) -> MemberSource.open(reading))
          .put(EPICS, (reading, zone) -> EpicSource.open(reading))
          .put(BRANCHES, (reading, zone) -> BranchSource.open(reading))
          .put(ACTIVITIES, (reading, zone) -> ActivitySource.open(reading))
          .put(AUTHORIZATIONS, (reading, zone) -> AuthorizationSource.open(reading))
          .put("channels", (reading, zone) -> ChannelSource.open(reading))
          .put("messages", (reading, zone) -> MessageSource.open(reading))
          .put("changes", (reading, zone) -> ChangeSource.open(reading))
          .put("wiki_pages", (reading, zone) -> WikiPageSource.open(reading))
          .put("watchers", (reading, zone) -> WatcherSource.open(reading))
          .put("roles", (reading, zone) -> RoleSources.ofRoles(reading))
          .put("permissions", (reading, zone) -> RoleSources.ofPermissions(reading))
          .buildOrThrow();

  private SourceCatalog() {}

  public static Set<String> builtIn() {
    return BUILT_IN.keySet();
  }

  /** Finds a source, unless it is deleted or the caller may not read it. */
  public static Optional<RowSource> find(ReadContext context, String id, ZoneId zone) {
    if (!Ids.isUuid(id)) {
      return Optional.ofNullable(BUILT_IN.get(id)).map(source -> source.apply(context, zone));
    }
    return TableManager.findReadable(context, id)
        .map(table -> TableSource.open(context, table, zone))
        .or(
            () ->
                context
                    .find(BoardStores.BOARD, id)
                    .filter(
                        board ->
                            !board.hasDeleteTime()
                                && context.rights().allows(PERMISSION_READ_BOARD, id))
                    .map(board -> CardSource.ofBoard(context, board, zone)));
  }
}
