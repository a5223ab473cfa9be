package dev.boardwire.server.grids.views;

import static dev.boardwire.server.platform.schema.Tables.DEFAULT_VIEWS;
import static dev.boardwire.server.platform.schema.Tables.GRID_VIEWS;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SYSTEM;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_UNSPECIFIED;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.grids.query.ViewConfigJson;
import dev.boardwire.server.grids.query.ViewConfigs;
import dev.boardwire.server.grids.query.ViewTypes;
import dev.boardwire.server.grids.sources.LookupColumns;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.DefaultView;
import dev.boardwire.v1.DeleteViewRequest;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.SetDefaultViewRequest;
import dev.boardwire.v1.UpdateViewRequest;
import dev.boardwire.v1.ViewConfig;
import dev.boardwire.v1.ViewKind;
import java.time.ZoneOffset;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of saved views. */
public final class ViewManager {

  private static final int MOST_BYTES = 256 * Limits.KIBIBYTE;
  private static final EditableFields<GridView> EDITABLE =
      new EditableFields<>(
          GridView.getDefaultInstance(),
          "name",
          "description",
          "kind",
          "config",
          "config_json",
          "type",
          "settings");

  private ViewManager() {}

  private static Condition isPersonal() {
    return GRID_VIEWS.KIND.eq((short) ViewKind.VIEW_KIND_PERSONAL_VALUE);
  }

  /** Matches a grid's views that the caller sees. */
  static Condition visibleIn(ReadContext reading, String gridId) {
    return GRID_VIEWS
        .GRID_ID
        .eq(gridId)
        .and(isPersonal().not().or(LookupColumns.isCaller(reading, GRID_VIEWS.CREATOR_ID)));
  }

  /** A refusal names the view, and not the grid behind it. */
  static ResolvedGrid gridOf(ReadContext reading, String id) {
    return SavedViews.find(reading, id)
        .flatMap(view -> ResolvedGrid.find(reading, view.getGridId(), ZoneOffset.UTC))
        .orElseThrow(() -> Refusal.notFound("view", id));
  }

  /** Tells whether a grid has a view of this name that everyone sees. */
  public static boolean hasShared(ReadContext reading, String gridId, String name) {
    return !reading
        .firstIds(
            SavedViews.VIEW,
            DSL.and(
                GRID_VIEWS.GRID_ID.eq(gridId),
                isPersonal().not(),
                Sql.sameText(GRID_VIEWS.NAME, name)),
            1)
        .isEmpty();
  }

  @CanIgnoreReturnValue
  public static GridView create(WriteContext change, GridView given) {
    Texts.require("view.grid_id", given.getGridId());
    ResolvedGrid open = ResolvedGrid.of(change, given.getGridId());
    if (open.flags().getNoAddingViews() && !open.source().mayManage(change)) {
      throw Refusal.denied("This grid has adding views turned off");
    }
    if (given.hasConfig() && !given.getConfigJson().isEmpty()) {
      throw Refusal.invalid("view.config_json", "cannot be given together with config");
    }
    GridView view =
        checked(
            change,
            open,
            EDITABLE.pick(given).toBuilder()
                .setGridId(open.id())
                .setBoardId(open.source().boardId)
                .setTableId(open.source().tableId)
                .build(),
            !given.getConfigJson().isEmpty());
    requireRoomFor(change, view);
    return change.create(SavedViews.VIEW, open.source().scopeId(), view);
  }

  /** Adds a system view of the server's own, whatever the caller may do. */
  public static void addSystem(WriteContext change, String gridId, String name, ViewConfig config) {
    RowSource source = ResolvedGrid.of(change.asServer(), gridId).source();
    if (!hasShared(change, gridId, name)) {
      change.create(
          SavedViews.VIEW,
          "",
          GridView.newBuilder()
              .setGridId(gridId)
              .setName(name)
              .setKind(VIEW_KIND_SYSTEM)
              .setType("table")
              .setConfig(config)
              .setConfigJson(ViewConfigJson.write(source, config))
              .build());
    }
  }

  private static void requireRoomFor(WriteContext change, GridView view) {
    Condition alike = view.getKind() == VIEW_KIND_PERSONAL ? isPersonal() : isPersonal().not();
    if (change
            .firstIds(SavedViews.VIEW, visibleIn(change, view.getGridId()).and(alike), Limits.VIEWS)
            .size()
        == Limits.VIEWS) {
      throw Refusal.overLimit(
          "A grid can have %1$d views that everyone sees, and %1$d of each member's own"
              .formatted(Limits.VIEWS));
    }
  }

  static GridView update(WriteContext change, UpdateViewRequest request) {
    String id = request.getView().getId();
    Texts.require("view.id", id);
    ResolvedGrid open = gridOf(change, id);
    GridView current = openToChange(change, open, request, id);
    GridView view =
        checked(
            change,
            open,
            EDITABLE.apply(current, request.getView(), request.getUpdateMask()),
            request.getUpdateMask().getPathsList().contains("config_json"));
    if (view.getKindValue() < current.getKindValue()) {
      throw Refusal.invalid(
          "view.kind", "can only go from personal to shared to system. Save a copy instead");
    }
    if (current.getKind() == VIEW_KIND_PERSONAL && view.getKind() != VIEW_KIND_PERSONAL) {
      requireRoomFor(change, view);
    }
    return change.update(SavedViews.VIEW, open.source().scopeId(), view);
  }

  static void delete(WriteContext change, DeleteViewRequest request) {
    ResolvedGrid open = gridOf(change, request.getViewId());
    GridView view = openToChange(change, open, request, request.getViewId());
    // The foreign key would remove them too, but not from the rows that the writer keeps.
    change
        .sql()
        .deleteFrom(DEFAULT_VIEWS)
        .where(SavedViews.DEFAULT.in(change), DEFAULT_VIEWS.VIEW_ID.eq(view.getId()))
        .execute();
    change.delete(SavedViews.VIEW, open.source().scopeId(), view);
  }

  private static GridView openToChange(
      WriteContext change, ResolvedGrid open, Message request, String id) {
    GridView view = SavedViews.get(change, open, id);
    if (view.getKind() == VIEW_KIND_SYSTEM
        || !view.getCreatorId().equals(change.caller().memberId())) {
      open.source().requireManager(change);
    }
    change.checkVersion(request, view);
    return view;
  }

  private static GridView checked(
      WriteContext change, ResolvedGrid open, GridView given, boolean isJson) {
    Texts.require("view.name", given.getName());
    if (given.getKind() == VIEW_KIND_SYSTEM) {
      open.source().requireManager(change);
    }
    String path = isJson ? "view.config_json" : "view.config";
    ViewConfig asked =
        isJson ? ViewConfigJson.read(path, given.getConfigJson()) : given.getConfig();
    if (!open.source().mayManage(change)) {
      ViewConfigs.requireAllowed(open.flags(), asked.toBuilder().clearUnfiltered().build());
    }
    ViewConfig config =
        ViewConfigs.normalised(ViewConfigs.checked(path, asked, open.filters()), open.source());
    GridView view =
        given.toBuilder()
            .setKind(
                given.getKind() == VIEW_KIND_UNSPECIFIED ? VIEW_KIND_PERSONAL : given.getKind())
            .setType(ViewTypes.checked(change, open, given))
            .setConfig(config)
            .setConfigJson(ViewConfigJson.write(open.source(), config))
            .build();
    if (view.getSerializedSize() > MOST_BYTES) {
      throw Refusal.tooLarge("view", "must be at most 256 KiB");
    }
    return view;
  }

  static void setDefault(WriteContext change, SetDefaultViewRequest request) {
    ResolvedGrid open = ResolvedGrid.of(change, request.getGridId());
    RowSource source = open.source();
    if (request.getForEveryone()) {
      source.requireManager(change);
    }
    String memberId = request.getForEveryone() ? "" : change.caller().memberId();
    Optional<DefaultView> current =
        change.find(SavedViews.DEFAULT, SavedViews.defaultIdOf(open.id(), memberId));
    if (request.getViewId().isEmpty()) {
      current.ifPresent(choice -> change.delete(SavedViews.DEFAULT, source.scopeId(), choice));
      return;
    }
    GridView view = SavedViews.get(change, open, request.getViewId());
    if (request.getForEveryone() && view.getKind() != VIEW_KIND_SYSTEM) {
      throw Refusal.invalid("view_id", "must be a system view, to be everyone's default");
    }
    DefaultView choice =
        DefaultView.newBuilder()
            .setId(SavedViews.defaultIdOf(open.id(), memberId))
            .setGridId(open.id())
            .setMemberId(memberId)
            .setViewId(view.getId())
            .setBoardId(source.boardId)
            .setTableId(source.tableId)
            .build();
    if (current.isEmpty()) {
      change.create(SavedViews.DEFAULT, source.scopeId(), choice);
    } else if (!current.get().equals(choice)) {
      change.save(SavedViews.DEFAULT, choice);
      change.record(
          Events.changed(
              EventType.EVENT_TYPE_UPDATED,
              source.scopeId(),
              current.get(),
              choice,
              Events.differences(current.get(), choice)));
    }
  }
}
