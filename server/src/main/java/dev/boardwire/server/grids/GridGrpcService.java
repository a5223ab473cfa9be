package dev.boardwire.server.grids;

import static dev.boardwire.server.platform.schema.Tables.GRIDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.live.LiveQueryRegistry;
import dev.boardwire.server.grids.query.Aggregations;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.CsvExport;
import dev.boardwire.server.grids.query.FilterOptionFinder;
import dev.boardwire.server.grids.query.KeysetPager;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.server.grids.views.GridDescriber;
import dev.boardwire.server.grids.views.GridManager;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.CreateGridRequest;
import dev.boardwire.v1.CreateGridResponse;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.GetGridRequest;
import dev.boardwire.v1.GetGridResponse;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.ListGridsRequest;
import dev.boardwire.v1.ListGridsResponse;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.UpdateGridRequest;
import dev.boardwire.v1.UpdateGridResponse;
import java.time.ZoneOffset;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves grids. */
public final class GridGrpcService implements RpcService {

  private final Paginator pages;
  private final QueryRunner queries;
  private final LiveQueryRegistry live;

  public GridGrpcService(Paginator pages, QueryRunner queries, LiveQueryRegistry live) {

    this.pages = pages;
    this.queries = queries;
    this.live = live;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.async(
        GridServiceGrpc.getQueryGridMethod(),
        (caller, request) ->
            queries.submit(
                caller,
                rows -> prefetch(rows, caller, request),
                context -> queryGrid(context, request)));
    rpcs.read(GridServiceGrpc.getDescribeGridMethod(), queries, this::describeGrid);
    rpcs.stream(GridServiceGrpc.getWatchGridMethod(), live::open);
    rpcs.readStream(GridServiceGrpc.getExportGridMethod(), CsvExport::run);
    rpcs.read(GridServiceGrpc.getFindFilterOptionsMethod(), queries, FilterOptionFinder::find);
    rpcs.write(GridServiceGrpc.getCreateGridMethod(), this::createGrid);
    rpcs.read(GridServiceGrpc.getGetGridMethod(), this::getGrid);
    rpcs.read(GridServiceGrpc.getListGridsMethod(), this::listGrids);
    rpcs.write(GridServiceGrpc.getUpdateGridMethod(), this::updateGrid);
    rpcs.writeVoid(GridServiceGrpc.getDeleteGridMethod(), GridManager::delete);
  }

  private static void prefetch(WorkingSet rows, Caller caller, QueryGridRequest request) {
    String id = request.getGridId();
    GridQuery query = request.getQuery();
    if (Ids.isUuid(id)) {
      Stream.of(ResolvedGrid.GRID, TableManager.TABLE, BoardStores.BOARD)
          .forEach(store -> rows.prefetch(store, id));
    }
    if (Ids.isUuid(query.getViewId())) {
      rows.prefetch(SavedViews.VIEW, query.getViewId());
    } else if (!query.getAll()) {
      Stream.of(caller.memberId(), "")
          .forEach(
              memberId -> rows.prefetch(SavedViews.DEFAULT, SavedViews.defaultIdOf(id, memberId)));
    }
  }

  private QueryGridResponse queryGrid(ReadContext context, QueryGridRequest request) {
    QueryGridRequest listed = request.toBuilder().clearOffset().clearSummary().build();
    CompiledQuery query = CompiledQuery.of(context, request.getGridId(), request.getQuery());
    KeysetPager.RowPage page =
        KeysetPager.read(
            context,
            query,
            request.getPageSize(),
            pages.positionIn(context, listed),
            request.getOffset());
    GridOutline outline = Aggregations.outline(context, query, page, request.getSummary());
    QueryGridResponse.Builder response =
        QueryGridResponse.newBuilder()
            .setRevision(context.revision())
            .addAllRows(page.rows())
            .setNextPageToken(
                outline.getHasMore() ? pages.tokenOf(context, listed, page.position()) : "")
            .addAllColumns(outline.getColumnsList())
            .addAllGroups(outline.getGroupsList())
            .addAllWarnings(outline.getWarningsList());
    return (outline.hasTotal() ? response.setTotal(outline.getTotal()) : response).build();
  }

  private DescribeGridResponse describeGrid(ReadContext context, DescribeGridRequest request) {
    return GridDescriber.of(
        context,
        CompiledQuery.of(context, request.getGridId(), request.getQuery()),
        request.getWithOptions());
  }

  private CreateGridResponse createGrid(WriteContext context, CreateGridRequest request) {
    return CreateGridResponse.newBuilder()
        .setGrid(GridManager.create(context, request.getGrid()))
        .build();
  }

  private GetGridResponse getGrid(ReadContext context, GetGridRequest request) {
    return GetGridResponse.newBuilder()
        .setGrid(ResolvedGrid.of(context, request.getGridId()).grid())
        .build();
  }

  private ListGridsResponse listGrids(ReadContext context, ListGridsRequest request) {
    ListGridsResponse.Builder response = ListGridsResponse.newBuilder();
    if (request.getPageToken().isEmpty()) {
      SourceCatalog.builtIn().forEach(id -> response.addGrids(ResolvedGrid.of(context, id).grid()));
    }
    Condition isReadable =
        DSL.or(
            GRIDS.SOURCE.in(SourceCatalog.builtIn()),
            context.rights().allows(PERMISSION_READ_BOARD, GRIDS.BOARD_ID),
            context.rights().allows(PERMISSION_READ_TABLE, GRIDS.TABLE_ID));
    var page =
        pages.listFilled(
            context,
            request,
            ResolvedGrid.GRID,
            GRIDS.ID.ne(GRIDS.SOURCE).and(isReadable),
            grid -> ResolvedGrid.of(context, grid, ZoneOffset.UTC).map(ResolvedGrid::grid));
    return response.addAllGrids(page.items()).setNextPageToken(page.nextToken()).build();
  }

  private UpdateGridResponse updateGrid(WriteContext context, UpdateGridRequest request) {
    return UpdateGridResponse.newBuilder().setGrid(GridManager.update(context, request)).build();
  }
}
