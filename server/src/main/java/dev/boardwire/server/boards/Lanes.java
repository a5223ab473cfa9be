package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.LANES;

import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Events;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.WipStatus;

/** The rules of lanes. */
final class Lanes extends Part<Lane> {
  Lanes(Boards boards) {
    super(
        BoardStores.LANE,
        new Parent(boards, LANES.BOARD_ID),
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
  Lane complete(Change change, Found<Lane> current, Lane edited) {
    Texts.require(path("name"), edited.getName());
    if (!edited.getClientJson().equals(current.value().getClientJson())) {
      Json.check(path("client_json"), edited.getClientJson());
    }
    return withCardCount(edited, edited.getCardCount());
  }

  static Lane withCardCount(Lane lane, int count) {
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

  static void checkTakesCards(Lane lane) {
    if (lane.getArchived()) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_LANE_ARCHIVED,
          "The lane " + Texts.quote(lane.getName()) + " is archived, and takes no cards");
    }
  }

  @Override
  String titleOf(Lane lane) {
    return lane.getName();
  }

  @Override
  void checkMayDelete(Change change, Found<Lane> found) {
    require(change, Permission.PERMISSION_MANAGE_LANES, found);
  }

  @Override
  void afterDelete(Change change, Found<Lane> found) {
    Labels.recount(change, found.boardId());
  }

  @Override
  void afterRestore(Change change, Found<Lane> found) {
    Labels.recount(change, found.boardId());
    change.record(Events.reload(found.boardId()));
  }
}
