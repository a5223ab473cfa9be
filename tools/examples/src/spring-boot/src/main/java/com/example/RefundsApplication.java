package com.example;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.client.FieldValues;
import dev.boardwire.spring.BoardwireWorker;
import java.math.BigDecimal;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** Checks refunds, and pays each once with the amount that a person has approved. */
@SpringBootApplication
public class RefundsApplication {
  record Refund(BigDecimal amount) {}

  record Payout(String refund, BigDecimal amount) {}

  private final String payoutsId;
  private final String paidId;

  RefundsApplication(Boardwire wire) {
    payoutsId = wire.find().table("Payouts").getId();
    paidId = wire.find().laneId("Refunds", "Paid");
  }

  @BoardwireWorker(board = "Refunds", lane = "Check", then = "Review")
  void check(ClaimedCard job) {
    if (FieldValues.as(Refund.class, job.card()).amount().signum() <= 0) {
      throw new IllegalArgumentException("The amount must be more than 0");
    }
  }

  @BoardwireWorker(board = "Refunds", lane = "Approved", concurrency = 8)
  void pay(ClaimedCard job) {
    Refund approved = FieldValues.as(Refund.class, job.card());
    Payout payout = new Payout(job.card().getTitle(), approved.amount());
    job.finish(paidId, commit -> commit.ifApproved(job.card()).createRecord(payoutsId, payout));
  }

  public static void main(String[] arguments) {
    SpringApplication.run(RefundsApplication.class, arguments);
  }
}
