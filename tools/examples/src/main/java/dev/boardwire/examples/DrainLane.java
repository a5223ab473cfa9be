package dev.boardwire.examples;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Card;
import java.time.Duration;
import java.util.function.Consumer;

/**
 * Workers that share a lane: each claims a card, does its job and moves it on. If one dies, its
 * claim lapses and another does the job. Run any number of these, with the ids of two lanes.
 */
public final class DrainLane {
  private DrainLane() {}

  public static void main(String[] arguments) {
    try (Boardwire wire = Boardwire.fromEnvironment()) {
      work(
          wire,
          arguments[0],
          arguments[1],
          Duration.ofSeconds(90),
          card -> System.out.println("Doing #" + card.getNumber()));
    }
  }

  /** Works until no card has been ready for so long. */
  static void work(
      Boardwire wire, String queueId, String doneId, Duration idleTimeout, Consumer<Card> work) {
    wire.claims()
        .worker(queueId)
        .untilIdle(idleTimeout)
        .start(
            job -> {
              work.accept(job.card());
              job.finish(doneId);
            })
        .await();
  }
}
