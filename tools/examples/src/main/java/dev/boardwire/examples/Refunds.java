package dev.boardwire.examples;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Listing;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Table;
import java.math.BigDecimal;
import java.util.Map;
import java.util.function.Function;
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
    String boardId = idOf("Refunds", wire.boards().list(), Board::getName, Board::getId);
    String payoutsId = idOf("Payouts", wire.tables().list(), Table::getName, Table::getId);
    UnaryOperator<String> lane =
        name -> idOf(name, wire.lanes().list(boardId), Lane::getName, Lane::getId);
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

  private static <T> String idOf(
      String name, Listing<T> all, Function<T, String> nameOf, Function<T, String> id) {
    return all.stream()
        .filter(each -> nameOf.apply(each).equals(name))
        .map(id)
        .findAny()
        .orElseThrow(
            () -> new IllegalStateException("There is no " + name + ". Apply the pack first"));
  }

  private static BigDecimal amountOf(Card card) {
    return new BigDecimal(card.getValuesOrThrow("amount").getDecimal());
  }
}
