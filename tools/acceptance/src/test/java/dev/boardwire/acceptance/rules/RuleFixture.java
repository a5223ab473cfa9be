package dev.boardwire.acceptance.rules;

import static dev.boardwire.client.TableClient.field;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.CardClient;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.AutomationFailure;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What tests of rules and schedules start with: a board, and an editor of it. Messages are written
 * as text, with {@code $Name} for an id.
 */
abstract class RuleFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  final Boardwire admin = server.client();
  final TestBoard board = server.newBoard("Todo", "Doing", "Review", "Approved", "Done");
  final TestMember editor = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
  final CardClient cards = editor.client().cards();
  final Map<String, String> ids = new HashMap<>(Map.of("Board", board.id(), "Editor", editor.id()));
  private int rules;

  @BeforeEach
  void setUpBoard() {
    board.content().lanes().forEach(lane -> ids.put(lane.getName(), lane.getId()));
    ids.put("Hot", admin.labels().create(board.id(), "Hot", "").getId());
    admin.boards().createField(board.id(), field("Amount", FieldType.FIELD_TYPE_INTEGER));
    admin
        .lanes()
        .update(
            board.lane("Done").toBuilder().setCategory(LaneCategory.LANE_CATEGORY_DONE).build(),
            "category");
  }

  /** Or its schedules would go on making cards as other tests move the clock. */
  @AfterEach
  void deleteBoard() {
    admin.boards().delete(board.id());
  }

  <B extends Message.Builder> B parse(B builder, String text) {
    try {
      TextFormat.merge(
          Pattern.compile("\\$(\\w+)")
              .matcher(text)
              .replaceAll(name -> "'" + ids.get(name.group(1)) + "'"),
          builder);
      return builder;
    } catch (TextFormat.ParseException exception) {
      throw new IllegalArgumentException(text, exception);
    }
  }

  Rule draft(String trigger, String... actions) {
    Rule.Builder rule =
        Rule.newBuilder()
            .setName("Rule " + ++rules)
            .setBoardId(board.id())
            .setTrigger(parse(RuleTrigger.newBuilder(), trigger));
    Stream.of(actions).forEach(action -> rule.addActions(parse(RuleAction.newBuilder(), action)));
    return rule.build();
  }

  @CanIgnoreReturnValue
  Rule rule(String trigger, String... actions) {
    return admin.rules().create(draft(trigger, actions));
  }

  @CanIgnoreReturnValue
  Rule ruleIf(String trigger, Filter condition, String... actions) {
    return admin
        .rules()
        .create(draft(trigger, actions).toBuilder().setCondition(condition).build());
  }

  @CanIgnoreReturnValue
  Rule tableRule(String trigger, String... actions) {
    return admin
        .rules()
        .create(
            draft(trigger, actions).toBuilder()
                .clearBoardId()
                .setTableId(ids.get("Table"))
                .build());
  }

  @CanIgnoreReturnValue
  String newTable(FieldDefinition.Builder... fields) {
    ids.put("Table", admin.tables().create("Table " + UUID.randomUUID(), fields).getId());
    return ids.get("Table");
  }

  @CanIgnoreReturnValue
  Card add(String title) {
    return cards.create(ids.get("Todo"), title);
  }

  @CanIgnoreReturnValue
  Card move(Card card, String lane) {
    return cards.move(card.getId(), ids.get(lane), Places.last()).getCard();
  }

  @CanIgnoreReturnValue
  Card edit(Card card, String values, String... fields) {
    return cards.update(
        parse(Card.newBuilder().setId(card.getId()).setVersion(fresh(card).getVersion()), values)
            .build(),
        fields);
  }

  Card fresh(Card card) {
    return admin.cards().get(card.getId());
  }

  String laneOf(Card card) {
    return admin.lanes().get(fresh(card).getLaneId()).getName();
  }

  List<String> commentsOn(Card card) {
    return admin.comments().list(card.getId()).stream().map(Comment::getText).toList();
  }

  AutomationFailure failureOf(Rule rule) {
    return admin.rules().get(rule.getId()).getLastFailure();
  }

  void limit(String lane, int most) {
    admin
        .lanes()
        .update(
            board.lane(lane).toBuilder().setWipLimit(most).setWipEnforced(most > 0).build(),
            "wip_limit",
            "wip_enforced");
  }

  Gate.Builder gate(String... reviewers) {
    return GateClient.approval(ids.get("Review"), ids.get("Approved"), ids.get("Todo"), reviewers);
  }

  static void pass(Duration time) {
    server.awaitBackgroundWork();
    server.clock().advance(time);
    server.awaitBackgroundWork();
  }

  static List<String> noticesOf(TestMember member) {
    server.awaitBackgroundWork();
    return member.client().inbox().listItems().stream()
        .map(InboxItem::getSession)
        .filter(session -> session.getIsNotice() && !session.getIsReminder())
        .map(Session::getMessage)
        .toList();
  }
}
