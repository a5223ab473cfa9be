package dev.boardwire.server.grids.views;

import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashHandler;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.ViewKind;
import java.time.ZoneOffset;

/** Keeps, restores and purges saved views. One that comes back is nobody's default. */
public final class ViewTrash implements TrashHandler {
  static void put(WriteContext context, GridView view) {
    TrashBin.put(
        context,
        TrashBin.newItem(context, TrashKind.TRASH_KIND_VIEW, view.getId(), view.getName())
            .setBoardId(view.getBoardId())
            .setTableId(view.getTableId())
            .setGridId(view.getGridId())
            .setOwnerId(view.getKind() == ViewKind.VIEW_KIND_PERSONAL ? view.getCreatorId() : ""),
        TrashedContent.newBuilder().setView(view));
  }

  @Override
  public TrashKind kind() {
    return TrashKind.TRASH_KIND_VIEW;
  }

  @Override
  public void authorize(ReadContext context, TrashItem item, boolean isPurge) {
    context.authorizeInstead(
        Permission.PERMISSION_SAVE_VIEWS, "", TrashBin.ITEM.noun(), item.getId());
    ResolvedGrid grid =
        ResolvedGrid.find(context, item.getGridId(), ZoneOffset.UTC)
            .filter(
                any ->
                    item.getOwnerId().isEmpty()
                        || item.getOwnerId().equals(context.caller().memberId()))
            .orElseThrow(() -> Refusal.notFound(TrashBin.ITEM.noun(), item.getId()));
    ViewManager.requireMayChange(
        context, grid, context.get(TrashBin.CONTENT, item.getId()).getView());
  }

  @Override
  public void restore(WriteContext context, TrashedContent content, boolean dropsMisfits) {
    GridView view = context.stampNextVersion(content.getView());
    ViewManager.requireRoomFor(context, view);
    context.insertWithoutEvent(SavedViews.VIEW, view);
    context.record(Events.of(EventType.EVENT_TYPE_RESTORED, content.getScopeId(), view));
  }

  /** The event names only its id, which the log's blanked entries keep too. */
  @Override
  public void condemn(WriteContext context, TrashItem item) {
    context.record(
        Events.purged(
            item.getBoardId() + item.getTableId(),
            GridView.newBuilder().setId(item.getId()).setTableId(item.getTableId()).build()));
  }
}
