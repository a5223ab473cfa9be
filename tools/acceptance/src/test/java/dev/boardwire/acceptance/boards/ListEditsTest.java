package dev.boardwire.acceptance.boards;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Writers who add or remove single items keep each other's. */
class ListEditsTest {
  private static final int WRITERS = 8;

  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo");
  private final String cardId = board.addCard("Todo", "Shared").getId();
  private final String[] tags =
      IntStream.range(0, WRITERS).mapToObj(index -> "tag" + index).toArray(String[]::new);

  @Test
  void concurrentAdditionsAndRemovalsAllCount() {
    client.boards().createField(board.id(), field("Tags", FIELD_TYPE_MULTI_SELECT, tags));
    String tableId =
        client.tables().create("Tagged", field("Tags", FIELD_TYPE_MULTI_SELECT, tags)).getId();
    String recordId = client.records().create(tableId, Map.of()).getId();
    List<String> labelIds =
        Stream.of(tags).map(tag -> client.labels().create(board.id(), tag, "").getId()).toList();
    List<String> memberIds =
        Stream.of(tags).map(tag -> client.members().createServiceAccount(tag).getId()).toList();

    Concurrently.run(
        WRITERS,
        index -> {
          client.cards().addLabels(cardId, labelIds.get(index));
          client.cards().addAssignees(cardId, memberIds.get(index));
          client.cards().addItems(cardId, "tags", tags[index]);
          client.records().addItems(tableId, recordId, "tags", tags[index]);
          if (index >= 2) {
            client.cards().removeLabels(cardId, labelIds.get(index));
            client.cards().removeAssignees(cardId, memberIds.get(index));
            client.cards().removeItems(cardId, "tags", tags[index]);
            client.records().removeItems(tableId, recordId, "tags", tags[index]);
          }
          return index;
        });

    Card card = client.cards().get(cardId);
    assertThat(card.getLabelIdsList()).containsExactlyInAnyOrderElementsOf(labelIds.subList(0, 2));
    assertThat(card.getAssigneeIdsList())
        .containsExactlyInAnyOrderElementsOf(memberIds.subList(0, 2));
    assertThat(FieldValues.toText(card.getValuesOrThrow("tags"))).isEqualTo("tag0, tag1");
    assertThat(client.records().get(tableId, recordId).getValuesMap())
        .isEqualTo(card.getValuesMap());
    BoardContents.assertCountsAreRight(board.content());
  }

  @Test
  void repeatChangesNothingAndWhatIsNoListIsRefused() {
    client.boards().createField(board.id(), field("Owners", FIELD_TYPE_PERSON).setMany(true));
    client.boards().createField(board.id(), field("Note", FIELD_TYPE_TEXT));
    Card once = client.cards().addItems(cardId, "owners", "me");

    assertThat(client.cards().addItems(cardId, "owners", "me")).isEqualTo(once);
    assertThat(client.cards().removeItems(cardId, "owners", "me").getValuesMap()).isEmpty();
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT, () -> client.cards().addItems(cardId, "note", "x")))
        .hasMessageContaining("add_values.note");
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> client.cards().addLabels(cardId, UUID.randomUUID().toString()));
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> client.cards().addLabels(cardId));
  }
}
