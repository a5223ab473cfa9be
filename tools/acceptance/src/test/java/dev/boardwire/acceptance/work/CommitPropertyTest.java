package dev.boardwire.acceptance.work;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Commit;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.GenericClient;
import dev.boardwire.client.Keys;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.CreateLabelRequest;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.DuplicateCardRequest;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Shows that a commit equals its steps one by one, or changes nothing. Two workspaces get the same
 * steps under the same chosen ids: one as commits, and the other through the steps' own RPCs.
 */
class CommitPropertyTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private static final Map<Descriptors.Descriptor, Descriptors.MethodDescriptor> RPCS =
      GenericClient.services().stream()
          .flatMap(service -> service.getMethods().stream())
          .collect(toMap(rpc -> rpc.getInputType(), rpc -> rpc));

  private final String boardId = WorkFixture.newId();
  private final List<String> laneIds = Stream.generate(WorkFixture::newId).limit(4).toList();
  private final String labelId = WorkFixture.newId();
  private final List<String> cardIds = new ArrayList<>();
  private final Set<String> chosenIds = new HashSet<>();
  private Random random;

  /** A workspace, with the table that cannot have the same id as its twin's. */
  private record Twin(Boardwire client, String tableId) {}

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String chooseId() {
    String id = Keys.idOf(boardId, Integer.toString(chosenIds.size()));
    chosenIds.add(id);
    return id;
  }

  private Twin newTwin() {
    TestMember admin = server.newWorkspace();
    Boardwire client = admin.client();
    Commit commit =
        client
            .commit()
            .createBoard(
                CreateBoardRequest.newBuilder()
                    .setBoardId(boardId)
                    .setBoard(Board.newBuilder().setName("Twin"))
                    .build())
            .createLabel(
                CreateLabelRequest.newBuilder()
                    .setLabelId(labelId)
                    .setLabel(Label.newBuilder().setBoardId(boardId).setName("Label"))
                    .build());
    laneIds.forEach(
        id ->
            commit.createLane(
                CreateLaneRequest.newBuilder()
                    .setLaneId(id)
                    .setLane(
                        Lane.newBuilder()
                            .setBoardId(boardId)
                            .setName("Lane")
                            .setCategoryValue(laneIds.indexOf(id)))
                    .build()));
    commit
        .setGate(
            SetGateRequest.newBuilder()
                .setGate(
                    GateClient.approval(laneIds.get(1), laneIds.get(2), laneIds.get(0), admin.id()))
                .build())
        .apply();
    return new Twin(
        client,
        client.tables().create("Payouts", field("Amount", FieldType.FIELD_TYPE_INTEGER)).getId());
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void commitEqualsItsStepsOrChangesNothing(long seed) {
    random = new Random(seed);
    chosenIds.addAll(laneIds);
    chosenIds.add(labelId);
    Twin whole = newTwin();
    Twin stepwise = newTwin();
    cardIds.add(chooseId());
    Multiset<Boolean> outcomes = HashMultiset.create();
    for (int round = 0; round < 120; round++) {
      List<String> knownBefore = List.copyOf(cardIds);
      List<BiConsumer<Commit, String>> steps =
          Stream.generate(this::anyStep).limit(1 + random.nextInt(5)).toList();
      List<Mutation> single = commitOf(stepwise, steps).toRequest().getMutationsList();
      String before = stateOf(whole);
      try {
        commitOf(whole, steps).apply();
        outcomes.add(true);
      } catch (BoardwireException refusal) {
        outcomes.add(false);
        assertThat(stateOf(whole)).as(refusal.getMessage()).isEqualTo(before);
        // The steps before the one that it names are fine, and that one is refused alone too.
        int index =
            Integer.parseInt(refusal.getMessage().replaceFirst("(?s)^mutations\\[(\\d+).*", "$1"));
        if (index > 0) {
          commitOf(whole, steps.subList(0, index)).apply();
        }
        single.subList(0, index).forEach(step -> call(stepwise, step));
        assertRefused(refusal.reason(), () -> call(stepwise, single.get(index)));
        single.subList(index, single.size()).stream()
            .map(step -> step.getCreateCard().getCardId() + step.getDuplicateCard().getCopyId())
            .filter(id -> !knownBefore.contains(id))
            .forEach(cardIds::remove);
        assertThat(stateOf(whole)).isEqualTo(stateOf(stepwise));
        continue;
      }
      single.forEach(step -> call(stepwise, step));
      assertThat(stateOf(whole)).as("round " + round).isEqualTo(stateOf(stepwise));
    }
    assertThat(outcomes.count(true)).isGreaterThan(20);
    assertThat(outcomes.count(false)).isGreaterThan(20);
  }

  private static Commit commitOf(Twin twin, List<BiConsumer<Commit, String>> steps) {
    Commit commit = twin.client().commit();
    steps.forEach(step -> step.accept(commit, twin.tableId()));
    return commit;
  }

  private static void call(Twin twin, Mutation step) {
    Message request = (Message) step.getAllFields().values().iterator().next();
    twin.client().generic().call(RPCS.get(request.getDescriptorForType()), request, response -> {});
  }

  private BiConsumer<Commit, String> anyStep() {
    String cardId = any(cardIds);
    String otherId = any(cardIds);
    String laneId = any(List.of(laneIds.get(0), laneIds.get(0), laneIds.get(3), any(laneIds)));
    String newId = chooseId();
    int number = random.nextInt(100);
    int kind = random.nextInt(16);
    if (kind <= 3) {
      cardIds.add(newId);
    }
    return (commit, tableId) -> {
      switch (kind) {
        case 0, 1, 2 ->
            commit
                .createCard(
                    Card.newBuilder()
                        .setLaneId(laneId)
                        .setTitle("Card " + number)
                        .addLabelIds(labelId)
                        .build())
                .withId(newId);
        case 3 ->
            commit.duplicateCard(
                DuplicateCardRequest.newBuilder().setCardId(cardId).setCopyId(newId).build());
        case 4, 5, 6 ->
            commit.moveCard(
                MoveCardRequest.newBuilder()
                    .setCardId(cardId)
                    .setLaneId(laneId)
                    .setPlacement(number < 50 ? Places.first() : Places.last())
                    .build());
        case 7 ->
            commit.updateCard(
                UpdateCardRequest.newBuilder()
                    .setCard(
                        Card.newBuilder()
                            .setId(cardId)
                            .setTitle("Title " + number)
                            .setArchived(number < 20))
                    .setUpdateMask(Masks.of("title", "archived"))
                    .build());
        case 8 -> commit.createComment(cardId, "Comment " + number).withId(newId);
        // A commit may pass through a cycle, which its steps alone could not. These links never
        // make one.
        case 9, 10 ->
            commit.linkCards(
                Collections.min(List.of(cardId, otherId)),
                number < 50 ? LinkType.LINK_TYPE_BLOCKS : LinkType.LINK_TYPE_CHILD_OF,
                Collections.max(List.of(cardId, otherId)));
        case 11 -> commit.deleteCard(cardId);
        case 12 -> commit.claimCard(ClaimCardRequest.newBuilder().setLaneId(laneId).build());
        case 13 ->
            commit
                .createRecord(tableId, Map.of("amount", number < 10 ? "many" : number))
                .withId(newId);
        case 14 ->
            commit.createChecklist(
                CreateChecklistRequest.newBuilder()
                    .setChecklistId(newId)
                    .setChecklist(Checklist.newBuilder().setCardId(cardId).setName("List"))
                    .build());
        default -> commit.publish("twins", Integer.toString(number));
      }
    };
  }

  /**
   * Returns all that the steps can change, without the ids, times and digests that the server
   * makes.
   */
  private String stateOf(Twin twin) {
    Boardwire client = twin.client();
    BoardContent content = client.boards().load(boardId);
    List<Card> cards =
        client
            .cards()
            .list(
                ListCardsRequest.newBuilder().setBoardId(boardId).setIncludeArchived(true).build())
            .toList();
    server.awaitBackgroundWork();
    String state =
        List.of(
                content.lanes(),
                content.labels(),
                cards,
                client.records().list(twin.tableId()).toList(),
                client.sessions().list().stream()
                    .map(session -> session.getState() + session.getMessage())
                    .sorted()
                    .toList(),
                client.messages().list(MessageFilter.getDefaultInstance()).stream()
                    .map(StoredMessage::getJson)
                    .toList())
            .toString();
    return Pattern.compile("[0-9a-f-]{36,}")
        .matcher(state)
        .replaceAll(found -> chosenIds.contains(found.group()) ? found.group() : "");
  }
}
