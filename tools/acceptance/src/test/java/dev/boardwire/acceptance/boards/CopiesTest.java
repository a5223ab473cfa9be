package dev.boardwire.acceptance.boards;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Badges;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardTemplate;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.DuplicateBoardRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Token;
import java.util.List;
import org.junit.jupiter.api.Test;

class CopiesTest extends BoardFixture {
  private List<String> lanesOf(Board made) {
    return admin.lanes().list(made.getId()).stream().map(Lane::getName).toList();
  }

  @Test
  void builtInTemplatesHaveTheirLanes() {
    assertThat(lanesOf(admin.templates().use("blank", "Board"))).isEmpty();
    assertThat(lanesOf(admin.templates().use("kanban", "Board")))
        .containsExactly("To Do", "In Progress", "Done");
    assertThat(lanesOf(admin.templates().use("sprint", "Board")))
        .containsExactly("Backlog", "To Do", "In Progress", "Review", "Done");
    assertRefused(ERROR_REASON_NOT_FOUND, () -> admin.templates().use("scrum", "Board"));
  }

  @Test
  void savedTemplateGivesAnyMemberTheLanesLabelsAndSettingsButNoCards() {
    admin.labels().create(board.id(), "Bug", "#FF0000");
    admin.lanes().update(board.lane("Doing").toBuilder().setWipLimit(2).build(), "wip_limit");
    admin.boards().createField(board.id(), field("Size", FIELD_TYPE_INTEGER));
    BoardTemplate template = admin.templates().save(board.id(), "Events");
    Boardwire member = server.newMember(WORKSPACE_ROLE_MEMBER).client();

    BoardContent made =
        member.boards().load(member.templates().use(template.getId(), "Mine").getId());

    assertThat(member.templates().list()).contains(template);
    assertThat(template.toString()).doesNotContain(board.id());
    assertThat(made.lanes())
        .extracting(Lane::getName, Lane::getWipLimit)
        .containsExactly(tuple("Todo", 0), tuple("Doing", 2), tuple("Done", 0));
    assertThat(made.labels()).extracting(Label::getColor).containsExactly("#FF0000");
    assertThat(made.board().getFieldsList())
        .extracting(FieldDefinition::getKey)
        .containsExactly("size");
    assertThat(made.allCards()).isEmpty();
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> admin.templates().save(board.id(), "events"));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED, () -> member.templates().delete(template.getId()));
  }

  private void fillCard() {
    admin
        .checklists()
        .createCheckItem(admin.checklists().create(card.getId(), "Steps").getId(), "Call");
    String linkId = admin.attachments().link(card.getId(), "https://example.com").getId();
    edit(admin, card, "cover", each -> each.getCoverBuilder().setAttachmentId(linkId));
    edit(
        admin,
        card,
        "epic_id",
        each -> each.setEpicId(admin.epics().create(board.id(), "Epic", "").getId()));
    admin.comments().create(card.getId(), "Not copied");
    board.addCard("Todo", "Next");
  }

  private static void assertIsFilledCopy(BoardContent content, Card copy) {
    assertThat(copy.getBadges())
        .isEqualTo(Badges.newBuilder().setCheckItems(1).setAttachments(1).build());
    assertThat(content.attachments(copy.getId()))
        .extracting(Attachment::getId)
        .containsExactly(copy.getCover().getAttachmentId());
    assertThat(content.epic(copy.getEpicId())).isPresent();
    BoardContents.assertCountsAreRight(content);
  }

  @Test
  void cardsCopyLandsAfterItWithoutComments() {
    fillCard();

    Card copy = admin.cards().duplicate(card.getId()).getCard();

    assertThat(board.titlesIn("Todo"))
        .containsExactly("Book the venue", "Book the venue (copy)", "Next");
    assertIsFilledCopy(board.content(), copy);
  }

  @Test
  void tokenThatOnlyAddsCardsCannotReadOneByCopyingIt() {
    String token =
        admin
            .tokens()
            .create(
                CreateTokenRequest.newBuilder()
                    .setToken(
                        Token.newBuilder()
                            .setName("Adder")
                            .addPermissions(Permission.PERMISSION_ADD_CARDS))
                    .build())
            .getSecret();

    assertRefused(
        ERROR_REASON_NOT_FOUND, () -> server.connect(token).cards().duplicate(card.getId()));
  }

  @Test
  void boardsCopyIsTheCallersOwnAndIsMadeOnce() {
    fillCard();
    Boardwire viewer = server.newMember(board, SCOPE_ROLE_VIEWER).client();
    DuplicateBoardRequest request =
        DuplicateBoardRequest.newBuilder().setBoardId(board.id()).setRequestId("once").build();

    ImportResult result = viewer.transfer().copyBoard(request);

    BoardContent copy = viewer.boards().load(result.getBoardId());
    assertThat(viewer.transfer().copyBoard(request)).isEqualTo(result);
    assertThat(copy.board().getName()).endsWith(" (copy)");
    assertThat(copy.memberships())
        .extracting(Membership::getRole)
        .containsExactly(SCOPE_ROLE_ADMIN);
    assertThat(copy.allCards())
        .extracting(Card::getTitle)
        .containsExactly("Book the venue", "Next");
    assertIsFilledCopy(copy, copy.allCards().get(0));
    assertThat(viewer.cards().create(copy.lanes().get(0).getId(), "New").getNumber()).isEqualTo(3);
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> server.newMember(WORKSPACE_ROLE_AUDITOR).client().transfer().copyBoard(board.id()));
  }
}
