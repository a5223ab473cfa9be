package dev.boardwire.acceptance.rules;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import com.google.common.collect.Maps;
import dev.boardwire.client.Commit;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.AutomationFailure;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.InspectInstallationRequest;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Priority;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Severity;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TestRuleResponse;
import dev.boardwire.v1.UpdateCheckItemRequest;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What rules do, in the change that sets them off. */
class RulesTest extends RuleFixture {
  @Test
  void ruleActsInTheWritesRevisionWhoseResponseShowsItAndItsEventsNameIt() {
    Rule rule =
        ruleIf(
            "entering_lane_id: $Doing",
            Where.number("values.amount").atLeast(100),
            "add_label_id: $Hot",
            "add_assignee: '{{actor}}'",
            "move_to_lane_id: $Review");
    Card small = edit(add("Small"), "values {key: 'amount' value {integer: 99}}", "values");
    Card large = edit(add("Large"), "values {key: 'amount' value {integer: 100}}", "values");
    assertThat(move(small, "Doing").getLaneId()).isEqualTo(ids.get("Doing"));
    long before = board.revision();
    Card moved = move(large, "Doing");
    assertThat(moved).isEqualTo(fresh(large));
    assertThat(moved.getLaneId()).isEqualTo(ids.get("Review"));
    assertThat(moved.getLabelIdsList()).containsExactly(ids.get("Hot"));
    assertThat(moved.getAssigneeIdsList()).containsExactly(editor.id());
    assertThat(board.changesAfter(before))
        .singleElement()
        .satisfies(
            change -> {
              assertThat(change.getActorId()).isEqualTo(editor.id());
              assertThat(change.getEventsList())
                  .filteredOn(event -> event.getResource().hasCard())
                  .extracting(Event::getRuleId)
                  .containsExactly("", rule.getId(), rule.getId(), rule.getId());
            });
  }

  @Test
  void eachTriggerFiresForItsOwnEventAndRulesRunInOrder() {
    rule("entering_lane_id: $Todo", "comment: 'entered'");
    Rule created = rule("created: true", "comment: 'created'");
    rule("leaving_lane_id: $Todo", "comment: 'left'");
    rule("changed_field: 'values.amount'", "comment: 'amount {{amount}}'");
    rule("changed_field: 'title'", "comment: 'title'");
    admin.rules().update(created.toBuilder().setPosition(1).build(), "position");
    Card card = add("Card");
    move(card, "Todo");
    edit(card, "values {key: 'amount' value {integer: 5}}", "values");
    edit(card, "description: 'Other'", "description");
    move(card, "Doing");
    assertThat(commentsOn(card)).containsExactly("created", "entered", "amount 5", "left");
    assertThat(admin.rules().list(board.id()))
        .extracting(Rule::getPosition)
        .containsExactly(1, 2, 3, 4, 5);
  }

  @Test
  void statesFireOnceWhenTheyAreReached() {
    rule("unblocked: true", "comment: 'unblocked'");
    rule("children_done: true", "comment: 'children'");
    rule("checklists_done: true", "comment: 'ticked'");
    Card parent = add("Parent");
    List<Card> children = List.of(add("One"), add("Two"));
    children.forEach(
        child -> admin.links().link(child.getId(), LinkType.LINK_TYPE_CHILD_OF, parent.getId()));
    Card blocker = add("Blocker");
    admin.links().link(blocker.getId(), LinkType.LINK_TYPE_BLOCKS, parent.getId());
    CheckItem item =
        admin
            .checklists()
            .createCheckItem(admin.checklists().create(parent.getId(), "List").getId(), "Item");
    move(children.get(0), "Done");
    assertThat(commentsOn(parent)).isEmpty();
    move(children.get(1), "Done");
    cards.delete(children.get(0).getId());
    move(blocker, "Done");
    admin
        .checklists()
        .updateCheckItem(
            UpdateCheckItemRequest.newBuilder()
                .setCheckItem(item.toBuilder().setDone(true))
                .setUpdateMask(Masks.of("done"))
                .build());
    assertThat(commentsOn(parent)).containsExactly("children", "unblocked", "ticked");
  }

  @Test
  void valuesStayTextInTitlesMarkdownListsAndJson() {
    String topic = "rules." + board.id();
    admin.boards().createField(board.id(), field("Seen", FieldType.FIELD_TYPE_DATETIME));
    String tableId =
        newTable(
            field("Name", FieldType.FIELD_TYPE_TEXT),
            field("Day", FieldType.FIELD_TYPE_DATE),
            field("Who", FieldType.FIELD_TYPE_PERSON));
    rule(
        "entering_lane_id: $Doing",
        "set {values {key: 'seen' value {text: 'now+2h'}} values {key: 'due' value {text: 'today+3d'}} values {key: 'priority' value {text: 'High'}}}",
        "comment: 'About {{title}}'",
        "create_record {table_id: $Table values {key: 'name' value {text: '{{title}}'}} values {key: 'day' value {text: 'now'}} values {key: 'who' value {text: '{{actor}}'}}}",
        "publish {topic: '" + topic + "' json: '{\"of\": [\"{{title}}\"], \"n\": 1}'}");
    String title = "\", \"x\": \"{{number}} [a](b) $1";
    Instant now = server.clock().instant();
    Card card = move(add(title), "Doing");
    LocalDate today = LocalDate.ofInstant(now, ZoneOffset.UTC);
    assertThat((Instant) FieldValues.toJava(card.getValuesOrThrow("seen")))
        .isCloseTo(now.plus(Duration.ofHours(2)), within(1, ChronoUnit.MINUTES));
    assertThat(card.getDue().getDate()).isEqualTo(today.plusDays(3).toString());
    assertThat(card.getPriority()).isEqualTo(Priority.PRIORITY_HIGH);
    assertThat(commentsOn(card)).containsExactly("About \", \"x\": \"{{number}} \\[a\\]\\(b\\) $1");
    assertThat(
            Maps.transformValues(
                admin.records().list(tableId).toList().get(0).getValuesMap(), FieldValues::toText))
        .isEqualTo(Map.of("name", title, "day", today.toString(), "who", editor.id()));
    server.awaitBackgroundWork();
    assertThat(admin.messages().list(MessageFilter.newBuilder().addTopics(topic).build()))
        .extracting(StoredMessage::getJson)
        .containsExactly(
            "{\"topic\":\""
                + topic
                + "\",\"data\":{\"of\":[\""
                + title.replace("\"", "\\\"")
                + "\"],\"n\":1}}");
  }

  @Test
  void recordsBecomeCardsAndTheirResponsesShowWhatRulesSet() {
    String tableId =
        newTable(
            field("Name", FieldType.FIELD_TYPE_TEXT),
            field("State", FieldType.FIELD_TYPE_TEXT),
            field("Closed", FieldType.FIELD_TYPE_DATETIME),
            field("Echo", FieldType.FIELD_TYPE_TEXT));
    admin
        .recordBoards()
        .set(
            parse(
                    RecordBoard.newBuilder(),
                    "id: $Board property: 'state' tables {table_id: $Table} lanes {lane_id: $Todo} lanes {lane_id: $Done rules {table_id: $Table condition {field: 'closed' operator: FILTER_OPERATOR_IS_NOT_NULL} assignments {key: 'closed' value {text: 'now'}} assignments {key: 'state' value {text: 'done'}}}}")
                .build());
    tableRule(
        "created: true",
        "add_to_board_id: $Board",
        "create_card {lane_id: $Doing title: 'Call {{name}}' checklists {name: 'Steps' items: 'Greet {{name}}'}}");
    Rule echo = tableRule("changed: true", "set {values {key: 'echo' value {text: '{{name}}!'}}}");
    TableRecord record = admin.records().create(tableId, Map.of("name", "Ana"));
    assertThat(board.titlesIn("Todo")).containsExactly("Ana");
    assertThat(board.content().cards(ids.get("Doing")))
        .extracting(Card::getTitle, card -> card.getBadges().getCheckItems())
        .containsExactly(tuple("Call Ana", 1));
    assertThat(
            admin
                .records()
                .update(tableId, record.getId(), Map.of("name", "Bo"))
                .getValuesOrThrow("echo")
                .getText())
        .isEqualTo("Bo!");
    assertThat(failureOf(echo).getCount()).isZero();
    move(board.content().cards(ids.get("Todo")).get(0), "Done");
    assertThat(
            (Instant)
                FieldValues.toJava(
                    admin.records().list(tableId).toList().get(0).getValuesOrThrow("closed")))
        .isCloseTo(server.clock().instant(), within(1, ChronoUnit.MINUTES));
  }

  @Test
  void ruleAsksAndTellsOnlyThoseWhoMaySeeTheBoard() {
    TestMember outsider = server.newMember(WorkspaceRole.WORKSPACE_ROLE_MEMBER);
    rule(
        "entering_lane_id: $Doing",
        "notify {to: '{{assignees}}' message: '{{title}} has begun'}",
        "ask {to: $Editor message: 'Is {{title}} urgent?' choices: ['yes', 'no']}");
    Card card = add("Roof");
    admin
        .cards()
        .update(
            card.toBuilder().addAssigneeIds(editor.id()).addAssigneeIds(outsider.id()).build(),
            "assignee_ids");
    move(card, "Doing");
    assertThat(noticesOf(editor)).containsExactly("Roof has begun");
    assertThat(noticesOf(outsider)).isEmpty();
    assertThat(editor.client().inbox().listItems())
        .extracting(item -> item.getSession().getMessage(), item -> item.getSession().getCardId())
        .contains(tuple("Is Roof urgent?", card.getId()));
  }

  @Test
  void ruleThatCannotActIsUndoneAloneAndItsOwnerIsToldOnce() {
    TestMember owner = server.newMember(board, ScopeRole.SCOPE_ROLE_ADMIN);
    limit("Review", 1);
    board.addCard("Review", "Full");
    Rule failing =
        owner
            .client()
            .rules()
            .create(
                draft(
                    "entering_lane_id: $Doing", "add_label_id: $Hot", "move_to_lane_id: $Review"));
    rule("entering_lane_id: $Doing", "comment: 'Next'");
    Card card = move(add("Card"), "Doing");
    assertThat(card.getLaneId()).isEqualTo(ids.get("Doing"));
    assertThat(card.getLabelIdsList()).isEmpty();
    assertThat(commentsOn(card)).containsExactly("Next");
    assertThat(noticesOf(owner))
        .singleElement()
        .asString()
        .contains(failing.getName(), "#" + card.getNumber(), "its limit is 1");
    move(add("Another"), "Doing");
    assertThat(noticesOf(owner)).hasSize(1);
    assertThat(failureOf(failing))
        .extracting(AutomationFailure::getReason, AutomationFailure::getCount)
        .containsExactly(ERROR_REASON_LANE_FULL, 2);
    assertThat(editor.client().rules().get(failing.getId()).getLastFailure().getMessage())
        .isEmpty();
    assertThat(
            admin
                .installation()
                .inspect(InspectInstallationRequest.getDefaultInstance())
                .getFindingsList())
        .anyMatch(
            finding ->
                finding.getSeverity() == Severity.SEVERITY_WARNING
                    && finding.getDetail().contains(failing.getName()));
  }

  @Test
  void ruleHasItsOwnersRightsAsTheyAreThen() {
    TestMember owner = server.newMember(board, ScopeRole.SCOPE_ROLE_ADMIN);
    String tableId = newTable(field("Name", FieldType.FIELD_TYPE_TEXT));
    Rule draft =
        draft(
            "created: true",
            "create_record {table_id: $Table values {key: 'name' value {text: '{{title}}'}}}");
    assertRefused(ERROR_REASON_NOT_FOUND, () -> owner.client().rules().create(draft));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> owner.client().rules().create(draft("created: true", "publish {topic: 'money'}")));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> editor.client().rules().create(draft("created: true", "archive: true")));
    admin.tables().setMember(tableId, owner.id(), ScopeRole.SCOPE_ROLE_EDITOR);
    Rule rule = owner.client().rules().create(draft);
    add("Allowed");
    admin.tables().setMember(tableId, owner.id(), ScopeRole.SCOPE_ROLE_VIEWER);
    board.addCard("Todo", "Refused");
    assertThat(admin.records().list(tableId))
        .extracting(TableRecord::getCreatorId)
        .containsExactly(owner.id());
    assertThat(failureOf(rule).getReason()).isEqualTo(ERROR_REASON_PERMISSION_DENIED);
    admin
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(Member.newBuilder().setId(owner.id()).setDeactivated(true))
                .setUpdateMask(Masks.of("deactivated"))
                .build());
    add("Ownerless");
    assertThat(failureOf(rule).getMessage()).contains("deactivated");
    admin.rules().update(rule, "disabled");
    add("Taken over");
    assertThat(admin.records().list(tableId)).hasSize(2);
    assertThat(failureOf(rule).getCount()).isZero();
  }

  @Test
  void ruleNeverPassesAGateNorBorrowsAnOverrideAndBarsWhoeverSetItOff() {
    TestMember reviewer = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    Gate.Builder gate = gate(editor.id(), reviewer.id());
    gate.getTermsBuilder().getQuorumBuilder().setBarsAsker(true);
    admin.gates().set(gate.build());
    Rule past = rule("entering_lane_id: $Review", "move_to_lane_id: $Done");
    Rule edit =
        rule("entering_lane_id: $Approved", "set {values {key: 'amount' value {integer: 1000}}}");
    Rule into = rule("entering_lane_id: $Doing", "move_to_lane_id: $Approved");
    rule("entering_lane_id: $Doing", "move_to_lane_id: $Review");
    Card card = move(add("Card"), "Doing");
    assertThat(laneOf(card)).isEqualTo("Review");
    assertThat(failureOf(into).getReason()).isEqualTo(ERROR_REASON_LANE_PROTECTED);
    assertThat(failureOf(past).getMessage()).contains("waits for a decision");
    assertThat(admin.sessions().get(card.getReview().getSessionId()).getSubjectIdsList())
        .containsExactly(reviewer.id());
    reviewer.answer("approve");
    Card forced =
        admin
            .cards()
            .move(
                MoveCardRequest.newBuilder()
                    .setCardId(add("Forced").getId())
                    .setLaneId(ids.get("Approved"))
                    .setOverrideReason("By phone")
                    .build())
            .getCard();
    assertThat(List.of(fresh(card), forced))
        .allMatch(
            each -> each.getLaneId().equals(ids.get("Approved")) && each.getValuesCount() == 0);
    assertThat(failureOf(edit).getCount()).isEqualTo(2);
  }

  @Test
  void loopsAndLongChainsStopWithARecordThatNamesTheirRules() {
    Rule there = rule("entering_lane_id: $Doing", "move_to_lane_id: $Review");
    Rule back = rule("entering_lane_id: $Review", "move_to_lane_id: $Doing");
    Rule breeding =
        rule("entering_lane_id: $Approved", "create_card {lane_id: $Approved title: 'More'}");
    assertThat(laneOf(move(add("Card"), "Doing"))).isEqualTo("Doing");
    assertThat(failureOf(there).getReason()).isEqualTo(ErrorReason.ERROR_REASON_RULE_LOOP);
    assertThat(failureOf(there).getMessage())
        .endsWith("\"%s\" → \"%s\" → \"%1$s\"".formatted(there.getName(), back.getName()));
    move(add("First"), "Approved");
    assertThat(board.titlesIn("Approved")).containsExactly("First", "More");
    assertThat(failureOf(breeding).getCount()).isEqualTo(1);
    Rule domino = rule("unblocked: true", "move_to_lane_id: $Done");
    List<Card> chain = IntStream.range(0, 19).mapToObj(index -> add("Link")).toList();
    IntStream.range(1, 19)
        .forEach(
            index ->
                admin
                    .links()
                    .link(
                        chain.get(index - 1).getId(),
                        LinkType.LINK_TYPE_BLOCKS,
                        chain.get(index).getId()));
    move(chain.get(0), "Done");
    assertThat(board.titlesIn("Done")).hasSize(17);
    assertThat(failureOf(domino).getMessage()).contains("16 deep");
  }

  @Test
  void undoTakesBackWhatRulesDidAndNothingThatRestoresSetsOneOff() {
    Card card = add("Card");
    Card blocker = add("Blocker");
    admin.links().link(blocker.getId(), LinkType.LINK_TYPE_BLOCKS, card.getId());
    rule(
        "entering_lane_id: $Doing",
        "add_label_id: $Hot",
        "comment: 'Begun'",
        "create_card {lane_id: $Review title: 'Check'}");
    rule("entering_lane_id: $Todo", "archive: true");
    long before = board.revision();
    move(card, "Doing");
    editor.client().history().undo(board.id());
    assertThat(board.titlesIn("Todo")).containsExactly("Card", "Blocker");
    assertThat(fresh(card).getLabelIdsList()).isEmpty();
    assertThat(commentsOn(card)).isEmpty();
    assertThat(board.titlesIn("Review")).isEmpty();
    editor.client().history().redo(board.id());
    assertThat(commentsOn(card)).containsExactly("Begun");
    assertThat(board.titlesIn("Review")).containsExactly("Check");
    admin.history().restoreBoard(board.id(), before);
    cards.delete(blocker.getId());
    admin.trash().restoreItem(blocker.getId());
    assertThat(board.titlesIn("Todo")).containsExactly("Card", "Blocker");
    assertThat(admin.boards().load(admin.transfer().copyBoard(board.id()).getBoardId()).allCards())
        .hasSize(2)
        .noneMatch(Card::getArchived);
    rule("entering_lane_id: $Done", "publish {topic: 'rules.done'}");
    move(card, "Done");
    assertRefused(
        ErrorReason.ERROR_REASON_IRREVERSIBLE, () -> editor.client().history().undo(board.id()));
  }

  @Test
  void testSaysWhatWouldHappenOrWhyNotAndStoresNothing() {
    Rule rule =
        ruleIf(
            "entering_lane_id: $Doing",
            Where.all(Where.text("title").contains("refund"), Where.flag("archived").is(false)),
            "move_to_lane_id: $Review",
            "publish {topic: 'rules.never'}");
    Card fitting = add("A refund");
    Card other = add("Other");
    server.awaitBackgroundWork();
    long before = board.revision();
    TestRuleResponse result = admin.rules().test(rule.getId(), fitting.getId());
    assertThat(result.getFires()).isTrue();
    assertThat(result.getEventsList())
        .extracting(event -> event.getResource().getCard().getLaneId())
        .containsExactly(ids.get("Review"));
    assertThat(result.getMessagesList()).singleElement().asString().contains(fitting.getId());
    assertThat(admin.rules().test(rule.getId(), other.getId()).getReason())
        .endsWith("condition on title");
    server.awaitBackgroundWork();
    assertThat(board.revision()).isEqualTo(before);
    assertThat(admin.messages().list(MessageFilter.newBuilder().addTopics("rules.never").build()))
        .isEmpty();
    limit("Review", 1);
    move(other, "Review");
    assertThat(admin.rules().test(rule.getId(), fitting.getId()).getReason())
        .contains("would fail", "limit is 1");
    assertThat(failureOf(rule).getCount()).isZero();
  }

  @Test
  void ruleThatCouldNeverWorkIsRefusedByName() {
    Map<String, Rule> faults =
        Map.of(
            "colour",
            draft("created: true", "archive: true").toBuilder()
                .setCondition(Where.text("colour").is("red"))
                .build(),
            "weight",
            draft("changed_field: 'weight'", "archive: true"),
            "height",
            draft("created: true", "set {values {key: 'height' value {text: '1'}}}"),
            "titel",
            draft("created: true", "comment: '{{titel}}'"),
            "a lot",
            draft("created: true", "set {values {key: 'amount' value {text: 'a lot'}}}"),
            "nobody",
            draft("created: true", "add_assignee: '@nobody'"),
            "json",
            draft("created: true", "publish {topic: 't' json: '{\"a\": {{title}}}'}"),
            "duration",
            draft("in_lane {lane_id: $Todo}", "archive: true"),
            "actions",
            draft("created: true"),
            "record board",
            draft("created: true", "add_to_board_id: $Board"));
    faults.forEach(
        (word, rule) ->
            assertThat(
                    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> admin.rules().create(rule)))
                .hasMessageContaining(word));
    assertThat(admin.rules().list(board.id())).isEmpty();
  }

  @Test
  void timedRulesFireOnceForEachCardOnAnyNodeAndAfterDowntime() {
    LocalDate today = LocalDate.ofInstant(server.clock().instant(), ZoneOffset.UTC);
    Function<Integer, Card> dueIn =
        days -> edit(add("Due"), "due {date: '" + today.plusDays(days) + "'}", "due");
    Card earlier = move(dueIn.apply(3), "Doing");
    Card past = dueIn.apply(-5);
    rule("due {seconds: -86400}", "comment: 'soon'");
    rule("in_lane {lane_id: $Doing duration {seconds: 3600}}", "comment: 'stale'");
    server.addNode();
    Card later = dueIn.apply(3);
    Card finished = move(dueIn.apply(3), "Done");
    Card postponed = edit(dueIn.apply(3), "due {date: '" + today.plusDays(90) + "'}", "due");
    Card returned = move(add("Returned"), "Doing");
    pass(Duration.ofMinutes(40));
    move(move(returned, "Todo"), "Doing");
    pass(Duration.ofMinutes(40));
    assertThat(commentsOn(earlier)).containsExactly("stale");
    assertThat(commentsOn(returned)).isEmpty();
    pass(Duration.ofDays(20));
    pass(Duration.ofDays(1));
    assertThat(commentsOn(earlier)).containsExactly("stale", "soon");
    assertThat(commentsOn(later)).containsExactly("soon");
    assertThat(commentsOn(returned)).containsExactly("stale");
    assertThat(List.of(past, finished, postponed)).allMatch(card -> commentsOn(card).isEmpty());
  }

  @Test
  void timedRuleThatStartsItsOwnTimerDoesNotSpin() {
    rule(
        "due {}",
        "comment: 'due'",
        "set {values {key: 'due' value {text: 'today-9d'}}}",
        "set {values {key: 'due' value {text: 'today-8d'}}}");
    Card card = edit(add("Card"), "due {date: '2001-01-01'}", "due");
    server.awaitBackgroundWork();
    assertThat(commentsOn(card)).hasSize(1);
  }

  @Test
  void purgedBoardLeavesNoRuleInTheLog() {
    TestBoard doomed = server.newBoard("Lane");
    long before = board.revision();
    admin
        .rules()
        .create(
            draft("created: true", "comment: 'A secret'").toBuilder()
                .setBoardId(doomed.id())
                .build());
    admin.boards().delete(doomed.id());
    admin.trash().purgeItem(doomed.id());
    server.awaitBackgroundWork();
    assertThat(Recorder.replay(admin, WatchRequest.newBuilder().setAfterRevision(before).build()))
        .anyMatch(change -> change.getEvents(0).getResource().hasRule())
        .noneMatch(change -> change.toString().contains("A secret"));
  }

  @Test
  void claimLeavesOutACardThatARuleHasTakenAway() {
    ruleIf("entering_lane_id: $Doing", Where.text("title").is("Odd"), "move_to_lane_id: $Review");
    add("Odd");
    add("Plain");
    assertThat(
            admin
                .claims()
                .cards(
                    parse(
                            ClaimCardsRequest.newBuilder(),
                            "lane_id: $Todo working_lane_id: $Doing max_cards: 2")
                        .build())
                .getCardsList())
        .extracting(Card::getTitle)
        .containsExactly("Plain");
    assertThat(board.titlesIn("Review")).containsExactly("Odd");
  }

  @Test
  void timedRuleWhoseCardsMultiplyStops() {
    Rule rule =
        rule(
            "in_lane {lane_id: $Doing duration {seconds: 1}}",
            Collections.nCopies(15, "create_card {lane_id: $Doing title: 'More'}")
                .toArray(String[]::new));
    move(add("First"), "Doing");
    IntStream.range(0, 4).forEach(round -> pass(Duration.ofMinutes(2)));
    assertThat(board.lane("Doing").getCardCount()).isEqualTo(1 + 15 + 225);
    assertThat(failureOf(rule).getReason()).isEqualTo(ErrorReason.ERROR_REASON_RULE_LOOP);
  }

  @Test
  void timedRuleBarsTheCardsAuthorAndCannotArchiveItWhileItWaits() {
    TestMember reviewer = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    Gate.Builder gate = gate(editor.id(), reviewer.id());
    gate.getTermsBuilder().getQuorumBuilder().setBarsAsker(true);
    admin.gates().set(gate.build());
    rule("in_lane {lane_id: $Todo duration {seconds: 60}}", "move_to_lane_id: $Review");
    Rule archiving = rule("entering_lane_id: $Review", "archive: true");
    Card card = add("Own");
    pass(Duration.ofMinutes(2));
    assertThat(admin.sessions().get(fresh(card).getReview().getSessionId()).getSubjectIdsList())
        .containsExactly(reviewer.id());
    assertThat(failureOf(archiving).getMessage()).contains("waits for a decision");
  }

  @Test
  void cardThatAGateLetsInAfterAnUndoSetsRulesOff() {
    Card blocking = add("Blocking");
    limit("Approved", 1);
    admin.gates().set(gate(editor.id()).clearProtectedLaneIds().build());
    Card waiting = board.addCard("Review", "Waiting");
    admin.cards().move(blocking.getId(), ids.get("Approved"), Places.last());
    editor.answer("approve");
    rule("entering_lane_id: $Approved", "comment: 'In'");
    admin.history().undo(board.id());
    assertThat(commentsOn(waiting)).containsExactly("In");
  }

  @Test
  void rulesLeaveRoomForTheRestOfALargeCommit() {
    Rule rule = rule("entering_lane_id: $Doing", "add_label_id: $Hot", "add_assignee: $Editor");
    Commit commit = admin.commit();
    IntStream.range(0, 12)
        .forEach(
            index ->
                commit.moveCard(
                    edit(add("Large"), "description: '" + "x".repeat(100_000) + "'", "description")
                        .getId(),
                    ids.get("Doing")));
    commit.apply();
    assertThat(board.titlesIn("Doing")).hasSize(12);
    assertThat(failureOf(rule).getMessage()).contains("1.5 MiB");
  }
}
