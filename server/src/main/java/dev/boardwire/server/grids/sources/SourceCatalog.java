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
          .put(COMMENTS, (context, zone) -> CommentSource.open(context))
          .put(SESSIONS, (context, zone) -> SessionSource.open(context))
          .put(MEMBERS, (context, zone) -> MemberSource.open(context))
          .put(EPICS, (context, zone) -> EpicSource.open(context))
          .put(BRANCHES, (context, zone) -> BranchSource.open(context))
          .put(ACTIVITIES, (context, zone) -> ActivitySource.open(context))
          .put(AUTHORIZATIONS, (context, zone) -> AuthorizationSource.open(context))
          .put("channels", (context, zone) -> ChannelSource.open(context))
          .put("messages", (context, zone) -> MessageSource.open(context))
          .put("changes", (context, zone) -> ChangeSource.open(context))
          .put("wiki_pages", (context, zone) -> WikiPageSource.open(context))
          .put("watchers", (context, zone) -> WatcherSource.open(context))
          .put("roles", (context, zone) -> RoleSources.ofRoles(context))
          .put("permissions", (context, zone) -> RoleSources.ofPermissions(context))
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
