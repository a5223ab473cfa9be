package com.example;

import static org.awaitility.Awaitility.await;

import com.example.RefundsApplication.Payout;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.spring.BoardwireTest;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.WorkspaceRole;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

@BoardwireTest
class RefundsApplicationTest {
  @Test
  void approvedAmountIsPaid(@Autowired TestServer server, @Autowired Boardwire wire) {
    TestMember manager = server.newPerson("Manager", WorkspaceRole.WORKSPACE_ROLE_ADMIN);
    Card.Builder refund = Card.newBuilder().setLaneId(wire.find().laneId("Refunds", "Check"));
    refund.setTitle("Order 17").putValues("amount", FieldValues.of(100));
    wire.commit().createCard(refund.build()).apply();

    String question = manager.awaitQuestion().getSessionId();
    manager.client().sessions().answer(question, "approve", "", Map.of("amount", 80));

    var payouts = wire.grids().select(wire.find().table("Payouts").getId()).rows(Payout.class);
    await().until(payouts::toList, List.of(new Payout("Order 17", new BigDecimal(80)))::equals);
  }
}
