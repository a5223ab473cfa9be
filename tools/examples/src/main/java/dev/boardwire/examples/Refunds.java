package dev.boardwire.examples;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Card;
import java.math.BigDecimal;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * The worker of the pack "refunds". It pays each refund once and with the approved amount, wherever
 * it is killed.
 */
public final class Refunds {
  private Refunds() {}

  public static void main(String[] arguments) {
    start(Boardwire.fromEnvironment());
  }

  static void start(Boardwire wire) {
    String payoutsId = wire.find().table("Payouts").getId();
    UnaryOperator<String> lane = name -> wire.find().laneId("Refunds", name);
    String reviewId = lane.apply("Review");
    String paidId = lane.apply("Paid");
    String followUpId = lane.apply("Follow up");

    // A card that keeps failing here goes to the lane's failed lane, where a person is asked.
    wire.claims()
        .worker(lane.apply("Check"))
        .start(
            job -> {
              if (amountOf(job.card()).signum() <= 0) {
                throw new IllegalArgumentException("The amount must be more than 0");
              }
              job.finish(reviewId);
            });
    // Only the gate puts a card in Approved, and its amount cannot change there.
    wire.claims()
        .worker(lane.apply("Approved"))
        .concurrency(8)
        .start(
            job ->
                job.finish(
                    paidId,
                    commit ->
                        commit
                            .ifApproved(job.card())
                            .createRecord(
                                payoutsId,
                                Map.of(
                                    "refund",
                                    job.card().getTitle(),
                                    "amount",
                                    amountOf(job.card())))
                            .createCard(
                                followUpId, "Write to the customer: " + job.card().getTitle())
                            .publish(
                                "refunds.paid", "{\"amount\": " + amountOf(job.card()) + "}")));
  }

  private static BigDecimal amountOf(Card card) {
    return new BigDecimal(card.getValuesOrThrow("amount").getDecimal());
  }
}
