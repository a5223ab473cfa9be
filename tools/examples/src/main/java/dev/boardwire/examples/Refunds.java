package dev.boardwire.examples;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Keys;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.TableRecord;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/** Pays approved refunds, each once and with the approved amount, wherever this is killed. */
public final class Refunds {
  private Refunds() {}

  /**
   * Takes the ids of the lanes Check, Review, Approved, Paid and Follow up, and of the table
   * Payouts.
   */
  public static void main(String[] ids) {
    start(Boardwire.fromEnvironment(), List.of(ids));
  }

  /** Turns a request into a card, once however often it is sent. */
  static void submit(Boardwire wire, String checkId, TableRecord request) {
    Card.Builder card =
        Card.newBuilder()
            .setLaneId(checkId)
            .setTitle("Refund " + request.getValuesOrThrow("order").getText());
    wire.commit()
        .createCard(card.putValues("amount", request.getValuesOrThrow("amount")).build())
        .withId(Keys.idOf("refund", request.getId()))
        .unlessExists()
        .apply();
  }

  static void start(Boardwire wire, List<String> ids) {
    // A card that keeps failing here goes to the lane's failed lane, where a person is asked.
    wire.claims()
        .worker(ids.get(0))
        .start(
            job -> {
              if (amountOf(job.card()).signum() <= 0) {
                throw new IllegalArgumentException("The amount must be more than 0");
              }
              job.finish(ids.get(1));
            });
    // Only the gate puts a card in Approved, and its amount cannot change there.
    wire.claims()
        .worker(ids.get(2))
        .concurrency(8)
        .start(
            job ->
                job.finish(
                    ids.get(3),
                    commit ->
                        commit
                            .ifApproved(job.card())
                            .createRecord(
                                ids.get(5),
                                Map.of(
                                    "refund",
                                    job.card().getTitle(),
                                    "amount",
                                    amountOf(job.card())))
                            .createCard(
                                ids.get(4), "Write to the customer: " + job.card().getTitle())
                            .publish(
                                "refunds.paid", "{\"amount\": " + amountOf(job.card()) + "}")));
  }

  private static BigDecimal amountOf(Card card) {
    return new BigDecimal(card.getValuesOrThrow("amount").getDecimal());
  }
}
