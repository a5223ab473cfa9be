package dev.boardwire.server.boards.counts;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.WipStatus;

/**
 * Enforces lanes' work-in-progress (WIP) limits. Every change to a lane's count of cards ends here.
 */
public final class WipLimits {
  private WipLimits() {}

  /** Returns a lane with more or fewer cards, or refuses more at an enforced limit. */
  static Lane addCards(Lane before, int difference) {
    Lane lane = withCardCount(before, before.getCardCount() + difference);
    if (difference > 0
        && lane.getWipEnforced()
        && lane.getWipStatus() == WipStatus.WIP_STATUS_OVER) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_LANE_FULL,
          "The lane %s holds %d cards, and its limit is %d"
              .formatted(Texts.quote(lane.getName()), before.getCardCount(), lane.getWipLimit()));
    }
    return lane;
  }

  /** Returns how many more cards a lane's limit allows. */
  public static int roomIn(Lane lane) {
    return lane.getWipEnforced() && lane.getWipLimit() > 0
        ? Math.max(0, lane.getWipLimit() - lane.getCardCount())
        : Integer.MAX_VALUE;
  }

  /** Returns a lane with that count, and the WIP status that follows from it. */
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
}
