package dev.boardwire.server.grids.views;

import static dev.boardwire.server.platform.schema.Tables.ACTIVITIES;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterOperator;
import dev.boardwire.v1.ViewConfig;
import java.util.List;

/** Gives the grid of authorizations its system views. */
public final class AuthorizationViews {
  private AuthorizationViews() {}

  /** Adds the views with a workspace's first activity. */
  public static void react(WriteContext change, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_CREATED
        && event.getResource().hasActivity()
        && change.sql().fetchCount(ACTIVITIES, ACTIVITIES.WORKSPACE_ID.eq(change.workspaceId()))
            == 1) {
      addView(change, "Current", FilterOperator.FILTER_OPERATOR_IN, "active");
      addView(change, "Pending", FilterOperator.FILTER_OPERATOR_IN, "pending");
      addView(change, "Previous", FilterOperator.FILTER_OPERATOR_NOT_IN, "active", "pending");
    }
  }

  private static void addView(
      WriteContext change, String name, FilterOperator operator, String... states) {
    ViewManager.addSystem(
        change,
        SourceCatalog.AUTHORIZATIONS,
        name,
        ViewConfig.newBuilder()
            .addFilters(
                Filter.newBuilder()
                    .setField("state")
                    .setOperator(operator)
                    .addAllValues(List.of(states)))
            .build());
  }
}
