package dev.boardwire.server.grids.query;

import static dev.boardwire.server.platform.schema.Tables.GRIDS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridFlags;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Optional;

/** A grid with its source, as one caller sees it. */
public record ResolvedGrid(Grid grid, RowSource source, FilterCompiler filters) {
  public static final Store<Grid> GRID = new Store<>(GRIDS, Grid.getDefaultInstance());

  /** What the caller may not read is not found. */
  public static ResolvedGrid of(ReadContext context, String id, ZoneId zone) {
    return find(context, id, zone).orElseThrow(() -> Refusal.notFound("grid", id));
  }

  public static ResolvedGrid of(ReadContext context, String id) {
    return of(context, id, ZoneOffset.UTC);
  }

  public static Optional<ResolvedGrid> find(ReadContext context, String id, ZoneId zone) {
    return of(
        context,
        context.find(GRID, id).orElseGet(() -> Grid.newBuilder().setId(id).setSource(id).build()),
        zone);
  }

  public static Optional<ResolvedGrid> of(ReadContext context, Grid given, ZoneId zone) {
    return SourceCatalog.find(context, given.getSource(), zone)
        .map(
            source -> {
              given
                  .getColumnsList()
                  .forEach(
                      changes ->
                          Optional.ofNullable(source.columns.get(changes.getKey()))
                              .ifPresent(column -> column.override(changes)));
              Grid grid =
                  given.toBuilder()
                      .setName(
                          given.getId().equals(source.id)
                              ? Texts.cut(source.name, 200)
                              : given.getName())
                      .setBoardId(source.boardId)
                      .setTableId(source.tableId)
                      .build();
              return new ResolvedGrid(grid, source, new FilterCompiler(context, source, zone));
            });
  }

  public String id() {
    return grid.getId();
  }

  public GridFlags flags() {
    return grid.getFlags();
  }
}
