package dev.boardwire.server.grids.query;

import static dev.boardwire.server.platform.schema.Tables.DEFAULT_VIEWS;
import static dev.boardwire.server.platform.schema.Tables.GRID_VIEWS;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_PERSONAL;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.DefaultView;
import dev.boardwire.v1.GridView;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the saved views that the caller may see. */
public final class SavedViews {
  public static final Store<GridView> VIEW = new Store<>(GRID_VIEWS, GridView.getDefaultInstance());
  public static final Store<DefaultView> DEFAULT =
      new Store<>(DEFAULT_VIEWS, DefaultView.getDefaultInstance());

  private SavedViews() {}

  public static GridView get(ReadContext context, ResolvedGrid open, String id) {
    return find(context, id)
        .filter(view -> view.getGridId().equals(open.id()))
        .orElseThrow(() -> Refusal.notFound("view", id));
  }

  public static Optional<GridView> find(ReadContext context, String id) {
    return context
        .find(VIEW, id)
        .filter(
            view ->
                view.getKind() != VIEW_KIND_PERSONAL
                    || view.getCreatorId().equals(context.caller().memberId()));
  }

  /** Returns the view that a grid opens with: the caller's own default, or else the system's. */
  public static Optional<GridView> defaultOf(ReadContext context, ResolvedGrid open) {
    Stream<String> memberIds =
        open.flags().getNoViewTabs() ? Stream.of("") : Stream.of(context.caller().memberId(), "");
    return memberIds
        .flatMap(memberId -> context.find(DEFAULT, defaultIdOf(open.id(), memberId)).stream())
        .flatMap(choice -> find(context, choice.getViewId()).stream())
        .filter(view -> ViewTypes.findAllowed(context, open.grid(), view.getType()).isPresent())
        .findFirst();
  }

  public static String defaultIdOf(String gridId, String memberId) {
    return Ids.of("default view", gridId, memberId);
  }
}
