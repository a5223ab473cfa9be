package dev.boardwire.acceptance.grids;

import static dev.boardwire.acceptance.Streams.history;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SYSTEM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Where;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FilterPill;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.ViewTab;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ViewsTest extends PlacesFixture {
  @Test
  void configurationIsNormalisedAndComesBackAsJson() {
    setUp(
        Grid.newBuilder().addColumns(GridColumn.newBuilder().setKey("name").setRequired(true)),
        "columns");

    GridView view =
        admin
            .views()
            .create(
                view("""
        {'filters': [{'field': 'status', 'operator': 'in', 'value': ['active']}, {'field': '_search', 'operator': 'contains', 'value': 'a'}],
         'expression': {'type': 'OR', 'conditions': [{'field': 'due', 'operator': 'lt', 'value': 'today'}]},
         'sort': [{'field': 'name', 'direction': 'asc'}], 'columns': ['due'], 'pageSize': 5000.0}""")
                    .build());

    assertThat(view.getConfigJson().replace('"', '\''))
        .isEqualTo(
            "{'filters':[{'field':'status','operator':'in','value':['active']},{'field':'_search','operator':'contains','value':'a'}],"
                + "'expression':{'type':'OR','conditions':[{'field':'due','operator':'lt','value':'today'}]},'sort':[{'field':'name','direction':'asc'}],"
                + "'columns':[{'key':'due','visible':true,'order':0},{'key':'name','visible':true,'order':1}],'pageSize':100}");
    assertThat(Rows.lines(places(admin).view(view.getId()))).containsExactly("2001-01-01|Suva");
    assertThat(places(admin).view(view.getId()).describe().getPillsList())
        .extracting(FilterPill::getText)
        .containsExactly("Status is active", "Due is before today", "\"a\"");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'filters': [{'field': 'name', 'operator': 'like', 'value': 'a'}]} | filters[0].operator: \"like\" is not one of eq",
        "{'sort': [{'field': 'size'}]} | \"size\" is not a column",
        "{'filter': 1, 'pagesize': 3} | \"pagesize\" is not one of",
        "{'pageSize': 'many'} | pageSize: must be a whole number",
        "[] | must be a JSON object"
      })
  void badConfigurationIsRefusedByItsPlace(String json, String cause) {
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT, () -> admin.views().create(view(json).build())))
        .hasMessageContaining(cause);
  }

  @Test
  void skippedColumnsFiltersOnlyLabelTheExpression() {
    String filters =
        "'skipFilterColumns': ['status'], 'filters': [{'field': 'status', 'operator': 'eq', 'value': 'closed'}]";
    String labelled =
        admin
            .views()
            .create(
                view("{" + filters + ", 'expression': {'field': 'due', 'operator': 'isNull'}}")
                    .build())
            .getId();
    String applied = admin.views().create(view("{" + filters + "}").build()).getId();

    assertThat(names(places(admin).view(labelled))).containsExactly("Apia");
    assertThat(names(places(admin).view(applied))).containsExactly("Oslo");
    assertThat(places(admin).view(applied).describe().getColumnsList())
        .filteredOn(column -> !column.getFilterable())
        .extracting(GridColumn::getKey)
        .containsExactly("status");
  }

  @Test
  void requestWinsOverTheChosenViewThenOwnDefaultThenTheSystems() {
    GridView system = only(admin, VIEW_KIND_SYSTEM, "Suva");
    admin.views().setDefault(system, true);
    assertThat(names(places(viewer))).containsExactly("Suva");

    GridView own = only(viewer, VIEW_KIND_PERSONAL, "Apia");
    viewer.views().setDefault(own, false);
    assertThat(names(places(viewer))).containsExactly("Apia");
    assertThat(names(places(admin))).containsExactly("Suva");
    assertThat(names(places(viewer).view(system.getId()))).containsExactly("Suva");
    assertThat(names(places(viewer).view(system.getId()).where(Where.text("name").is("Oslo"))))
        .containsExactly("Oslo");
    assertThat(names(places(viewer).withoutView())).hasSize(3);

    viewer.views().delete(own.getId());
    assertThat(names(places(viewer))).containsExactly("Suva");
    viewer.views().setDefault(only(viewer, VIEW_KIND_PERSONAL, "Oslo"), false);
    assertThat(names(places(viewer))).containsExactly("Oslo");
  }

  @Test
  void racesLeaveOneDefault() {
    List<GridView> views =
        Stream.of("Suva", "Apia", "Oslo").map(name -> only(admin, VIEW_KIND_SYSTEM, name)).toList();

    Concurrently.run(12, index -> admin.views().setDefault(views.get(index % 3), index % 2 == 0));

    assertThat(stored.ask("select count(*) from default_views where grid_id = ?", tableId))
        .containsExactly("2");
    assertThat(places(viewer).describe().getTabsList())
        .filteredOn(ViewTab::getIsDefault)
        .hasSize(1);
  }

  @Test
  void eachKindOfViewIsSeenAndChangedByItsOwn() {
    Boardwire other = newViewer();
    GridView personal = only(viewer, VIEW_KIND_PERSONAL, "Apia");
    GridView shared = only(viewer, VIEW_KIND_SHARED, "Oslo");

    assertThat(other.views().list(tableId)).containsExactly(shared);
    assertRefused(ERROR_REASON_NOT_FOUND, () -> admin.views().update(personal, "name"));
    assertRefused(ERROR_REASON_NOT_FOUND, () -> places(other).view(personal.getId()).page());
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> other.views().delete(shared.getId()));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> only(viewer, VIEW_KIND_SYSTEM, "Suva"));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> viewer.views().setDefault(shared, true));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> viewer.grids().update(Grid.newBuilder().setId(tableId).build(), "flags"));
    assertThat(admin.views().update(shared.toBuilder().setName("North").build(), "name").getName())
        .isEqualTo("North");
    assertThat(history(other).toString()).contains(shared.getId()).doesNotContain(personal.getId());
    assertThat(history(viewer).toString()).contains(personal.getId());
  }

  @Test
  void mapViewIsFilteredByABoxThatMayCrossTheDateLine() {
    GridView.Builder map =
        view("{'columns': ['name']}").setType("map").putSettings("latitude", "lat");
    assertThat(
            assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> admin.views().create(map.build())))
        .hasMessageContaining("longitude");
    QueryGridRequest.Builder request =
        places(admin)
            .view(admin.views().create(map.putSettings("longitude", "lon").build()).getId())
            .toRequest()
            .toBuilder();
    request
        .getQueryBuilder()
        .getBoundingBoxBuilder()
        .setSouth(-90)
        .setNorth(90)
        .setWest(170)
        .setEast(-170);

    assertThat(admin.grids().query(request.build()))
        .extracting(row -> FieldValues.shown(row, "name"), row -> FieldValues.shown(row, "lon"))
        .containsExactly(tuple("Suva", "178.4"), tuple("Apia", "-171.8"));
  }

  @Test
  void viewOutlivesARenameAndShowsNothingOnceItsFieldIsGone() {
    String viewId =
        admin
            .views()
            .create(
                "Closed",
                VIEW_KIND_SHARED,
                places(admin).where(Where.choice("status").is("closed")).sortBy("status"))
            .getId();

    admin
        .tables()
        .updateField(
            tableId, FieldDefinition.newBuilder().setKey("status").setLabel("State"), "label");
    assertThat(names(places(viewer).view(viewId))).containsExactly("Oslo");

    admin.tables().deleteField(tableId, "status");
    QueryGridResponse page = places(viewer).view(viewId).page();
    assertThat(page.getRowsList()).isEmpty();
    assertThat(page.getWarningsList())
        .singleElement()
        .asString()
        .contains("\"status\" is not a column");
  }
}
