package dev.boardwire.acceptance.work;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Commit;
import dev.boardwire.client.GenericClient;
import dev.boardwire.client.Keys;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardLink;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateLabelRequest;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.CreateRoleRequest;
import dev.boardwire.v1.CreateTableRequest;
import dev.boardwire.v1.DuplicateCardRequest;
import dev.boardwire.v1.ImageBody;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.MutationResult;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.SearchRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Ids that callers choose: each makes one thing, from any account and at any later time. */
class ChosenIdsTest extends WorkFixture {
  @Test
  void keyMakesOneCardFromAnyAccountAndStaysUsedAfterAPurge() {
    Lane lane = board.lane("Queue");
    List<Optional<Card>> results =
        IntStream.range(0, 8)
            .parallel()
            .mapToObj(
                index ->
                    (index % 2 == 0 ? admin : wire).cards().createOnce(lane, "order 17", "Refund"))
            .toList();
    String id = Keys.cardIdOf(board.id(), "order 17");

    assertThat(results.stream().flatMap(Optional::stream))
        .extracting(Card::getId)
        .containsExactly(id);
    admin.cards().delete(id);
    server.clock().advance(Duration.ofDays(40));
    server.awaitBackgroundWork();
    assertThat(wire.cards().createOnce(lane, "order 17", "Refund")).isEmpty();
    assertLeavesNothing(
        ERROR_REASON_ALREADY_EXISTS,
        id,
        () ->
            wire.commit().createCard(queue, "Refund").withId(id.toUpperCase(Locale.ROOT)).apply());
    assertThat(board.titlesIn("Queue")).isEmpty();
  }

  @Test
  void unlessExistsSkipsOnlyTheSameThingInTheSamePlace() {
    String tableId = newPayouts();
    String id = newId();
    Commit once =
        wire.commit()
            .createRecord(tableId, Map.of("order", "17"))
            .withId(id)
            .unlessExists()
            .createCard(queue, "Each time");
    once.apply();

    assertThat(once.apply().getResultsList())
        .extracting(MutationResult::getSkipped)
        .containsExactly(true, false);

    assertThat(board.titlesIn("Queue")).hasSize(2);
    assertLeavesNothing(
        ERROR_REASON_ALREADY_EXISTS,
        "mutations[0].create_card.card_id",
        () -> wire.commit().createCard(queue, "Other kind").withId(id).unlessExists().apply());
    String otherTableId = newPayouts();
    assertLeavesNothing(
        ERROR_REASON_ALREADY_EXISTS,
        "mutations[0].create_record.record_id",
        () -> wire.commit().createRecord(otherTableId, Map.of()).withId(id).unlessExists().apply());
  }

  @Test
  void idsLikeTheServersOwnAreRefused() {
    for (String id :
        List.of(
            add("Taken").getId(),
            UUID.nameUUIDFromBytes(new byte[1]).toString(),
            new UUID(0, 0).toString())) {
      assertLeavesNothing(
          ERROR_REASON_INVALID_ARGUMENT,
          "card_id: must not be",
          () -> wire.commit().createCard(queue, "New").withId(id).apply());
    }
  }

  @Test
  void everyCreateTakesAnIdAndRefusesItsSecondUse() throws Exception {
    Card card = add("Card");
    edit(
        card,
        "specialism",
        edited -> edited.getSpecialismBuilder().setImage(ImageBody.getDefaultInstance()));
    String tableId = newPayouts();
    String roleId =
        admin
            .roles()
            .create(
                CreateRoleRequest.newBuilder()
                    .setRole(Role.newBuilder().setName("Granted"))
                    .build())
            .getRole()
            .getId();
    Map<String, String> parents =
        Map.of(
            "BOARD",
            board.id(),
            "LANE",
            queue,
            "CARD",
            card.getId(),
            "TABLE",
            tableId,
            "ROLE",
            roleId,
            "MEMBER",
            editor.id(),
            "LIST",
            admin.checklists().create(card.getId(), "List").getId(),
            "PAGE",
            admin.wiki().createPage(board.id(), "Page", "").getId());
    Map<String, String> requests =
        new HashMap<>(
            Map.of(
                "Board",
                "board {name: 'New'}",
                "Lane",
                "lane {board_id: 'BOARD' name: 'New'}",
                "Card",
                "card {lane_id: 'LANE' title: 'New'}",
                "Label",
                "label {board_id: 'BOARD' name: 'New'}",
                "Epic",
                "epic {board_id: 'BOARD' name: 'New'}",
                "Checklist",
                "checklist {card_id: 'CARD' name: 'New'}",
                "CheckItem",
                "check_item {checklist_id: 'LIST' text: 'New'}",
                "Comment",
                "comment {card_id: 'CARD' text: 'New'}",
                "Attachment",
                "attachment {card_id: 'CARD' url: 'https://example.com'}",
                "Anchor",
                "anchor {card_id: 'CARD' place {area {}}}"));
    requests.putAll(
        Map.of(
            "WikiPage",
            "wiki_page {board_id: 'BOARD' name: 'New'}",
            "WikiLink",
            "wiki_link {wiki_page_id: 'PAGE' target_id: 'CARD'}",
            "Record",
            "table_id: 'TABLE'",
            "Table",
            "table {name: 'New'}",
            "View",
            "view {grid_id: 'TABLE' name: 'New'}",
            "Snapshot",
            "snapshot {board_id: 'BOARD' name: 'New'}",
            "Branch",
            "branch {name: 'New' location: 'Here'}",
            "Role",
            "role {name: 'New'}",
            "Grant",
            "grant {member_id: 'MEMBER' role_id: 'ROLE'}",
            "Member",
            "member {name: 'New'}"));
    requests.put(
        "Activity",
        "activity {name: 'New' term_days: 1 approver_permission: 'manage_authorizations'}");
    requests.put(
        "Rule",
        "rule {board_id: 'BOARD' name: 'New' trigger {unblocked: true} actions {comment: 'Free'}}");
    requests.put("Schedule", "schedule {cron: '@yearly' card {lane_id: 'LANE' title: 'New'}}");
    // These are named by their users already, or are secrets that a repeat could not show again.
    Set<String> others =
        Set.of(
            "BoardField",
            "Field",
            "Channel",
            "Export",
            "Grid",
            "Permission",
            "Provider",
            "Workspace",
            "Token",
            "AttachmentUrl",
            "Invitation");
    for (Descriptors.MethodDescriptor rpc :
        GenericClient.services().stream()
            .flatMap(service -> service.getMethods().stream())
            .toList()) {
      String noun = rpc.getName().replaceFirst("^Create", "");
      if (noun.equals(rpc.getName()) || others.contains(noun)) {
        continue;
      }
      String id = newId();
      String text =
          Pattern.compile("[A-Z]{4,}")
              .matcher(requests.remove(noun))
              .replaceAll(name -> parents.get(name.group()));
      DynamicMessage.Builder request = DynamicMessage.newBuilder(rpc.getInputType());
      TextFormat.merge(
          "%s %s_id: '%s'"
              .formatted(
                  text, noun.replaceAll("(?<=.)(?=[A-Z])", "_").toLowerCase(Locale.ROOT), id),
          request);
      List<Message> responses = new ArrayList<>();

      admin.generic().call(rpc, request.build(), responses::add);

      assertThat(responses.get(0).toString()).as(noun).contains(" id: \"" + id);
      assertLeavesNothing(
          ERROR_REASON_ALREADY_EXISTS,
          id,
          () -> admin.generic().call(rpc, request.build(), responses::add));
    }
    assertThat(requests).isEmpty();
    String copyId = newId();
    assertThat(
            wire.commit()
                .duplicateCard(DuplicateCardRequest.newBuilder().setCardId(card.getId()).build())
                .withId(copyId)
                .apply()
                .getResults(0)
                .getDuplicateCard()
                .getCard()
                .getId())
        .isEqualTo(copyId);
  }

  @Test
  void twoWorkspacesWithTheSameIdsSeeAndChangeOnlyTheirOwn() {
    Boardwire other = server.newWorkspace().client();
    String boardId = newId();
    String laneId = newId();
    String labelId = newId();
    List<String> cardIds = List.of(newId(), newId());
    Map<Boardwire, String> names = Map.of(admin, "Ours", other, "Theirs");
    names.forEach(
        (client, name) ->
            client
                .commit()
                .createBoard(
                    CreateBoardRequest.newBuilder()
                        .setBoardId(boardId)
                        .setBoard(Board.newBuilder().setName(name))
                        .build())
                .createLane(
                    CreateLaneRequest.newBuilder()
                        .setLaneId(laneId)
                        .setLane(Lane.newBuilder().setBoardId(boardId).setName(name))
                        .build())
                .createLabel(
                    CreateLabelRequest.newBuilder()
                        .setLabelId(labelId)
                        .setLabel(Label.newBuilder().setBoardId(boardId).setName(name))
                        .build())
                .createCard(
                    Card.newBuilder().setLaneId(laneId).setTitle(name).addLabelIds(labelId).build())
                .withId(cardIds.get(0))
                .createCard(
                    Card.newBuilder()
                        .setLaneId(laneId)
                        .setTitle(name)
                        .addBlockerIds(cardIds.get(0))
                        .setParentId(cardIds.get(0))
                        .build())
                .withId(cardIds.get(1))
                .createComment(cardIds.get(0), name)
                .apply());
    BoardContent ours = admin.boards().load(boardId);

    assertThat(
            other
                .claims()
                .card(ClaimCardRequest.newBuilder().setLaneId(laneId).setLabelId(labelId).build())
                .getCard()
                .getTitle())
        .isEqualTo("Theirs");
    assertThat(other.links().get(cardIds.get(0)).getLinksList())
        .extracting(CardLink::getTitle)
        .containsExactly("Theirs", "Theirs");
    assertThat(other.search().find(SearchRequest.newBuilder().setQuery("Ours").build())).isEmpty();
    other.boards().delete(boardId);
    other.trash().purgeItem(boardId);
    server.awaitBackgroundWork();

    assertThat(admin.boards().load(boardId).allCards())
        .containsExactlyInAnyOrderElementsOf(ours.allCards());
    assertThat(admin.comments().list(cardIds.get(0)))
        .extracting(Comment::getText)
        .containsExactly("Ours");
    assertThat(
            admin
                .history()
                .listActivity(ListActivityRequest.newBuilder().setBoardId(boardId).build())
                .toList()
                .toString())
        .contains("Ours")
        .doesNotContain("Theirs");
    assertThat(
            admin
                .claims()
                .card(ClaimCardRequest.newBuilder().setLaneId(laneId).setLabelId(labelId).build())
                .getCard()
                .getTitle())
        .isEqualTo("Ours");
    CreateTableRequest table =
        CreateTableRequest.newBuilder()
            .setTableId(newId())
            .setTable(dev.boardwire.v1.Table.newBuilder().setName("Shared"))
            .build();
    admin.tables().create(table);
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> other.tables().create(table));
  }
}
