package dev.boardwire.acceptance.grids;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.RecordClient;
import dev.boardwire.client.Selection;
import dev.boardwire.client.TableClient;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FilterKind;
import dev.boardwire.v1.FilterOption;
import dev.boardwire.v1.FilterPill;
import dev.boardwire.v1.FindFilterOptionsResponse;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.RowAction;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.SelectOption;
import dev.boardwire.v1.ViewKind;
import dev.boardwire.v1.ViewTab;
import dev.boardwire.v1.WorkspaceRole;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a grid tells a screen beside its rows. */
class GridScreensTest extends PlacesFixture {
  private static List<String> labelsIn(FindFilterOptionsResponse found) {
    return found.getOptionsList().stream().map(FilterOption::getLabel).toList();
  }

  @Test
  void pillsShowPeopleAndRelationsByNameAndNothingThatIsHidden() {
    TestMember owner = server.newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    String tripsId =
        admin
            .tables()
            .create(
                "Trips",
                TableClient.field("Owner", FieldType.FIELD_TYPE_PERSON),
                TableClient.field("Place", FieldType.FIELD_TYPE_RELATION)
                    .setRelatedTableId(tableId))
            .getId();
    admin.tables().setMember(tripsId, owner.id(), ScopeRole.SCOPE_ROLE_VIEWER);
    String oslo = Rows.ids(places(admin).where(Where.text("name").is("Oslo"))).get(0);
    Function<Boardwire, List<String>> pills =
        client ->
            client
                .grids()
                .select(tripsId)
                .where(Where.reference("owner").is(owner.id()))
                .where(Where.reference("place").is(oslo))
                .describe()
                .getPillsList()
                .stream()
                .map(FilterPill::getText)
                .toList();
    assertThat(pills.apply(admin))
        .containsExactly("Owner is " + owner.member().getName(), "Place is Oslo");
    assertThat(pills.apply(owner.client()).toString()).doesNotContain("Oslo");
  }

  @Test
  void gridSetsThePageSizeWhereNothingElseDoes() {
    admin
        .records()
        .batchWrite(tableId, Collections.nCopies(30, RecordClient.write(Map.of("name", "More"))));
    setUp(Grid.newBuilder().setDefaultPageSize(10), "default_page_size");
    assertThat(places(viewer).page().getRowsCount()).isEqualTo(10);
    assertThat(places(viewer).pageSize(20).page().getRowsCount()).isEqualTo(20);
  }

  @Test
  void tabsSayWhoseDefaultTheyAreAndWhoMayManageThem() {
    admin.views().setDefault(only(admin, ViewKind.VIEW_KIND_SYSTEM, "Suva"), true);
    viewer.views().setDefault(only(viewer, ViewKind.VIEW_KIND_PERSONAL, "Oslo"), false);
    assertThat(places(viewer).describe().getTabsList())
        .extracting(
            ViewTab::getKind,
            ViewTab::getIsSystemDefault,
            ViewTab::getIsOwnDefault,
            ViewTab::getMayManage)
        .containsExactlyInAnyOrder(
            tuple(ViewKind.VIEW_KIND_SYSTEM, true, false, false),
            tuple(ViewKind.VIEW_KIND_PERSONAL, false, true, true));
  }

  @Test
  void queryChoosesAMapAndLocksItsContextWithNoSavedView() {
    QueryGridRequest.Builder request =
        places(viewer)
            .as("map", Map.of("latitude", "lat", "longitude", "lon"))
            .toRequest()
            .toBuilder();
    request
        .getQueryBuilder()
        .getBoundingBoxBuilder()
        .setSouth(0)
        .setNorth(90)
        .setWest(0)
        .setEast(20);
    assertThat(viewer.grids().query(request.build()))
        .extracting(row -> FieldValues.shown(row, "name"))
        .containsExactly("Oslo");

    Selection active = places(viewer).within(Where.choice("status").is("active"));
    assertThat(names(active)).containsExactly("Suva", "Apia");
    assertThat(active.describe().getPillsList())
        .extracting(FilterPill::getText, FilterPill::getRemovable)
        .containsExactly(tuple("Status is active", false));
  }

  @Test
  void dropdownsComeWithTheDescriptionUnderTheirLabels() {
    String tripsId =
        admin
            .tables()
            .create(
                "Trips",
                TableClient.field("State", FieldType.FIELD_TYPE_TEXT),
                TableClient.field("Place", FieldType.FIELD_TYPE_RELATION)
                    .setRelatedTableId(tableId))
            .getId();
    admin
        .grids()
        .update(
            Grid.newBuilder()
                .setId(tripsId)
                .addColumns(
                    GridColumn.newBuilder()
                        .setKey("state")
                        .setFilterKind(FilterKind.FILTER_KIND_DROPDOWN)
                        .addOptions(SelectOption.newBuilder().setName("p").setLabel("Planned")))
                .addColumns(
                    GridColumn.newBuilder()
                        .setKey("place")
                        .setOptionsSource(tableId)
                        .setOptionsCondition(Where.choice("status").is("closed"))
                        .setOptionsLabelKey("due"))
                .build(),
            "columns");

    Map<String, FindFilterOptionsResponse> options =
        admin
            .grids()
            .describe(
                DescribeGridRequest.newBuilder().setGridId(tripsId).setWithOptions(true).build())
            .getOptionsMap();

    assertThat(options.get("state").getOptionsList())
        .extracting(FilterOption::getValue, FilterOption::getLabel)
        .containsExactly(tuple("p", "Planned"));
    assertThat(labelsIn(options.get("place"))).containsExactly("2999-01-01");
  }

  @Test
  void rowListsTheGridsOwnActionsWhereTheirConditionsAndPermissionsHold() {
    setUp(
        Grid.newBuilder()
            .addRowActions(
                RowAction.newBuilder()
                    .setName("reopen")
                    .setCondition(Where.choice("status").is("closed"))
                    .setPermission("edit_records"))
            .addRowActions(RowAction.newBuilder().setName("print")),
        "row_actions");
    Function<Boardwire, List<List<String>>> actions =
        client ->
            places(client).rows().stream()
                .map(
                    row ->
                        row.getActionsList().stream()
                            .filter(Set.of("reopen", "print")::contains)
                            .sorted()
                            .toList())
                .toList();
    assertThat(actions.apply(admin))
        .containsExactly(List.of("print"), List.of("print"), List.of("print", "reopen"));
    assertThat(actions.apply(viewer)).containsOnly(List.of("print"));
  }

  @Test
  void activitiesAreInTheOrderOfTheirNames() {
    Stream.of("Rapier", "Archery")
        .forEach(
            name ->
                admin
                    .activities()
                    .create(
                        Activity.newBuilder()
                            .setName(name)
                            .setTermDays(1)
                            .setApproverPermission("manage_roles")));
    assertThat(names(admin.grids().select("activities"))).containsExactly("Archery", "Rapier");
  }
}
