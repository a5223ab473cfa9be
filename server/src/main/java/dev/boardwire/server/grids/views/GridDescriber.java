package dev.boardwire.server.grids.views;

import static dev.boardwire.server.platform.schema.Tables.GRID_VIEWS;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.FilterOptionFinder;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.grids.query.ViewConfigJson;
import dev.boardwire.server.grids.query.ViewTypes;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.DefaultView;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.FilterKind;
import dev.boardwire.v1.FindFilterOptionsResponse;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.ViewKind;
import dev.boardwire.v1.ViewTab;
import dev.boardwire.v1.ViewType;
import java.util.List;
import java.util.function.UnaryOperator;

/** Works out all that a client draws around a grid's rows. */
public final class GridDescriber {
  private GridDescriber() {}

  public static DescribeGridResponse of(
      ReadContext context, CompiledQuery query, boolean withOptions) {
    Grid grid = query.open.grid();
    List<ViewType> types = ViewTypes.allowed(context, grid);
    DescribeGridResponse.Builder state =
        DescribeGridResponse.newBuilder()
            .setGrid(grid)
            .setConfig(query.config)
            .setConfigJson(ViewConfigJson.write(query.source, query.config))
            .addAllViewTypes(types)
            .addAllSubRows(query.source.subRows.get())
            .setMayManage(query.source.mayManage(context))
            .setRevision(context.revision())
            .setRowControls(
                grid.hasRowControls()
                    ? grid.getRowControls()
                    : context.get(AccessStores.WORKSPACE, context.workspaceId()).getRowControls());
    int optionBytes = 0;
    for (SourceColumn column : query.source.columns.values()) {
      boolean hasControl =
          column.meta().getFilterable()
              && !grid.getFlags().getNoFiltering()
              && !query.config.getSkipFilterColumnsList().contains(column.key());
      state.addColumns(column.describe().toBuilder().setFilterable(hasControl));
      if (withOptions
          && hasControl
          && column.meta().getFilterKind() == FilterKind.FILTER_KIND_DROPDOWN
          && optionBytes < Limits.PAGE_BYTES) {
        FindFilterOptionsResponse options =
            FilterOptionFinder.find(context, query.open, column, "");
        optionBytes += options.getSerializedSize();
        state.putOptions(column.key(), options);
      }
    }
    if (!query.view.getId().isEmpty()) {
      state.setView(query.view);
    }
    if (!grid.getFlags().getNoViewTabs()) {
      state.addAllTabs(tabsOf(context, query.open, Lists.transform(types, ViewType::getName)));
    }
    if (!grid.getFlags().getNoFilterPills()) {
      state.addAllPills(new FilterPills(context, query).all());
    }
    return state.build();
  }

  private static List<ViewTab> tabsOf(ReadContext context, ResolvedGrid open, List<String> types) {
    String defaultId = SavedViews.defaultOf(context, open).map(GridView::getId).orElse("");
    String callerId = context.caller().memberId();
    UnaryOperator<String> choiceOf =
        memberId ->
            context
                .find(SavedViews.DEFAULT, SavedViews.defaultIdOf(open.id(), memberId))
                .map(DefaultView::getViewId)
                .orElse("");
    String ownId = choiceOf.apply(callerId);
    String systemId = choiceOf.apply("");
    boolean maySave = context.rights().allows(Permission.PERMISSION_SAVE_VIEWS);
    boolean isManager = open.source().mayManage(context);
    return context
        .sql()
        .select(GRID_VIEWS.ID, GRID_VIEWS.NAME, GRID_VIEWS.KIND, GRID_VIEWS.CREATOR_ID)
        .from(GRID_VIEWS)
        .where(
            SavedViews.VIEW.in(context),
            ViewManager.visibleIn(context, open.id()),
            GRID_VIEWS.TYPE.in(types))
        .orderBy(GRID_VIEWS.KIND.desc(), GRID_VIEWS.ID)
        .fetch(
            view ->
                ViewTab.newBuilder()
                    .setViewId(view.value1())
                    .setName(view.value2())
                    .setKindValue(view.value3())
                    .setIsDefault(view.value1().equals(defaultId))
                    .setIsOwnDefault(view.value1().equals(ownId))
                    .setIsSystemDefault(view.value1().equals(systemId))
                    .setMayManage(
                        maySave
                            && (isManager
                                || (view.value3() != ViewKind.VIEW_KIND_SYSTEM_VALUE
                                    && callerId.equals(view.value4()))))
                    .build());
  }
}
