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
  public static void react(WriteContext context, Event event) {
    if (event.getType() == EventType.EVENT_TYPE_CREATED
        && event.getResource().hasActivity()
        && context.sql().fetchCount(ACTIVITIES, ACTIVITIES.WORKSPACE_ID.eq(context.workspaceId()))
            == 1) {
      addView(context, "Current", FilterOperator.FILTER_OPERATOR_IN, "active");
      addView(context, "Pending", FilterOperator.FILTER_OPERATOR_IN, "pending");
      addView(context, "Previous", FilterOperator.FILTER_OPERATOR_NOT_IN, "active", "pending");
    }
  }

  private static void addView(
      WriteContext context, String name, FilterOperator operator, String... states) {
    ViewManager.addSystem(
        context,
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
