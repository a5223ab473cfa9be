package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateViewRequest;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.SetDefaultViewRequest;
import dev.boardwire.v1.SetDefaultViewResponse;
import dev.boardwire.v1.UpdateViewRequest;
import dev.boardwire.v1.ViewKind;

/** Saves views of grids. */
public final class ViewClient extends ViewCalls {
  ViewClient(Transport transport) {
    super(transport);
  }

  /** Saves a view of a grid. */
  @CanIgnoreReturnValue
  public GridView create(GridView view) {
    return create(CreateViewRequest.newBuilder().setView(view).build()).getView();
  }

  /** Saves a query's filters, order and columns as a view of its grid. */
  @CanIgnoreReturnValue
  public GridView create(String name, ViewKind kind, Selection selection) {
    return create(
        GridView.newBuilder()
            .setGridId(selection.toRequest().getGridId())
            .setName(name)
            .setKind(kind)
            .setConfig(selection.toConfig())
            .build());
  }

  /**
   * Saves the named fields of a view that you read and changed.
   *
   * @throws BoardwireException.StaleVersion if it has changed since you read it
   */
  @CanIgnoreReturnValue
  public GridView update(GridView view, String... fields) {
    return update(
            UpdateViewRequest.newBuilder()
                .setView(view)
                .setUpdateMask(Masks.of(fields))
                .setExpectedVersion(view.getVersion())
                .build())
        .getView();
  }

  /** Makes a view the one that its grid opens with: for the caller, or for everyone. */
  @CanIgnoreReturnValue
  public SetDefaultViewResponse setDefault(GridView view, boolean forEveryone) {
    return setDefault(
        SetDefaultViewRequest.newBuilder()
            .setGridId(view.getGridId())
            .setViewId(view.getId())
            .setForEveryone(forEveryone)
            .build());
  }
}
