package dev.boardwire.examples;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import java.io.PrintStream;

/** Creates a board, keeps a live copy of it, and moves a card. */
public final class FirstBoard {
  private FirstBoard() {}

  public static void main(String[] arguments) {
    try (Boardwire wire = Boardwire.fromEnvironment()) {
      run(wire, System.out);
    }
  }

  static void run(Boardwire wire, PrintStream out) {
    Board board = wire.boards().create("Launch");
    Lane todo = wire.lanes().create(board.getId(), "To do");
    Lane done = wire.lanes().create(board.getId(), "Done");
    Card venue = wire.cards().create(todo.getId(), "Book the venue");
    wire.cards().create(todo.getId(), "Print the badges");

    try (LiveBoard live = wire.boards().live(board.getId())) {
      long revision = wire.cards().move(venue.getId(), done.getId(), Places.first()).getRevision();
      BoardContent content = live.awaitRevision(revision);
      for (Lane lane : content.lanes()) {
        out.println(
            lane.getName()
                + ": "
                + content.cards(lane.getId()).stream().map(Card::getTitle).toList());
      }
    }
  }
}
