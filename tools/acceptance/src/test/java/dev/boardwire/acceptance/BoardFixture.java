package dev.boardwire.acceptance;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What tests of one board start with: a server, the board, and one card. */
public abstract class BoardFixture {
  @RegisterExtension protected static final TestServer server = new TestServer();

  protected final Boardwire admin = server.client();
  protected final TestBoard board = server.newBoard("Todo", "Doing", "Done");
  protected final Card card = board.addCard("Todo", "Book the venue");

  /** Saves one field of a card, whatever has happened to it. */
  @CanIgnoreReturnValue
  protected static Card edit(
      Boardwire client, Card card, String field, Consumer<Card.Builder> edit) {
    Card.Builder edited = client.cards().get(card.getId()).toBuilder();
    edit.accept(edited);
    return client.cards().update(edited.build(), field);
  }

  @CanIgnoreReturnValue
  protected long move(Card moved, String lane) {
    return admin.cards().move(moved.getId(), board.laneId(lane), Places.last()).getRevision();
  }

  protected static void assertInvalid(
      String field, String cause, org.junit.jupiter.api.function.Executable call) {
    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, call).fieldViolations())
        .hasEntrySatisfying(field, given -> assertThat(given).contains(cause));
  }
}
