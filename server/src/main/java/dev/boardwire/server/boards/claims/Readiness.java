package dev.boardwire.server.boards.claims;

import com.google.protobuf.Timestamp;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.links.LinkReader;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardLink;
import dev.boardwire.v1.CardLinks;
import dev.boardwire.v1.Obstacle;
import dev.boardwire.v1.ObstacleKind;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;

/**
 * Says what keeps one card from being claimed. {@link ReadyCards} holds the same rule as a query.
 */
final class Readiness {
  private Readiness() {}

  static List<Obstacle> obstaclesTo(ReadContext context, Card stored) {
    Card card =
        FailedAttempts.hasLapsed(context, stored)
            ? FailedAttempts.afterLapse(context, stored)
            : stored;
    List<Obstacle> obstacles = new ArrayList<>();
    if (card.getArchived()) {
      obstacles.add(obstacle(ObstacleKind.OBSTACLE_KIND_ARCHIVED, "It is archived").build());
    }
    if (card.hasClaim()) {
      addUntil(
          context,
          obstacles,
          ObstacleKind.OBSTACLE_KIND_CLAIMED,
          MemberManager.nameOf(context, card.getClaim().getHolderId()) + " holds it",
          card.getClaim().getExpireTime());
    }
    if (card.getBlocked()) {
      addBlockers(context, card, obstacles);
    }
    if (card.getStart().hasTime() || card.getStart().hasDate()) {
      Timestamp start =
          card.getStart().hasTime()
              ? card.getStart().getTime()
              : Times.toTimestamp(
                  LocalDate.parse(card.getStart().getDate())
                      .atStartOfDay(PreferenceManager.zoneOfWorkspace(context))
                      .toInstant());
      addUntil(
          context,
          obstacles,
          ObstacleKind.OBSTACLE_KIND_NOT_STARTED,
          "Its start has not come",
          start);
    }
    if (card.getExhausted()) {
      obstacles.add(
          obstacle(
                  ObstacleKind.OBSTACLE_KIND_EXHAUSTED,
                  "It has used up its attempts, and waits to be retried")
              .build());
    } else if (card.hasRetryTime()) {
      addUntil(
          context,
          obstacles,
          ObstacleKind.OBSTACLE_KIND_PAUSED,
          "It pauses after failed attempt " + card.getAttempts(),
          card.getRetryTime());
    }
    return obstacles;
  }

  private static void addBlockers(ReadContext context, Card card, List<Obstacle> obstacles) {
    CardLinks blockers = LinkReader.openBlockersOf(context, card);
    for (CardLink blocker : blockers.getLinksList()) {
      String board =
          blocker.getBoardId().equals(card.getBoardId())
              ? ""
              : " on "
                  + Texts.quote(context.get(BoardStores.BOARD, blocker.getBoardId()).getName());
      obstacles.add(
          obstacle(
                  ObstacleKind.OBSTACLE_KIND_BLOCKED,
                  "It waits for #%d %s%s"
                      .formatted(blocker.getNumber(), Texts.quote(blocker.getTitle()), board))
              .setBlockerId(blocker.getOtherCardId())
              .build());
    }
    if (blockers.getUnlistedCount() > 0) {
      obstacles.add(
          obstacle(
                  ObstacleKind.OBSTACLE_KIND_BLOCKED,
                  "It waits for %d more".formatted(blockers.getUnlistedCount()))
              .build());
    }
    if (blockers.getHiddenCount() > 0) {
      obstacles.add(
          obstacle(ObstacleKind.OBSTACLE_KIND_BLOCKED, "It waits for work that you cannot see")
              .build());
    }
  }

  private static void addUntil(
      ReadContext context,
      List<Obstacle> obstacles,
      ObstacleKind kind,
      String description,
      Timestamp end) {
    if (context.now().isBefore(Times.toInstant(end))) {
      obstacles.add(obstacle(kind, description).setEndTime(end).build());
    }
  }

  private static Obstacle.Builder obstacle(ObstacleKind kind, String description) {
    return Obstacle.newBuilder().setKind(kind).setDescription(description);
  }
}
