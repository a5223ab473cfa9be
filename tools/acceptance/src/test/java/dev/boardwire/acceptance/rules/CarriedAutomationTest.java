package dev.boardwire.acceptance.rules;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subjects;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ReviewState;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.Schedule;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Gates, rules and schedules in copies, templates, files and packs. */
class CarriedAutomationTest extends RuleFixture {
  @TempDir Path folder;

  @BeforeEach
  void automate() {
    admin.gates().set(gate(editor.id()).build());
    ruleIf(
        "entering_lane_id: $Doing",
        Where.reference("lane").is(ids.get("Doing")),
        "add_label_id: $Hot",
        "move_to_lane_id: $Review");
    rule("created: true", "add_assignee: $Editor");
    rule("entering_lane_id: $Done", "publish {topic: 'done'}");
    admin
        .schedules()
        .create(
            parse(
                    Schedule.newBuilder(),
                    "cron: '@yearly' card {lane_id: $Todo title: 'Yearly' label_ids: $Hot assignees: $Editor}")
                .build());
  }

  private Path export() throws IOException {
    ByteArrayOutputStream json = new ByteArrayOutputStream();
    admin.transfer().exportBoard(board.id(), json);
    return Files.write(folder.resolve("board.json"), json.toByteArray());
  }

  /** Returns a card that the new board's own rule has labelled and taken to its own gate. */
  private static Card sendThrough(Boardwire client, String boardId) {
    BoardContent content = client.boards().load(boardId);
    Card card = client.cards().create(content.lanes().get(1).getId(), "Card");
    assertThat(card.getLaneId()).isEqualTo(content.lanes().get(2).getId());
    assertThat(card.getLabelIdsList()).containsExactly(content.labels().get(0).getId());
    assertRefused(
        ERROR_REASON_LANE_PROTECTED,
        () -> client.cards().move(card.getId(), content.lanes().get(3).getId(), Places.last()));
    return card;
  }

  @Test
  void copiesTemplatesAndFilesWorkAsTheOriginalDoes() throws IOException {
    ImportResult imported = admin.transfer().importBoard(export());
    ImportResult copied = admin.transfer().copyBoard(board.id());
    for (String boardId :
        List.of(
            imported.getBoardId(),
            copied.getBoardId(),
            admin
                .templates()
                .use(admin.templates().save(board.id(), board.id()).getId(), "New")
                .getId())) {
      Card card = sendThrough(admin, boardId);
      assertThat(card.getAssigneeIdsList()).containsExactly(editor.id());
      assertThat(admin.sessions().get(card.getReview().getSessionId()).getSubjectIdsList())
          .containsExactly(editor.id());
      assertThat(admin.schedules().list(boardId))
          .singleElement()
          .matches(
              schedule ->
                  schedule.hasNextTime()
                      && schedule.getCard().getLabelIdsList().equals(card.getLabelIdsList()));
    }
    assertThat(copied.getWarningsList()).isEmpty();
    assertThat(imported.getWarningsList())
        .hasSize(2)
        .contains("The gate of \"Review\" shows its cards to @" + editor.member().getHandle() + ".")
        .last()
        .asString()
        .contains("\"Rule 3\" is switched off", "beyond the board");
  }

  @Test
  void whatNamesAMissingPersonComesInSwitchedOffAndStillProtects() throws IOException {
    Boardwire stranger = server.newWorkspace().client();
    ImportResult result = stranger.transfer().importBoard(export());
    assertThat(result.getWarningsList())
        .filteredOn(
            warning ->
                warning.contains("switched off")
                    && warning.contains("@" + editor.member().getHandle()))
        .hasSize(3);
    assertThat(stranger.rules().list(result.getBoardId()))
        .extracting(Rule::getDisabled)
        .containsExactly(false, true, true);
    assertThat(stranger.schedules().list(result.getBoardId()))
        .singleElement()
        .matches(Schedule::getPaused);
    Card card = sendThrough(stranger, result.getBoardId());
    assertThat(card.getReview().getDetail()).contains("switched off");
    Gate.Builder gate = stranger.gates().get(card.getLaneId()).toBuilder();
    gate.getTermsBuilder().clearSubjects().addSubjects(Subjects.of("me"));
    stranger.gates().set(gate.build());
    assertThat(stranger.cards().get(card.getId()).getReview().getState())
        .isEqualTo(ReviewState.REVIEW_STATE_WAITING);
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () ->
            stranger
                .rules()
                .update(
                    stranger.rules().list(result.getBoardId()).toList().get(1).toBuilder()
                        .setDisabled(false)
                        .build(),
                    "disabled"));
  }

  @Test
  void packDeclaresThemByNameOnceAndNamesWhatIsWrong() {
    Boardwire client = server.newWorkspace().client();
    String pack =
        """
    {"boards": [{"name": "B", "labels": ["Hot"], "lanes": ["Todo", "Done"],
      "rules": [{"name": "R", "trigger": {"enteringLane": "Todo"},
        "actions": [{"addLabel": "Hot"}, {"moveToLane": "B/Done"}, {"publish": {"topic": "t", "json": {"of": "{{title}}"}}}]}],
      "schedules": [{"cron": "@daily", "card": {"lane": "Todo", "title": "Daily"}}]}]}""";
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> client.packs().apply(pack.replace("B/Done", "Gone"))))
        .hasMessageContainingAll("the rule \"R\"", "\"Gone\"");
    String boardId = client.packs().apply(pack).get(0).getId();
    assertThat(client.packs().apply(pack).get(0).getAdditionsList()).isEmpty();
    List<Lane> lanes = client.lanes().list(boardId).toList();
    assertThat(client.cards().create(lanes.get(0).getId(), "Card"))
        .matches(
            card -> card.getLaneId().equals(lanes.get(1).getId()) && card.getLabelIdsCount() == 1);
    assertThat(client.schedules().list(boardId)).hasSize(1);
  }
}
