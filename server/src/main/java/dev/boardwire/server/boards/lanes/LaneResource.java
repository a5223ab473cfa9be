package dev.boardwire.server.boards.lanes;

import static dev.boardwire.server.platform.schema.Tables.LANES;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.counts.EpicTree;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListLanesRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.WipStatus;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of lanes. */
public final class LaneResource extends BoardResource<Lane> {
  public LaneResource(RootResource boards) {
    super(
        BoardStores.LANE,
        Permission.PERMISSION_MANAGE_LANES,
        List.of(new Parent(boards, LANES.BOARD_ID)),
        "name",
        "color",
        "type",
        "client_json",
        "width",
        "collapsed",
        "archived",
        "category",
        "wip_limit",
        "wip_enforced");
  }

  @Override
  public void check(Lane lane) {
    Texts.require(path("name"), lane.getName());
    Json.check(path("client_json"), lane.getClientJson());
  }

  @Override
  protected Lane complete(WriteContext change, Located<Lane> current, Lane edited) {
    return withCardCount(edited, edited.getCardCount());
  }

  @Override
  protected void afterUpdate(WriteContext change, Lane before, Lane after) {
    if (before.getCategory() != after.getCategory()) {
      EpicTree.recount(change, after.getBoardId());
    }
  }

  @Override
  public Condition listedFor(Message request) {
    return ((ListLanesRequest) request).getIncludeArchived()
        ? DSL.noCondition()
        : LANES.ARCHIVED.isFalse();
  }

  public static Lane withCardCount(Lane lane, int count) {
    int limit = lane.getWipLimit();
    WipStatus status = WipStatus.WIP_STATUS_UNSPECIFIED;
    if (limit > 0) {
      status =
          count < limit
              ? WipStatus.WIP_STATUS_UNDER
              : count == limit ? WipStatus.WIP_STATUS_AT : WipStatus.WIP_STATUS_OVER;
    }
    return lane.toBuilder().setCardCount(count).setWipStatus(status).build();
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
  public void afterDelete(WriteContext change, CardCounts counts, Located<Lane> found) {
    CardCounts.recount(change, found.boardId());
  }

  @Override
  public void afterRestore(WriteContext change, CardCounts counts, Located<Lane> found) {
    CardCounts.recount(change, found.boardId());
    change.record(Events.reload(found.boardId()));
  }
}
