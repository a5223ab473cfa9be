package dev.boardwire.acceptance.boards;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.Token;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A card that has moved has a history on two boards, and a purge blanks only what its actor may.
 */
class PurgeReachTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire admin = server.client();
  private final TestBoard shared = server.newBoard("Todo", "Review", "Done");
  private final TestMember editor = server.newMember(shared, SCOPE_ROLE_EDITOR);
  private final TestBoard own = TestBoard.create(editor.client(), "Mine", "In");
  private final String title = "Evidence " + UUID.randomUUID();
  private final Card card = shared.addCard("Todo", title);

  private void takeAway() {
    editor.client().cards().move(card.getId(), own.laneId("In"), Places.last());
  }

  private void purge(Boardwire as, String id) {
    as.trash().purgeItem(id);
    server.awaitBackgroundWork();
  }

  private List<String> titlesAt(long revision) {
    return admin.history().load(shared.id(), revision).allCards().stream()
        .map(Card::getTitle)
        .toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"card", "board", "by waiting"})
  void editorCannotBlankTheHistoryOfTheBoardThatTheCardCameFrom(String way) {
    admin.snapshots().create(shared.id(), "Before");
    server.awaitBackgroundWork();
    long before = shared.revision();
    takeAway();

    if (way.equals("board")) {
      editor.client().boards().delete(own.id());
      purge(editor.client(), own.id());
    } else if (way.equals("card")) {
      editor.client().cards().delete(card.getId());
      purge(editor.client(), card.getId());
    } else {
      editor.client().cards().delete(card.getId());
      server.clock().advance(Duration.ofDays(31));
      server.awaitBackgroundWork();
    }

    assertThat(new StoredData(server).ask("select id from cards where id = ?::uuid", card.getId()))
        .isEmpty();
    assertThat(titlesAt(before)).containsExactly(title);
    assertThat(shared.changesAfter(0).toString()).contains(title);
    if (!way.equals("board")) {
      assertThat(own.changesAfter(0).toString()).doesNotContain(title);
    }
  }

  @Test
  void whatWasSparedStaysWholeAndGoesWithItsOwnBoard(@TempDir Path folder) throws IOException {
    admin.attachments().upload(card.getId(), Files.writeString(folder.resolve("proof.txt"), title));
    admin
        .gates()
        .set(
            GateClient.approval(
                    shared.laneId("Review"), shared.laneId("Done"), shared.laneId("Todo"), "me")
                .build());
    String sessionId =
        admin
            .cards()
            .move(card.getId(), shared.laneId("Review"), Places.last())
            .getCard()
            .getReview()
            .getSessionId();
    long before = shared.revision();
    takeAway();
    editor.client().cards().delete(card.getId());
    purge(editor.client(), card.getId());

    assertThat(admin.sessions().get(sessionId).getMessage()).contains(title);
    assertThat(titlesAt(before)).containsExactly(title);
    assertThat(new StoredData(server).tablesWith(title)).contains("file_chunks");

    admin.boards().delete(shared.id());
    purge(admin, shared.id());
    assertThat(new StoredData(server).tablesWith(title)).isEmpty();
  }

  @Test
  void adminOfBothBoardsBlanksBothUnlessTheirTokenIsForOne() {
    Card other = shared.addCard("Todo", "Other " + UUID.randomUUID());
    takeAway();
    admin.cards().move(other.getId(), own.laneId("In"), Places.last());
    Boardwire limited =
        server.connect(
            admin
                .tokens()
                .create(
                    CreateTokenRequest.newBuilder()
                        .setToken(Token.newBuilder().setName("One board").addBoardIds(own.id()))
                        .build())
                .getSecret());
    Stream.of(card, other).forEach(each -> editor.client().cards().delete(each.getId()));

    purge(admin, card.getId());
    purge(limited, other.getId());

    assertThat(new StoredData(server).tablesWith(title)).isEmpty();
    assertThat(shared.changesAfter(0).toString()).contains(other.getTitle());
  }
}
