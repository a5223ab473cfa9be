package dev.boardwire.acceptance.transfer;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_JSON;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_OPENPYLON;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.Priority.PRIORITY_URGENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.RichText;
import dev.boardwire.v1.SearchHit;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TimeSpan;
import dev.boardwire.v1.VideoBody;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BoardFilesTest extends BoardFileFixture {
  private static final Pattern ID = Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  static Stream<Path> trelloExports() throws IOException {
    List<Path> files = new ArrayList<>(List.of(TrelloImportTest.SAMPLE));
    if (System.getenv("BOARDWIRE_CORPUS") != null) {
      try (Stream<Path> real = Files.list(Path.of(System.getenv("BOARDWIRE_CORPUS"), "trello"))) {
        real.filter(file -> file.toString().endsWith(".json")).sorted().forEach(files::add);
      }
    }
    return files.stream();
  }

  /**
   * Numbers the ids in the order that they appear, so that what refers to what is still compared.
   */
  private static String withoutIds(String export) {
    Map<String, Integer> numbers = new HashMap<>();
    return ID.matcher(export)
        .replaceAll(id -> "id" + numbers.computeIfAbsent(id.group(), unseen -> numbers.size()));
  }

  private void addOneOfEverything(String boardId) throws IOException {
    Card first = admin.boards().load(boardId).allCards().get(0);
    String me = admin.auth().whoAmI().getMember().getId();
    Epic child = admin.epics().create(boardId, "Child", "");
    Epic parent = admin.epics().create(boardId, "Parent", "");
    admin
        .epics()
        .update(
            child.toBuilder()
                .setParentId(parent.getId())
                .setCompletedLaneId(first.getLaneId())
                .setContent(RichText.newBuilder().setSlateJson("[{\"text\": \"é\"}]"))
                .build(),
            "parent_id",
            "completed_lane_id",
            "content");
    byte[] content = new byte[300_000];
    new Random(1).nextBytes(content);
    Attachment file =
        admin.attachments().upload(first.getId(), Files.write(folder.resolve("cut.mp4"), content));
    admin
        .attachments()
        .create(
            CreateAttachmentRequest.newBuilder()
                .setAttachment(
                    Attachment.newBuilder().setEpicId(parent.getId()).setUrl("https://example.com"))
                .build());
    admin.boards().createField(boardId, field("Owner of it", FIELD_TYPE_PERSON));
    admin
        .cards()
        .update(
            first.toBuilder()
                .setEpicId(child.getId())
                .addAssigneeIds(me)
                .putValues("owner_of_it", FieldValues.of(me))
                .setCover(Cover.newBuilder().setAttachmentId(file.getId()))
                .setSpecialism(
                    Specialism.newBuilder()
                        .setAttachmentId(file.getId())
                        .setVideo(VideoBody.newBuilder().setDurationSeconds(9.5)))
                .build(),
            "epic_id",
            "assignee_ids",
            "values",
            "cover",
            "specialism");
    admin
        .anchors()
        .resolve(
            admin
                .anchors()
                .create(
                    first.getId(),
                    Place.newBuilder().setTime(TimeSpan.newBuilder().setStartSeconds(1.25)).build(),
                    "Too dark 😀")
                .getId(),
            true);
    String pageId = admin.wiki().createPage(boardId, "План", "# Steps\n\u001B").getId();
    Stream.of(first.getId(), child.getId(), first.getLaneId(), boardId)
        .forEach(target -> admin.wiki().link(pageId, target));
  }

  @Test
  void boardsSurviveExportImportIntoAnEmptyServerAndExport() throws IOException {
    TestServer empty = new TestServer();
    empty.beforeAll(null);
    try {
      for (Path trello : trelloExports().toList()) {
        ImportResult original = admin.transfer().importBoard(trello);
        addOneOfEverything(original.getBoardId());
        String first = export(admin, original.getBoardId(), BOARD_FORMAT_JSON);

        ImportResult again = importText(empty.client(), first);

        ImportCounts counts = original.getCounts();
        assertThat(again.getWarningsList()).isEmpty();
        assertThat(again.getCounts())
            .isEqualTo(
                counts.toBuilder()
                    .setComments(counts.getComments() + 1)
                    .setAttachments(counts.getAttachments() + 2)
                    .setEpics(2)
                    .setAnchors(1)
                    .setWikiPages(1)
                    .setWikiLinks(4)
                    .build());
        org.junit.jupiter.api.Assertions.assertIterableEquals(
            withoutIds(first).lines().toList(),
            withoutIds(export(empty.client(), again.getBoardId(), BOARD_FORMAT_JSON))
                .lines()
                .toList());
        BoardContent copy = empty.client().boards().load(again.getBoardId());
        BoardContents.assertCountsAreRight(copy);
        assertThat(
                empty
                    .client()
                    .attachments()
                    .download(
                        copy.allCards().get(0).getSpecialism().getAttachmentId(),
                        OutputStream.nullOutputStream())
                    .getSizeBytes())
            .isEqualTo(300_000);
        assertThat(empty.client().search().find("dark 😀").stream().map(SearchHit::getBoardId))
            .contains(again.getBoardId());
      }
    } finally {
      empty.afterAll(null);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      "version": 1             | "version": 2                    | version 2 of the format, from a newer Boardwire
      "title":"Book the venue" | "title":" "                     | In cards[0], title: must not be empty
      "title":"Book the venue" | "titel":"Book"                  | In cards[0]: Cannot find field: titel
      "laneId":"               | "laneId":"x                     | In cards[0], lane_id: "x
      "url":"https             | "url":"javascript               | In attachments[1], url: must be an absolute address
      "chunk":"...             | "chunk":"AAA                    | is damaged: it has another hash
      "files"                  | "others"                        | In attachments[0], sha256: the content is not in files
      "startSeconds":1.25      | "startSeconds":"NaN"            | In anchors[0], place.time.start_seconds
      "owner_of_it":           | "unknown":                      | values.unknown: is not a field of the board
      "name":"Parent"          | "name":"Parent","parentId":"$0" | would make a cycle
      """)
  void faultyExportIsRefusedWithItsPlaceAndLeavesNothing(
      String part, String replacement, String message) throws IOException {
    addOneOfEverything(board.id());
    String childId = admin.epics().list(board.id()).toList().get(0).getId();
    String faulty =
        export(admin, board.id(), BOARD_FORMAT_JSON)
            .replaceFirst(part, replacement.replace("$0", childId));
    Boardwire other = server.newWorkspace().client();
    List<Board> before = other.boards().list().toList();

    assertThat(assertRefused(ERROR_REASON_INVALID_FILE, () -> importText(other, faulty)))
        .hasMessageContaining(message);

    assertThat(other.boards().list()).containsExactlyElementsOf(before);
    await()
        .pollInterval(Duration.ofMillis(20))
        .until(
            () ->
                new StoredData(server)
                    .ask(
                        "select position from file_chunks where workspace_id = ?::uuid",
                        other.workspaces().get().getId())
                    .isEmpty());
  }

  @Test
  void fileThatIsWrittenByHandNeedsLittleAndIsHeldToTheLimits() throws IOException {
    String start =
"""
{"format": "boardwire-board", "version": 1, "board": {"name": "B", "fields": [{"key": "note"}]},
 "lanes": [{"id": "now", "name": "Now"}], "attachments": [{"id": "a", "cardId": "1", "name": "A", "url": "https://example.com"}],
 "cards": [{"id": "1", "laneId": "now", "title": "One"}, {"laneId": "now", "title": "Two",""";

    ImportResult result = importText(admin, start + "\"cover\": {\"attachmentId\": \"a\"}}]}");

    assertThat(admin.boards().load(result.getBoardId()).allCards())
        .extracting(Card::getNumber, Card::hasCover)
        .containsExactly(tuple(1, false), tuple(2, false));
    assertRefused(
        ERROR_REASON_LIMIT_EXCEEDED,
        () -> importText(admin, start + "\"labelIds\": [" + "{},".repeat(1_000_000) + "{}]}]}"));
    assertRefused(
        ERROR_REASON_LIMIT_EXCEEDED,
        () ->
            importText(
                admin,
                start
                    + "\"values\": {\"note\": {\"text\": \""
                    + "x".repeat(2_000_000)
                    + "\"}}}]}"));
  }

  @Test
  void fileCannotSpeakForAMember() throws IOException {
    String me = admin.auth().whoAmI().getMember().getId();
    admin.comments().create(card.getId(), "Mine");

    ImportResult result =
        importText(
            admin,
            export(admin, board.id(), BOARD_FORMAT_JSON)
                .replace("\"text\":", "\"authorId\":\"" + me + "\",\"text\":")
                .replace("\"title\":", "\"assigneeIds\":[\"" + me + "\"],\"title\":"));

    Card copy = admin.boards().load(result.getBoardId()).allCards().get(0);
    assertThat(copy.getAssigneeIdsList()).isEmpty();
    assertThat(admin.comments().list(copy.getId()))
        .extracting(Comment::getAuthorId)
        .containsExactly("");
  }

  @Test
  void openPylonBoardComesInOldOrNewAndGoesOutAgain() throws IOException {
    ImportResult result =
        importText(
            admin,
            """
        {"id": "b", "title": "Shed", "color": "#6366f1", "createdAt": "2024-01-02T03:04:05.000Z",
         "cards": {
           "old": {"title": "Old", "labels": ["l", "gone"], "checklist": [], "dueDate": null, "attachments": []},
           "new": {"title": "New", "description": "Text", "labels": ["l"], "dueDate": "2025-03-01", "priority": "urgent", "coverColor": "25",
             "checklist": [{"id": "i", "text": "Saw", "checked": true}], "comments": [{"id": "c", "text": "Hi", "createdAt": "2024-02-03T00:00:00Z"}],
             "attachments": [{"id": "a", "name": "Keys", "path": "/etc/passwd", "mode": "copy"}],
             "createdAt": "2024-02-01T00:00:00Z", "updatedAt": "2024-02-04T00:00:00Z"},
           "lost": {"title": "Lost"}},
         "columns": [{"id": "1", "title": "Now", "cardIds": ["new", "old"], "width": "wide", "color": "160", "collapsed": true, "wipLimit": 3}, {"id": "2", "title": "Later", "cardIds": []}],
         "labels": [{"id": "l", "name": "Wood", "color": "#aa5500"}], "settings": {"attachmentMode": "copy", "background": "dots"}}""");

    BoardContent shed = admin.boards().load(result.getBoardId());
    Card newer = shed.allCards().get(0);
    assertThat(result.getWarningsList()).hasSize(2);
    assertThat(shed.lanes())
        .extracting(Lane::getName, Lane::getWipLimit, Lane::getCollapsed)
        .containsExactly(
            tuple("Now", 3, true), tuple("Later", 0, false), tuple("Without a column", 0, false));
    assertThat(shed.allCards()).extracting(Card::getTitle).containsExactly("New", "Old", "Lost");
    assertThat(
            List.of(
                newer.getPriority(),
                newer.getDue().getDate(),
                newer.getUpdateTime().getSeconds(),
                shed.board().getCreateTime().getSeconds()))
        .containsExactly(PRIORITY_URGENT, "2025-03-01", 1_707_004_800L, 1_704_164_645L);
    assertThat(shed.attachments(newer.getId()))
        .extracting(
            Attachment::getPath, Attachment::getUrl, Attachment::getSizeBytes, Attachment::getMode)
        .containsExactly(tuple("/etc/passwd", "", 0L, "copy"));
    BoardContents.assertCountsAreRight(shed);
    String exported = export(admin, result.getBoardId(), BOARD_FORMAT_OPENPYLON);
    assertThat(exported)
        .contains(
            "\"color\":\"160\"",
            "\"coverColor\":\"25\"",
            "\"background\":\"dots\"",
            "\"checked\":true",
            "\"mode\":\"copy\"");
    assertThat(
            withoutIds(
                export(admin, importText(admin, exported).getBoardId(), BOARD_FORMAT_OPENPYLON)))
        .isEqualTo(withoutIds(exported));
  }

  @ParameterizedTest
  @ValueSource(strings = {"NaN", "Infinity", "2.7", "-1", "1e12"})
  void wipLimitThatIsNoCountIsLeftOutWithAWarning(String limit) throws IOException {
    ImportResult result =
        importText(
            admin,
            "{\"title\": \"Shed\", \"columns\": [{\"title\": \"Now\", \"wipLimit\": "
                + limit
                + "}]}");

    assertThat(result.getWarningsList())
        .containsExactly(
            "Column \"Now\" had a WIP limit that is not a count of cards, which was left out.");
    assertThat(admin.boards().load(result.getBoardId()).lanes().get(0).getWipLimit()).isZero();
  }

  @Test
  void exportOfATrelloBoardWithAnEmptyCommentComesBackWithoutIt() throws IOException {
    String trello =
        """
        {"name": "B", "lists": [{"id": "L", "name": "List"}],
         "cards": [{"id": "A", "idList": "L", "name": "Book the venue"}],
         "actions": [{"type": "commentCard", "data": {"card": {"id": "A"}}},
                     {"type": "commentCard", "data": {"card": {"id": "A"}, "text": "Done"}}]}
        """;
    String boardId = importText(admin, trello).getBoardId();

    ImportResult result = importText(admin, export(admin, boardId, BOARD_FORMAT_JSON));

    Card card = admin.boards().load(result.getBoardId()).allCards().get(0);
    assertThat(admin.comments().list(card.getId()))
        .extracting(Comment::getText)
        .containsExactly("Done");
    assertThat(card.getBadges().getComments()).isEqualTo(1);
    assertThat(result.getWarningsList()).containsExactly("Comments with no text were left out.");
  }
}
