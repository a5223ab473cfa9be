package dev.boardwire.server.boards.lanes;

import static dev.boardwire.server.platform.schema.Tables.LANES;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.counts.EpicTree;
import dev.boardwire.server.boards.counts.WipLimits;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import java.time.Duration;

/** The rules of lanes. */
public final class LaneResource extends BoardResource<Lane> {
  public LaneResource(BoardResource<Board> boards) {
    super(
        new ResourceType<>(
                BoardStores.LANE, TrashKind.TRASH_KIND_LANE, Permission.PERMISSION_MANAGE_LANES)
            .in(boards, LANES.BOARD_ID)
            .editable(
                "name",
                "color",
                "type",
                "client_json",
                "width",
                "collapsed",
                "archived",
                "category",
                "wip_limit",
                "wip_enforced",
                "max_attempts",
                "retry_pause",
                "failed_lane_id")
            .references("failed_lane_id", BoardStores.LANE)
            .replicated());
  }

  @Override
  public void check(Lane lane) {
    Texts.require(path("name"), lane.getName());
    Json.check(path("client_json"), lane.getClientJson());
    Duration pause = Times.toDuration(lane.getRetryPause());
    if (pause.isNegative() || pause.compareTo(Duration.ofDays(1)) > 0) {
      throw Refusal.invalid(path("retry_pause"), "must be from 0 to a day");
    }
  }

  @Override
  protected Lane resolve(WriteContext context, Located<Lane> current, Lane edited) {
    String failedId = edited.getFailedLaneId();
    if (!failedId.isEmpty() && !failedId.equals(current.value().getFailedLaneId())) {
      if (failedId.equals(edited.getId())
          || !isOnBoard(context, store, failedId, current.boardId())) {
        throw Refusal.invalid(path("failed_lane_id"), "must be another lane of this board");
      }
      if (context.get(store, failedId).getProtected()) {
        throw Refusal.invalid(
            path("failed_lane_id"), "is a protected lane, where only a gate can put cards");
      }
    }
    return WipLimits.withCardCount(
        current.value().getId().isEmpty()
            ? PreferenceManager.withDefaultWidth(context, context.caller().memberId(), edited)
            : edited,
        edited.getCardCount());
  }

  @Override
  public Lane prepareForRestore(ReadContext context, Located<Lane> current, Lane past) {
    String failedId = past.getFailedLaneId();
    return failedId.equals(current.value().getFailedLaneId())
            || isOnBoard(context, store, failedId, current.boardId())
        ? past
        : past.toBuilder().clearFailedLaneId().build();
  }

  @Override
  protected void afterUpdate(WriteContext context, Lane before, Lane after) {
    if (before.getCategory() != after.getCategory()) {
      EpicTree.recount(context, after.getBoardId());
    }
  }

  public static void checkTakesCards(Lane lane) {
    if (lane.getArchived()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_LANE_ARCHIVED,
          "The lane " + Texts.quote(lane.getName()) + " is archived, and takes no cards");
    }
  }

  @Override
  public String titleOf(Lane lane) {
    return lane.getName();
  }

  @Override
  public void afterDelete(WriteContext context, CardCounts counts, Located<Lane> found) {
    CardCounts.countLane(context, found.value(), -1);
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Lane> found) {
    CardCounts.countLane(context, found.value(), 1);
    context.record(Events.reload(found.boardId()));
  }
}
