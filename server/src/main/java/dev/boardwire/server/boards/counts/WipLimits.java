package dev.boardwire.server.boards.counts;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.WipStatus;
import java.util.List;

/**
 * Enforces lanes' work-in-progress (WIP) limits. Every change to a lane's count of cards ends here.
 */
public final class WipLimits {
  private record Returning(String laneId) {}

  private WipLimits() {}

  /**
   * Lets this change take a lane past its limit, for a card that comes back from a claim and had
   * its place there.
   */
  public static void allowReturnTo(WriteContext context, String laneId) {
    context.mark(new Returning(laneId));
  }

  /**
   * Changes a lane's count of cards, and refuses a command that leaves it with more, and over an
   * enforced limit.
   */
  static void addCards(WriteContext context, String laneId, int difference) {
    Lane before = context.get(BoardStores.LANE, laneId);
    context.updateComputed(
        BoardStores.LANE,
        before.getBoardId(),
        withCardCount(before, before.getCardCount() + difference));
    if (!before.getWipEnforced()) {
      return;
    }
    // A rule gets no allowance for the cards that the caller has taken out.
    int firstCount =
        context.attribution().isAutomatic()
            ? before.getCardCount()
            : context.remember(
                List.of(WipLimits.class, laneId), Integer.class, before::getCardCount);
    if (difference > 0 && !context.isMarked(new Returning(laneId))) {
      context.checkOutcome(() -> check(context.get(BoardStores.LANE, laneId), firstCount));
    }
  }

  private static void check(Lane lane, int firstCount) {
    if (lane.getCardCount() > firstCount
        && lane.getWipEnforced()
        && lane.getWipStatus() == WipStatus.WIP_STATUS_OVER) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_LANE_FULL,
          "The lane %s holds %d cards, and its limit is %d"
              .formatted(Texts.quote(lane.getName()), firstCount, lane.getWipLimit()));
    }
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
