package dev.boardwire.acceptance.transfer;

import static dev.boardwire.v1.EventType.EVENT_TYPE_CREATED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_RELOAD;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Timestamp;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.TransferClient;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MatchImportedMemberRequest;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrelloImportTest {
  static final Path SAMPLE =
      Path.of(System.getProperty("boardwire.checkout"), "tools/examples/trello-sample.json");

  @RegisterExtension static final TestServer server = new TestServer();
  @TempDir Path folder;

  private final Boardwire client = server.client();

  /** Takes JSON with single quotes, which is easier to read in a Java string. */
  private ImportResult importJson(String json) throws IOException {
    return client
        .transfer()
        .importBoard(Files.writeString(folder.resolve("board.json"), json.replace('\'', '"')));
  }

  private ImportResult importCards(String cards, String rest) throws IOException {
    return importJson(
        "{'name': 'Board', 'lists': [{'id': 'L', 'name': 'List'}], 'cards': ["
            + cards
            + "]"
            + rest
            + "}");
  }

  private BoardContent contentOf(ImportResult result) {
    return client.boards().load(result.getBoardId());
  }

  private static Timestamp time(String text) {
    return Timestamp.newBuilder().setSeconds(Instant.parse(text).getEpochSecond()).build();
  }

  @Test
  void bringsInListsAndCardsInTrellosOrderWithTheirNumbers() {
    ImportResult result = client.transfer().importBoard(SAMPLE);

    BoardContent board = contentOf(result);
    assertThat(result.getCounts())
        .isEqualTo(
            ImportCounts.newBuilder()
                .setLanes(4)
                .setCards(6)
                .setLabels(3)
                .setChecklists(1)
                .setCheckItems(2)
                .setComments(2)
                .setAttachments(1)
                .build());
    assertThat(result.getWarningsList()).isEmpty();
    assertThat(board.allLanes())
        .extracting(Lane::getName, Lane::getArchived, Lane::getCardCount, Lane::getWipLimit)
        .containsExactly(
            tuple("To do", false, 2, 0),
            tuple("Doing", false, 1, 2),
            tuple("Last year", true, 1, 0),
            tuple("Done", false, 1, 0));
    assertThat(board.allCards())
        .extracting(Card::getNumber, Card::getArchived)
        .containsExactly(
            tuple(4, false),
            tuple(5, true),
            tuple(3, false),
            tuple(7, false),
            tuple(2, false),
            tuple(1, false));
    assertThat(board.labels())
        .extracting(Label::getName, Label::getColor, Label::getUseCount)
        .containsExactly(
            tuple("Venue", "#1F845A", 1), tuple("", "#F87168", 1), tuple("Someday", "", 0));
    assertThat(client.cards().create(board.lanes().get(0).getId(), "Next").getNumber())
        .isEqualTo(8);
  }

  @Test
  void bringsInAllThatIsOnACardButItsMailInAddress() {
    BoardContent board = contentOf(client.transfer().importBoard(SAMPLE));

    Card card = board.cards(board.lanes().get(1).getId()).get(0);
    assertThat(card.getDescription()).isEqualTo("Room for 200.\nStep-free.");
    assertThat(
            List.of(card.getStart().getTime(), card.getDue().getTime(), card.getLastActivityTime()))
        .containsExactly(
            time("2027-01-04T08:00:00Z"),
            time("2027-01-29T17:00:00Z"),
            time("2026-11-03T09:30:00Z"));
    assertThat(card.getAssigneeNamesList()).containsExactly("Ana Müller");
    assertThat(card.getBadges())
        .isEqualTo(
            Badges.newBuilder()
                .setCheckItems(2)
                .setCheckItemsDone(1)
                .setComments(2)
                .setAttachments(1)
                .build());
    assertThat(board.attachments(card.getId()))
        .extracting(Attachment::getId, Attachment::getUrl)
        .containsExactly(tuple(card.getCover().getAttachmentId(), "https://example.com/plan.png"));
    assertThat(board.checkItems(board.checklists(card.getId()).get(0).getId()))
        .extracting(CheckItem::getText, CheckItem::getDone, CheckItem::getAssigneeName)
        .containsExactly(tuple("Ask for a quote", true, ""), tuple("Sign", false, "Ana Müller"));
    assertThat(client.comments().list(card.getId()))
        .extracting(Comment::getAuthorName, Comment::getText, Comment::getCreateTime)
        .containsExactly(
            tuple("Ben Okafor", "Is there parking?", time("2026-11-02T10:00:00Z")),
            tuple("Ana Müller", "The quote is in.", time("2026-11-03T09:30:00Z")));
    assertThat(new StoredData(server).tablesWith("mail-in-address")).isEmpty();
  }

  @Test
  void boardAppearsInOneChangeThatTellsReplicasToLoadIt() {
    Recorder seen = new Recorder();
    client.feed().watch(seen);

    ImportResult result = client.transfer().importBoard(SAMPLE);

    List<Change> changes = seen.awaitRevision(result.getRevision());
    assertThat(changes).extracting(Change::getRevision).containsExactly(result.getRevision());
    assertThat(changes.get(0).getEventsList())
        .extracting(Event::getType)
        .contains(EVENT_TYPE_CREATED, EVENT_TYPE_RELOAD);
  }

  @Test
  void importedNameIsMatchedToAMemberEverywhere() {
    String boardId = client.transfer().importBoard(SAMPLE).getBoardId();
    String memberId = server.newMember(WORKSPACE_ROLE_MEMBER).id();
    try (LiveBoard live = client.boards().live(boardId)) {
      var matched =
          client
              .transfer()
              .matchImportedMember(
                  MatchImportedMemberRequest.newBuilder()
                      .setBoardId(boardId)
                      .setName("Ana Müller")
                      .setMemberId(memberId)
                      .build());

      BoardContent board = live.awaitRevision(matched.getRevision());
      Card card = board.cards(board.lanes().get(1).getId()).get(0);
      assertThat(matched.getMatchCount()).isEqualTo(3);
      assertThat(card.getAssigneeIdsList()).containsExactly(memberId);
      assertThat(card.getAssigneeNamesList()).isEmpty();
      assertThat(card.getVersion()).isEqualTo(2);
      assertThat(client.comments().list(card.getId()))
          .extracting(Comment::getAuthorId)
          .containsExactly("", memberId);
    }
  }

  @Test
  void bringsInCustomFieldsWithTheirValues() throws IOException {
    BoardContent board =
        contentOf(
            importCards(
                """
        {'id': 'A', 'idList': 'L', 'name': 'Card', 'customFieldItems': [
          {'idCustomField': 'N', 'value': {'number': '2.5'}}, {'idCustomField': 'S', 'idValue': 'B'},
          {'idCustomField': 'C', 'value': {'checked': 'true'}}, {'idCustomField': 'D', 'value': {'date': '2027-01-04T08:00:00.000Z'}}]}""",
                """
        , 'customFields': [{'id': 'N', 'name': 'Cost', 'type': 'number'}, {'id': 'C', 'name': 'Paid', 'type': 'checkbox'},
          {'id': 'D', 'name': 'Sent', 'type': 'date'}, {'id': 'S', 'name': 'Size', 'type': 'list', 'options': [{'id': 'B', 'value': {'text': 'Big'}}]}]"""));

    assertThat(Rows.shape(board.board().getFieldsList()))
        .containsExactly("Cost:decimal", "Paid:boolean", "Sent:datetime", "Size:select");
    assertThat(board.allCards().get(0).getValuesMap())
        .isEqualTo(
            FieldValues.ofAll(
                Map.of(
                    "cost",
                    2.5,
                    "paid",
                    true,
                    "sent",
                    Instant.parse("2027-01-04T08:00:00Z"),
                    "size",
                    "Big")));
  }

  @Test
  void repeatedImportMakesOneBoard() {
    ImportBoardRequest options =
        ImportBoardRequest.newBuilder().setRequestId("once").setName("Only one").build();

    ImportResult first =
        client.transfer().importBoard(SAMPLE, options, new TransferClient.Progress() {});

    assertThat(client.transfer().importBoard(SAMPLE, options, new TransferClient.Progress() {}))
        .isEqualTo(first);
    await()
        .until(
            () ->
                new StoredData(server)
                    .ask("select id from boards where name = 'Only one'")
                    .equals(List.of(first.getBoardId())));
  }

  @Test
  void positionsMayBeAbsentTiedFractionalHugeOrQuoted() throws IOException {
    ImportResult result =
        importCards(
            """
        {'idList': 'L', 'name': 'absent'}, {'idList': 'L', 'name': 'huge 2', 'pos': 140737488355328.5},
        {'idList': 'L', 'name': 'tied 1', 'pos': 10}, {'idList': 'L', 'name': 'huge 1', 'pos': 1.40737488355328e14},
        {'idList': 'L', 'name': 'tied 2', 'pos': 10}, {'idList': 'L', 'name': 'quoted', 'pos': '9.75'}""",
            "");

    assertThat(contentOf(result).allCards())
        .extracting(Card::getTitle)
        .containsExactly("quoted", "tied 1", "tied 2", "huge 1", "huge 2", "absent");
  }

  @Test
  void readsTheOldestFormWithLabelsAndTicksInsideCards() throws IOException {
    ImportResult result =
        importCards(
            """
        {'id': 'A', 'idList': 'L', 'name': 'Two\\nlines', 'labels': [{'color': 'red', 'name': 'Bug'}], 'idChecklists': ['K'],
         'checkItemStates': [{'idCheckItem': 'I', 'state': 'complete'}]},
        {'id': 'B', 'idList': 'L', 'name': 'Other', 'labels': [{'color': 'red', 'name': 'Bug'}]}""",
            ", 'labelNames': {'red': 'Bug', 'blue': 'Idea', 'green': ''}, 'checklists': [{'id': 'K', 'name': 'Steps', 'checkItems': [{'id': 'I', 'name': 'Done'}]}]");

    BoardContent board = contentOf(result);
    assertThat(board.labels())
        .extracting(Label::getName, Label::getUseCount)
        .containsExactly(tuple("Bug", 2), tuple("Idea", 0));
    assertThat(board.allCards().get(0))
        .extracting(Card::getTitle, card -> card.getBadges().getCheckItemsDone())
        .containsExactly("Two\nlines", 1);
  }

  @Test
  void readsAFileThatAPersonOrAScriptHasEdited() throws IOException {
    ImportResult result =
        importCards(
            """
      // Added by a script.
      {'id': 'A', 'idList': 'L', 'name': 'Last', 'pos': NaN},
      {'idList': 'L', 'name': 'First', 'pos': 1, 'due': '2027-01-31 17:00:00+0100', 'start': '2027-01-01'},""",
            ", 'actions': [{'type': ' CommentCard', 'data': {'text': 'Hello', 'card': {'id': 'A'}}}]");

    Card first = contentOf(result).allCards().get(0);
    assertThat(first.getDue().getTime()).isEqualTo(time("2027-01-31T16:00:00Z"));
    assertThat(first.getStart().getDate()).isEqualTo("2027-01-01");
    assertThat(result.getCounts().getComments()).isEqualTo(1);
    assertThat(result.getWarningsList()).isEmpty();
  }

  @Test
  void namesakesStayApartAndMembersWhoAreOnNothingAreNamed() throws IOException {
    ImportResult result =
        importCards(
            "{'idList': 'L', 'name': 'Card', 'idMembers': ['1', '2']}",
            ", 'members': [{'id': '1', 'fullName': 'Kim'}, {'id': '2', 'fullName': 'Kim', 'username': 'kim2'}, {'id': '3', 'fullName': 'Lee'}]");

    assertThat(contentOf(result).allCards().get(0).getAssigneeNamesList())
        .containsExactly("Kim", "Kim (kim2)");
    assertThat(result.getWarningsList())
        .containsExactly("Members who are on no card, item or comment were not imported: \"Lee\".");
  }

  @Test
  void commentWithNoTextComesInWithAWarningThatNamesItsCard() throws IOException {
    ImportResult result =
        importCards(
            "{'id': 'A', 'idList': 'L', 'name': 'Book the venue'}",
            ", 'actions': [{'type': 'commentCard', 'data': {'card': {'id': 'A'}}}]");

    assertThat(result.getCounts().getComments()).isEqualTo(1);
    assertThat(result.getWarningsList())
        .containsExactly("A comment on card \"Book the venue\" has no text, and came in empty.");
  }

  @Test
  void warnsOfEachThingThatDidNotComeIn() throws IOException {
    ImportResult result =
        importCards(
            """
        {'id': 'A', 'idList': 'L', 'name': 'N\\u0000UL', 'due': '31/01/2027', 'badges': {'comments': 4}, 'idLabels': ['gone'],
         'attachments': [{'name': 'Trap', 'url': 'javascript:alert(1)'}], 'stickers': [{}]},
        {'id': 'B', 'idList': 'gone', 'name': '%s'}"""
                .formatted("x".repeat(16_385)),
            ", 'customFields': [{'name': 'Cost'}], 'checklists': [{'name': 'Orphan', 'idCard': 'gone'}]");

    assertThat(result.getWarningsList()).hasSize(10);
    assertThat(String.join("\n", result.getWarningsList()))
        .contains(
            "had a NUL",
            "\"31/01/2027\"",
            "lacks 4 of the comments",
            "1,000 actions",
            "a label that the file lacks",
            "\"Trap\"",
            "stickers",
            "Without a list",
            "limit of 16384",
            "\"Cost\"",
            "\"Orphan\"");
    assertThat(contentOf(result).allCards())
        .extracting(Card::getTitle)
        .containsExactly("NUL", "x".repeat(16_384));
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, true", "UTF-16LE, true", "UTF-16BE, true", "UTF-16LE, false"})
  void readsAFileAsWindowsSavesIt(String encoding, boolean withMark) throws IOException {
    String text = (withMark ? "\uFEFF" : "") + Files.readString(SAMPLE).replace("\n", "\r\n");

    ImportResult result =
        client
            .transfer()
            .importBoard(
                Files.writeString(folder.resolve("saved.json"), text, Charset.forName(encoding)));

    assertThat(contentOf(result).allCards())
        .extracting(Card::getTitle)
        .contains("Hire a band 🎤", "Thank the café");
    assertThat(result.getWarningsList()).isEmpty();
  }
}
