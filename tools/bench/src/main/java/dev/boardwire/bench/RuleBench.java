package dev.boardwire.bench;

import dev.boardwire.client.Where;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Card moves on a board with rules that do not match, beside those on a board with none. */
final class RuleBench {
  private static final int RULES = 50;

  private RuleBench() {}

  /**
   * Each move to another lane sets off ten of the rules, whose conditions then have to be judged.
   */
  static Row run(Product product, BigBoard plain, Movers plainMovers, Duration round)
      throws Exception {
    BigBoard ruled = new BigBoard(product, plain.cards());
    List<Lane> lanes = product.admin().lanes().list(ruled.id()).toList();
    for (int index = 0; index < RULES; index++) {
      Filter condition =
          List.of(
                  Where.choice("priority").is("urgent"),
                  Where.text("title").contains("refund " + index),
                  Where.reference("labels").is("Label " + index))
              .get(index % 3);
      product
          .admin()
          .rules()
          .create(
              Rule.newBuilder()
                  .setBoardId(ruled.id())
                  .setName("Rule " + index)
                  .setTrigger(
                      RuleTrigger.newBuilder()
                          .setEnteringLaneId(lanes.get(index % lanes.size()).getId()))
                  .setCondition(condition)
                  .addActions(RuleAction.newBuilder().setArchive(true))
                  .build());
    }
    try (Movers movers =
        new Movers(product, ruled, Stream.generate(product::connect).limit(Movers.CLIENTS))) {
      movers.move(Movers.CLIENTS, round);
      return Row.measure(
          "The same, on a board with 50 rules that do not match",
          Row.Figure.RATE,
          0.8,
          () -> movers.move(Movers.CLIENTS, round),
          () -> plainMovers.move(Movers.CLIENTS, round));
    }
  }
}
