package dev.boardwire.acceptance.sessions;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;

import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.CardClient;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subjects;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Session;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/**
 * A board of refunds whose gate asks Ana, who is not on it, and a worker who brings cards there.
 */
abstract class ReviewFixture extends ReplyPageFixture {
  final Boardwire admin = server.client();
  final TestBoard board = server.newBoard("To do", "Review", "Approved");
  final TestMember worker = server.newMember(board, SCOPE_ROLE_EDITOR);
  final CardClient cards = worker.client().cards();

  @TempDir Path folder;

  @BeforeEach
  void setUpBoard() {
    admin
        .boards()
        .createField(
            board.id(), field("Amount", FIELD_TYPE_DECIMAL).setMaximum(FieldValues.of(500)));
    admin.boards().createField(board.id(), field("Method", FIELD_TYPE_SELECT, "Card", "Voucher"));
    admin.gates().set(gate().build());
  }

  Gate.Builder gate() {
    return GateClient.approval(
        board.laneId("Review"), board.laneId("Approved"), board.laneId("To do"), ana.id());
  }

  /** Returns a gate at which Ana and Ben must agree. */
  Gate.Builder gateOfTwo() {
    Gate.Builder gate = gate();
    gate.getTermsBuilder().addSubjects(Subjects.of(ben.id())).getQuorumBuilder().setCount(2);
    return gate;
  }

  Card draft(String description) {
    Card card = cards.create(board.laneId("To do"), "Refund order 1042");
    return cards.update(
        card.toBuilder()
            .setDescription(description)
            .putAllValues(FieldValues.ofAll(Map.of("amount", "120.5", "method", "Card")))
            .build(),
        "description",
        "values");
  }

  @CanIgnoreReturnValue
  Card submit(Card card) {
    return cards.move(card.getId(), board.laneId("Review"), Places.last()).getCard();
  }

  void setAmount(Card card, int amount) {
    cards.update(
        cards.get(card.getId()).toBuilder().putValues("amount", FieldValues.of(amount)).build(),
        "values");
  }

  String amountOf(Card card) {
    return FieldValues.toText(cards.get(card.getId()).getValuesMap().get("amount"));
  }

  Session sessionOf(Card card) {
    return admin.sessions().get(cards.get(card.getId()).getReview().getSessionId());
  }

  /** Returns the link to the last question in a member's inbox. */
  static String linkOf(TestMember member) {
    return Iterables.getLast(inboxOf(member)).getReplyUrl();
  }

  Path file(String name, String content) throws IOException {
    return Files.writeString(folder.resolve(name), content);
  }

  /** Returns a PNG that is 320 pixels wide. */
  Path picture(String name) throws IOException {
    BufferedImage image = new BufferedImage(320, 90, BufferedImage.TYPE_INT_RGB);
    IntStream.range(0, 320 * 90)
        .forEach(
            pixel -> image.setRGB(pixel % 320, pixel / 320, 0x204080 + pixel % 320 / 3 * 0x010101));
    ImageIO.write(image, "png", folder.resolve(name).toFile());
    return folder.resolve(name);
  }
}
