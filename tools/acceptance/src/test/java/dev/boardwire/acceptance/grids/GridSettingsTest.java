package dev.boardwire.acceptance.grids;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.RowControlSide.ROW_CONTROL_SIDE_LEFT;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SYSTEM;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridFlags;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.Highlight;
import dev.boardwire.v1.RowControls;
import dev.boardwire.v1.Sort;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.ViewSetting;
import dev.boardwire.v1.ViewType;
import dev.boardwire.v1.Workspace;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class GridSettingsTest extends PlacesFixture {
  @Test
  void namedGridHasItsOwnLockedFiltersOrderAndViews() {
    only(admin, VIEW_KIND_SHARED, "Oslo");
    String gridId =
        admin
            .grids()
            .create(
                Grid.newBuilder()
                    .setName("Active")
                    .setSource(tableId)
                    .addLockedFilters(Where.choice("status").is("active"))
                    .addDefaultSort(Sort.newBuilder().setField("name"))
                    .build())
            .getId();

    assertThat(names(viewer.grids().select(gridId).withoutView())).containsExactly("Apia", "Suva");
    assertThat(names(viewer.grids().select(gridId).where(Where.text("name").is("Oslo")))).isEmpty();
    assertThat(viewer.grids().select(gridId).describe().getTabsList()).isEmpty();

    String viewId =
        admin.views().create("Gone soon", VIEW_KIND_SHARED, admin.grids().select(gridId)).getId();
    admin.grids().delete(gridId);
    assertRefused(ERROR_REASON_NOT_FOUND, () -> admin.views().get(viewId));
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> stored.tablesWith("Gone soon"), List::isEmpty);
  }

  @Test
  void serverRefusesWhatAGridTurnsOff() {
    GridView system = only(admin, VIEW_KIND_SYSTEM, "Suva");
    admin.views().setDefault(system, true);
    Map<String, Runnable> uses =
        Map.of(
            "no_view_tabs", () -> places(viewer).view(system.getId()).page(),
            "no_all_tab", () -> places(viewer).withoutView().page(),
            "no_adding_views",
                () -> viewer.views().create("Mine", VIEW_KIND_PERSONAL, places(viewer)),
            "no_filtering", () -> places(viewer).search("Oslo").page(),
            "no_export", () -> Rows.csv(places(viewer)),
            "no_column_picker", () -> places(viewer).columns("due").page());

    for (FieldDescriptor flag : GridFlags.getDescriptor().getFields()) {
      setUp(Grid.newBuilder().setFlags(GridFlags.newBuilder().setField(flag, true)), "flags");
      uses.forEach(
          (name, use) -> {
            if (name.equals(flag.getName())) {
              assertRefused(ERROR_REASON_PERMISSION_DENIED, use::run);
            } else {
              use.run();
            }
          });
      assertThat(places(viewer).describe().getPillsCount())
          .isEqualTo(flag.getName().equals("no_filter_pills") ? 0 : 1);
    }
  }

  @Test
  void gridAllowsItsOwnTypesOfViewByRole() {
    setUp(
        Grid.newBuilder()
            .addViewTypes(
                ViewType.newBuilder()
                    .setName("chart")
                    .addRoles(WORKSPACE_ROLE_ADMIN)
                    .addSettings(
                        ViewSetting.newBuilder()
                            .setName("axis")
                            .setRequired(true)
                            .setIsColumn(true)))
            .addViewTypes(ViewType.newBuilder().setName("gallery"))
            .setDefaultViewType("gallery"),
        "view_types",
        "default_view_type");
    GridView chart =
        admin
            .views()
            .create(
                view("{}")
                    .setKind(VIEW_KIND_SHARED)
                    .setType("chart")
                    .putSettings("axis", "due")
                    .build());

    assertThat(places(admin).describe().getViewTypesList())
        .extracting(ViewType::getName)
        .containsExactly("chart", "gallery");
    assertThat(places(viewer).describe().getViewTypesList())
        .extracting(ViewType::getName)
        .containsExactly("gallery");
    assertThat(viewer.views().create(view("{}").build()).getType()).isEqualTo("gallery");
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> places(viewer).view(chart.getId()).page());
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> admin.views().create(view("{}").setType("table").build()));
  }

  @Test
  void rowsHaveTheirHighlightsAndTheGridItsRowControls() {
    String viewId =
        admin
            .views()
            .create(
                view("{'highlights': [{'condition': {'field': 'due', 'operator': 'lt', 'value': 'today'}, 'style': 'danger', 'title': 'Late', 'attributes': {'icon': 'clock'}}]}")
                    .build())
            .getId();
    RowControls left = RowControls.newBuilder().setSide(ROW_CONTROL_SIDE_LEFT).build();
    RowControls floating = RowControls.newBuilder().setFloating(true).build();

    assertThat(places(admin).view(viewId).rows())
        .extracting(GridRow::getHighlightsList)
        .containsExactly(
            List.of(
                Highlight.newBuilder()
                    .setStyle("danger")
                    .setTitle("Late")
                    .putAttributes("icon", "clock")
                    .build()),
            List.of(),
            List.of());
    admin
        .workspaces()
        .update(
            UpdateWorkspaceRequest.newBuilder()
                .setWorkspace(Workspace.newBuilder().setRowControls(left))
                .setUpdateMask(Masks.of("row_controls"))
                .build());
    assertThat(places(viewer).describe().getRowControls()).isEqualTo(left);
    setUp(Grid.newBuilder().setRowControls(floating), "row_controls");
    assertThat(places(viewer).describe().getRowControls()).isEqualTo(floating);
  }

  @Test
  void gridChangesWhatItsColumnsAllow() {
    setUp(
        Grid.newBuilder()
            .addColumns(
                GridColumn.newBuilder().setKey("due").setEmptyIsActive(true).setLabel("Expires"))
            .addColumns(GridColumn.newBuilder().setKey("lat").setExportOnly(true))
            .addColumns(
                GridColumn.newBuilder().setKey("lon").setExportable(false).setSortable(false)),
        "columns");

    assertThat(Rows.csv(places(viewer).where(Where.date("due").fromToday())))
        .isEqualTo(
            "Name,Status,Expires,Lat\r\nApia,active,,-13.8\r\nOslo,closed,2999-01-01,59.9\r\n");
    assertThat(places(viewer).page().getColumnsList())
        .extracting(GridColumn::getKey)
        .containsExactly("name", "status", "due", "lon");
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> places(viewer).sortBy("lon").page());
  }
}
