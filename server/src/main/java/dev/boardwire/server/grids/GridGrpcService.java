package dev.boardwire.server.grids;

import static dev.boardwire.server.platform.schema.Tables.GRIDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.grids.live.LiveQueryRegistry;
import dev.boardwire.server.grids.query.Aggregations;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.CsvExport;
import dev.boardwire.server.grids.query.FilterOptionFinder;
import dev.boardwire.server.grids.query.KeysetPager;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.server.grids.views.GridDescriber;
import dev.boardwire.server.grids.views.GridManager;
import dev.boardwire.v1.CreateGridRequest;
import dev.boardwire.v1.CreateGridResponse;
import dev.boardwire.v1.DeleteGridRequest;
import dev.boardwire.v1.DeleteGridResponse;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.ExportGridRequest;
import dev.boardwire.v1.ExportGridResponse;
import dev.boardwire.v1.FindFilterOptionsRequest;
import dev.boardwire.v1.FindFilterOptionsResponse;
import dev.boardwire.v1.GetGridRequest;
import dev.boardwire.v1.GetGridResponse;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.ListGridsRequest;
import dev.boardwire.v1.ListGridsResponse;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.UpdateGridRequest;
import dev.boardwire.v1.UpdateGridResponse;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchGridResponse;
import io.grpc.stub.StreamObserver;
import java.time.ZoneOffset;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves grids. */
public final class GridGrpcService extends GridServiceGrpc.GridServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final QueryRunner queries;
  private final LiveQueryRegistry live;

  public GridGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      QueryRunner queries,
      LiveQueryRegistry live) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.queries = queries;
    this.live = live;
  }

  @Override
  public void queryGrid(QueryGridRequest request, StreamObserver<QueryGridResponse> responses) {
    QueryGridRequest listed = request.toBuilder().clearOffset().clearSummary().build();
    queries.reply(
        responses,
        reading -> {
          CompiledQuery query = CompiledQuery.of(reading, request.getGridId(), request.getQuery());
          KeysetPager.Page page =
              KeysetPager.read(
                  reading,
                  query,
                  request.getPageSize(),
                  pages.positionIn(reading, listed),
                  request.getOffset());
          GridOutline outline = Aggregations.outline(reading, query, page, request.getSummary());
          QueryGridResponse.Builder response =
              QueryGridResponse.newBuilder()
                  .addAllRows(page.rows())
                  .setNextPageToken(
                      outline.getHasMore() ? pages.tokenOf(reading, listed, page.position()) : "")
                  .addAllColumns(outline.getColumnsList())
                  .addAllGroups(outline.getGroupsList())
                  .addAllWarnings(outline.getWarningsList())
                  .setRevision(reading.revision());
          return (outline.hasTotal() ? response.setTotal(outline.getTotal()) : response).build();
        });
  }

  @Override
  public void describeGrid(
      DescribeGridRequest request, StreamObserver<DescribeGridResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GridDescriber.of(
                reading, CompiledQuery.of(reading, request.getGridId(), request.getQuery())));
  }

  @Override
  public void watchGrid(WatchGridRequest request, StreamObserver<WatchGridResponse> responses) {
    live.open(request, responses);
  }

  @Override
  public void exportGrid(ExportGridRequest request, StreamObserver<ExportGridResponse> responses) {
    reader.stream(responses, (reading, stream) -> CsvExport.run(reading, request, stream));
  }

  @Override
  public void findFilterOptions(
      FindFilterOptionsRequest request, StreamObserver<FindFilterOptionsResponse> responses) {
    queries.reply(responses, reading -> FilterOptionFinder.find(reading, request));
  }

  @Override
  public void createGrid(CreateGridRequest request, StreamObserver<CreateGridResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateGridResponse.newBuilder()
                .setGrid(GridManager.create(change, request.getGrid()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getGrid(GetGridRequest request, StreamObserver<GetGridResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetGridResponse.newBuilder()
                .setGrid(ResolvedGrid.of(reading, request.getGridId()).grid())
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listGrids(ListGridsRequest request, StreamObserver<ListGridsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          ListGridsResponse.Builder response =
              ListGridsResponse.newBuilder().setRevision(reading.revision());
          if (request.getPageToken().isEmpty()) {
            SourceCatalog.builtIn()
                .forEach(id -> response.addGrids(ResolvedGrid.of(reading, id).grid()));
          }
          Condition isReadable =
              DSL.or(
                  GRIDS.SOURCE.in(SourceCatalog.builtIn()),
                  reading.rights().allows(PERMISSION_READ_BOARD, GRIDS.BOARD_ID),
                  reading.rights().allows(PERMISSION_READ_TABLE, GRIDS.TABLE_ID));
          var page =
              pages.listFilled(
                  reading,
                  request,
                  ResolvedGrid.GRID,
                  GRIDS.ID.ne(GRIDS.SOURCE).and(isReadable),
                  grid -> ResolvedGrid.of(reading, grid, ZoneOffset.UTC).map(ResolvedGrid::grid));
          return response.addAllGrids(page.items()).setNextPageToken(page.nextToken()).build();
        });
  }

  @Override
  public void updateGrid(UpdateGridRequest request, StreamObserver<UpdateGridResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateGridResponse.newBuilder()
                .setGrid(GridManager.update(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteGrid(DeleteGridRequest request, StreamObserver<DeleteGridResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          GridManager.delete(change, request);
          return DeleteGridResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
