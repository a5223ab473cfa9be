package dev.boardwire.acceptance.work;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.UpdateMemberRequest;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;

/**
 * What tests of commits, claims and links start with: a board with a done lane, and an editor of
 * it.
 */
abstract class WorkFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  final Boardwire admin = server.client();
  final TestBoard board = newBoard();
  final String queue = board.laneId("Queue");
  final String doing = board.laneId("Doing");
  final String done = board.laneId("Done");
  final TestMember editor = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
  final Boardwire wire = editor.client();

  static TestBoard newBoard() {
    TestBoard board = server.newBoard("Queue", "Doing", "Done", "Failed");
    server
        .client()
        .lanes()
        .update(
            board.lane("Done").toBuilder().setCategory(LaneCategory.LANE_CATEGORY_DONE).build(),
            "category");
    return board;
  }

  @CanIgnoreReturnValue
  Card add(String title) {
    return board.addCard("Queue", title);
  }

  Card fresh(Card card) {
    return admin.cards().get(card.getId());
  }

  void move(Card card, String laneId) {
    admin.cards().move(card.getId(), laneId, Places.last());
  }

  void edit(Card card, String field, Consumer<Card.Builder> edit) {
    Card.Builder edited = fresh(card).toBuilder();
    edit.accept(edited);
    admin.cards().update(edited.build(), field);
  }

  void editLane(String laneId, UnaryOperator<Lane.Builder> edit, String... fields) {
    admin.lanes().update(edit.apply(admin.lanes().get(laneId).toBuilder()).build(), fields);
  }

  void limit(String laneId, int cards) {
    editLane(
        laneId, lane -> lane.setWipLimit(cards).setWipEnforced(true), "wip_limit", "wip_enforced");
  }

  /** Creates a table with a unique "order" and an "amount", which the editor may write to. */
  String newPayouts() {
    String tableId =
        admin
            .tables()
            .create(
                "Payouts",
                field("Order", FieldType.FIELD_TYPE_TEXT).setUnique(true),
                field("Amount", FieldType.FIELD_TYPE_INTEGER))
            .getId();
    admin.tables().setMember(tableId, editor.id(), ScopeRole.SCOPE_ROLE_EDITOR);
    return tableId;
  }

  /** Returns a topic of this test's own, to which the editor may publish. */
  String newTopic() {
    String topic = "paid." + editor.id();
    admin
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(Member.newBuilder().setId(editor.id()).addPublishTopics(topic))
                .setUpdateMask(Masks.of("publish_topics"))
                .build());
    return topic;
  }

  List<StoredMessage> messagesOn(String topic) {
    server.awaitBackgroundWork();
    return admin.messages().list(MessageFilter.newBuilder().addTopics(topic).build()).toList();
  }

  /** Asserts that a call is refused with these words, and takes no revision. */
  void assertLeavesNothing(ErrorReason reason, String words, Executable call) {
    server.awaitBackgroundWork();
    long before = board.revision();
    assertThat(assertRefused(reason, call)).hasMessageContaining(words);
    assertThat(board.revision()).isEqualTo(before);
  }

  static String newId() {
    return UUID.randomUUID().toString();
  }
}
