package dev.boardwire.acceptance.limits;

import dev.boardwire.client.Boardwire;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;

/** Each test fills a workspace of its own. */
abstract class WorkspaceFixture {
  final TestServer server;
  final TestMember owner;
  final Boardwire admin;
  final TestBoard board;

  WorkspaceFixture(TestServer server) {
    this.server = server;
    owner = server.newWorkspace();
    admin = owner.client();
    board = TestBoard.create(admin, "Board", "Todo");
  }

  Card.Builder card() {
    return Card.newBuilder().setLaneId(board.laneId("Todo")).setTitle("Card");
  }
}
