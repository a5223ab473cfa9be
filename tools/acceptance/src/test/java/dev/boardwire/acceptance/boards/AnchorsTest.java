package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.AnchorClient;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.AssetReference;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.ListCommentsRequest;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.Specialism;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.UpdateAnchorRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AnchorsTest extends BoardFixture {
  private static <B extends Message.Builder> B parse(String text, B builder) {
    try {
      com.google.protobuf.TextFormat.merge(text, builder);
      return builder;
    } catch (IOException wrong) {
      throw new UncheckedIOException(wrong);
    }
  }

  private void give(String body) {
    edit(
        admin,
        card,
        "specialism",
        each -> each.setSpecialism(parse(body, Specialism.newBuilder())));
  }

  @CanIgnoreReturnValue
  private Anchor pin(String place) {
    return admin.anchors().create(card.getId(), parse(place, Place.newBuilder()).build(), "Look");
  }

  private List<Anchor> at(String place) {
    return admin.anchors().at(card.getId(), parse(place, Place.newBuilder()).build()).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      image {}                     | time {start_seconds: 1}                     | time             | does not fit this card's image, which takes area
      audio {}                     | area {} time {}                             | area             | takes time
      video {}                     | text {}                                     | text             | takes area and time
      spreadsheet {}               | area {}                                     | area             | takes cells
      task {}                      | cells {row: 1}                              | cells            | takes text
      video {}                     | time {start_seconds: 2 end_seconds: 1}      | time.end_seconds | before start_seconds
      video {duration_seconds: 9}  | time {start_seconds: 10}                    | time.start_seconds | past the end
      video {}                     | time {start_seconds: nan}                   | time.start_seconds | ``
      image {}                     | area {x: inf}                               | area.x           | finite
      image {}                     | area {page: 1}                              | area.page        | only for a PDF
      pdf {page_count: 3}          | area {page: 4}                              | area.page        | from 1 to 3
      pdf {}                       | area {}                                     | area.page        | must be a page
      script {text: 'abc'}         | text {start: 1 end: 4}                      | text.end         | past the text's 3
      script {}                    | text {start: 2 end: 1}                      | text.end         | before start
      spreadsheet {}               | cells {cell: '5B'}                          | cells.cell       | is not a cell such as B5
      spreadsheet {}               | cells {cell: 'B0'}                          | cells.cell       | is not a cell
      spreadsheet {}               | cells {column: 'C1'}                        | cells.column     | is not a column
      spreadsheet {}               | cells {row: 0}                              | cells.row        | 1
      spreadsheet {}               | cells {range {start: 'C10' end: 'A1'}}      | cells.range.end  | above start
      spreadsheet {sheets: 'Plan'} | cells {sheet: 'Costs' row: 1}               | cells.sheet      | is not one of Plan
      """)
  void placeThatDoesNotFitIsRefusedByItsField(
      String body, String place, String field, String cause) {
    give(body);

    assertInvalid("anchor.place." + field, cause, () -> pin(place));
    assertThat(admin.comments().list(card.getId())).isEmpty();
  }

  @Test
  void cardNeedsASpecialismThatRunsNoScript() {
    assertInvalid("anchor.card_id", "has no specialism", () -> pin("area {}"));
    assertInvalid("card.specialism.url", "http", () -> give("image {} url: 'javascript:alert(1)'"));
  }

  @Test
  void anchorsAreListedByPlace() {
    give("video {}");
    Anchor stretch = pin("time {start_seconds: 10 end_seconds: 15}");
    Anchor both =
        pin("time {start_seconds: 12.5 frame_rate: 25} area {x: 10 y: 10 width: 20 height: 20}");
    Anchor point = pin("area {x: 50 y: 50}");
    assertThat(at("time {start_seconds: 12.5}")).containsExactly(stretch, both);
    assertThat(at("time {start_seconds: 15.1}")).isEmpty();
    assertThat(at("area {width: 50 height: 50}")).containsExactly(both, point);
    assertThat(at("area {x: 11 width: 30 height: 50}")).isEmpty();

    give("spreadsheet {}");
    List<Anchor> overB5 =
        Stream.of("cell: 'b5'", "row: 5", "column: 'B'", "range {start: 'A1' end: 'AA10'}")
            .map(part -> pin("cells {sheet: 'Plan' " + part + "}"))
            .toList();
    Stream.of("sheet: 'Costs' cell: 'B5'", "sheet: 'Plan' cell: 'AB5'", "sheet: 'Plan' row: 6")
        .forEach(cells -> pin("cells {" + cells + "}"));
    assertThat(at("cells {sheet: 'plan' cell: 'B5'}")).isEqualTo(overB5);
  }

  @Test
  void viewerRepliesAndResolvesButCannotMoveOrDeleteAnothersAnchor() {
    give("image {} url: 'https://example.com/a.png' asset_version: 'v2'");
    Anchor anchor = pin("area {x: 1}");
    TestMember viewer = server.newMember(board, SCOPE_ROLE_VIEWER);
    AnchorClient anchors = viewer.client().anchors();
    admin.comments().create(card.getId(), "Apart");

    anchors.reply(anchor, "Agreed");

    assertThat(anchor.getReference())
        .isEqualTo(
            AssetReference.newBuilder()
                .setId("https://example.com/a.png")
                .setType("image")
                .setDataJson("{\"version\":\"v2\"}")
                .build());
    assertThat(anchors.resolve(anchor.getId(), true).getResolverId()).isEqualTo(viewer.id());
    assertThat(
            admin
                .comments()
                .list(
                    ListCommentsRequest.newBuilder()
                        .setCardId(card.getId())
                        .setAnchorId(anchor.getId())
                        .build()))
        .extracting(Comment::getText)
        .containsExactly("Look", "Agreed");
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> anchors.delete(anchor.getId()));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () ->
            anchors.update(
                UpdateAnchorRequest.newBuilder()
                    .setAnchor(
                        anchor.toBuilder().setPlace(parse("area {x: 2}", Place.newBuilder())))
                    .setUpdateMask(Masks.of("place"))
                    .build()));
    assertInvalid(
        "comment.anchor_id",
        "not an anchor of this card",
        () ->
            anchors.reply(
                anchor.toBuilder().setCardId(board.addCard("Todo", "Other").getId()).build(),
                "Astray"));
  }

  @Test
  void anchorThatNoLongerFitsIsMarkedUntilItDoesAgain() {
    give("pdf {page_count: 9}");
    pin("area {page: 1}");
    pin("area {page: 9}");
    give("pdf {page_count: 3}");
    assertThat(admin.anchors().list(card.getId()))
        .extracting(Anchor::getMisplaced)
        .containsExactly(false, true);
    admin.history().undo(board.id());
    assertThat(admin.anchors().list(card.getId()))
        .extracting(Anchor::getMisplaced)
        .containsExactly(false, false);
  }

  @Test
  void threadGoesToTheTrashWithItsAnchorAndComesBackWithIt() {
    give("image {}");
    Anchor anchor = pin("area {x: 1}");
    admin.comments().delete(admin.anchors().reply(anchor, "Withdrawn").getId());
    admin.anchors().reply(anchor, "Agreed");
    admin.comments().create(card.getId(), "Apart");
    Supplier<List<String>> texts =
        () -> {
          BoardContents.assertCountsAreRight(board.content());
          return admin.comments().list(card.getId()).stream().map(Comment::getText).toList();
        };

    admin.anchors().delete(anchor.getId());
    assertThat(texts.get()).containsExactly("Apart");
    admin.trash().restoreItem(anchor.getId());
    assertThat(texts.get()).containsExactly("Look", "Agreed", "Apart");
    admin.anchors().delete(anchor.getId());
    admin.history().undo(board.id());
    assertThat(texts.get()).containsExactly("Look", "Agreed", "Apart");
    admin.history().redo(board.id());
    admin.trash().purgeItem(anchor.getId());
    assertThat(texts.get()).containsExactly("Apart");
    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> admin.trash().listItems(board.id()).stream().map(TrashItem::getTitle).toList(),
            List.of("Withdrawn")::equals);
  }
}
