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
import dev.boardwire.server.engine.write.IdRegistry;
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

  private static final int MAX_BYTES = 256 * Limits.KIBIBYTE;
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
  static Condition visibleIn(ReadContext context, String gridId) {
    return GRID_VIEWS
        .GRID_ID
        .eq(gridId)
        .and(isPersonal().not().or(LookupColumns.isCaller(context, GRID_VIEWS.CREATOR_ID)));
  }

  /** A refusal names the view, and not the grid behind it. */
  static ResolvedGrid gridOf(ReadContext context, String id) {
    return SavedViews.find(context, id)
        .flatMap(view -> ResolvedGrid.find(context, view.getGridId(), ZoneOffset.UTC))
        .orElseThrow(() -> Refusal.notFound("view", id));
  }

  /** Tells whether a grid has a view of this name that everyone sees. */
  public static boolean hasShared(ReadContext context, String gridId, String name) {
    return !context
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
  public static GridView create(WriteContext context, String chosenId, GridView given) {
    Texts.require("view.grid_id", given.getGridId());
    ResolvedGrid open = ResolvedGrid.of(context, given.getGridId());
    if (open.flags().getNoAddingViews() && !open.source().mayManage(context)) {
      throw Refusal.denied("This grid has adding views turned off");
    }
    String id = IdRegistry.take(context, "view_id", "view", open.source().scopeId(), chosenId);
    if (given.hasConfig() && !given.getConfigJson().isEmpty()) {
      throw Refusal.invalid("view.config_json", "cannot be given together with config");
    }
    GridView view =
        checked(
            context,
            open,
            EDITABLE.pick(given).toBuilder()
                .setGridId(open.id())
                .setBoardId(open.source().boardId)
                .setTableId(open.source().tableId)
                .build(),
            !given.getConfigJson().isEmpty());
    requireRoomFor(context, view);
    return context.create(
        SavedViews.VIEW, open.source().scopeId(), view.toBuilder().setId(id).build());
  }

  /** Adds a system view of the server's own, whatever the caller may do. */
  public static void addSystem(
      WriteContext context, String gridId, String name, ViewConfig config) {
    RowSource source = ResolvedGrid.of(context.asServer(), gridId).source();
    if (!hasShared(context, gridId, name)) {
      context.create(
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

  static void requireRoomFor(WriteContext context, GridView view) {
    Condition alike = view.getKind() == VIEW_KIND_PERSONAL ? isPersonal() : isPersonal().not();
    if (context
            .firstIds(
                SavedViews.VIEW, visibleIn(context, view.getGridId()).and(alike), Limits.VIEWS)
            .size()
        == Limits.VIEWS) {
      throw Refusal.overLimit(
          "A grid can have %1$d views that everyone sees, and %1$d of each member's own"
              .formatted(Limits.VIEWS));
    }
  }

  static GridView update(WriteContext context, UpdateViewRequest request) {
    String id = request.getView().getId();
    Texts.require("view.id", id);
    ResolvedGrid open = gridOf(context, id);
    GridView current = openToChange(context, open, request, id);
    GridView view =
        checked(
            context,
            open,
            EDITABLE.apply(current, request.getView(), request.getUpdateMask()),
            request.getUpdateMask().getPathsList().contains("config_json"));
    if (view.getKindValue() < current.getKindValue()) {
      throw Refusal.invalid(
          "view.kind", "can only go from personal to shared to system. Save a copy instead");
    }
    if (current.getKind() == VIEW_KIND_PERSONAL && view.getKind() != VIEW_KIND_PERSONAL) {
      requireRoomFor(context, view);
    }
    return context.update(SavedViews.VIEW, open.source().scopeId(), view);
  }

  static void delete(WriteContext context, DeleteViewRequest request) {
    ResolvedGrid open = gridOf(context, request.getViewId());
    GridView view = openToChange(context, open, request, request.getViewId());
    // The foreign key would remove them too, but not from the rows that the writer keeps.
    context
        .sql()
        .deleteFrom(DEFAULT_VIEWS)
        .where(SavedViews.DEFAULT.in(context), DEFAULT_VIEWS.VIEW_ID.eq(view.getId()))
        .execute();
    context.delete(SavedViews.VIEW, open.source().scopeId(), view);
    ViewTrash.put(context, view);
  }

  private static GridView openToChange(
      WriteContext context, ResolvedGrid open, Message request, String id) {
    GridView view = SavedViews.get(context, open, id);
    requireMayChange(context, open, view);
    context.checkVersion(request, view);
    return view;
  }

  static void requireMayChange(ReadContext context, ResolvedGrid open, GridView view) {
    if (view.getKind() == VIEW_KIND_SYSTEM
        || !view.getCreatorId().equals(context.caller().memberId())) {
      open.source().requireManager(context);
    }
  }

  private static GridView checked(
      WriteContext context, ResolvedGrid open, GridView given, boolean isJson) {
    Texts.require("view.name", given.getName());
    if (given.getKind() == VIEW_KIND_SYSTEM) {
      open.source().requireManager(context);
    }
    String path = isJson ? "view.config_json" : "view.config";
    ViewConfig asked =
        isJson ? ViewConfigJson.read(path, given.getConfigJson()) : given.getConfig();
    if (!open.source().mayManage(context)) {
      ViewConfigs.requireAllowed(open.flags(), asked.toBuilder().clearUnfiltered().build());
    }
    ViewConfig config =
        ViewConfigs.normalized(
            ViewConfigs.checked(
                path,
                asked.getPageSize() == 0
                    ? asked.toBuilder().setPageSize(open.grid().getDefaultPageSize()).build()
                    : asked,
                open.filters()),
            open.source());
    GridView view =
        given.toBuilder()
            .setKind(
                given.getKind() == VIEW_KIND_UNSPECIFIED ? VIEW_KIND_PERSONAL : given.getKind())
            .setType(ViewTypes.checked(context, open, given, "view."))
            .setConfig(config)
            .setConfigJson(ViewConfigJson.write(open.source(), config))
            .build();
    if (view.getSerializedSize() > MAX_BYTES) {
      throw Refusal.tooLarge("view", "must be at most 256 KiB");
    }
    return view;
  }

  static void setDefault(WriteContext context, SetDefaultViewRequest request) {
    ResolvedGrid open = ResolvedGrid.of(context, request.getGridId());
    RowSource source = open.source();
    if (request.getForEveryone()) {
      source.requireManager(context);
    }
    String memberId = request.getForEveryone() ? "" : context.caller().memberId();
    Optional<DefaultView> current =
        context.find(SavedViews.DEFAULT, SavedViews.defaultIdOf(open.id(), memberId));
    if (request.getViewId().isEmpty()) {
      current.ifPresent(choice -> context.delete(SavedViews.DEFAULT, source.scopeId(), choice));
      return;
    }
    GridView view = SavedViews.get(context, open, request.getViewId());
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
      context.create(SavedViews.DEFAULT, source.scopeId(), choice);
    } else if (!current.get().equals(choice)) {
      context.saveWithoutEvent(SavedViews.DEFAULT, choice);
      context.record(
          Events.changed(
              EventType.EVENT_TYPE_UPDATED,
              source.scopeId(),
              current.get(),
              choice,
              Events.differences(current.get(), choice)));
    }
  }
}
