package dev.boardwire.server.transfer.formats.trello;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.Message;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.transfer.io.JsonFile;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrelloBoardReaderTest {
  @TempDir Path folder;

  private TrelloBoardReader open(String json) throws IOException {
    return new TrelloBoardReader(
        new JsonFile(Files.writeString(folder.resolve("board.json"), json), "an export"), "");
  }

  private static List<Message> rowsOf(TrelloBoardReader reader) {
    List<Message> rows = new ArrayList<>();
    reader.read(rows::add);
    return rows;
  }

  private static <M> List<M> only(Class<M> type, List<Message> rows) {
    return rows.stream().filter(type::isInstance).map(type::cast).toList();
  }

  @Test
  void rowsFollowTheirParentsAndKeepTheirOrderWhateverTheFiles() throws IOException {
    TrelloBoardReader reader =
        open(
            """
        {"checklists": [{"id": "k", "idCard": "c1", "name": "Steps", "checkItems": [
           {"id": "i", "name": "Pack", "state": "complete"}]}],
         "cards": [{"id": "c2", "idList": "l", "name": "Second", "pos": 20, "idShort": 4},
                   {"id": "c1", "idList": "l", "name": "First", "pos": 10.5, "idShort": 9}],
         "lists": [{"id": "l", "name": "Todo", "pos": 1}], "name": "Trip"}
        """);

    List<Message> rows = rowsOf(reader);

    assertThat(reader.board().getName()).isEqualTo("Trip");
    assertThat(reader.lastCardNumber()).isEqualTo(9);
    assertThat(rows)
        .hasSize((int) reader.rowCount())
        .extracting(row -> row.getClass().getSimpleName())
        .containsExactly("Lane", "Card", "Card", "Checklist", "CheckItem");
    assertThat(only(Card.class, rows).stream().sorted(Comparator.comparing(Card::getRank)))
        .extracting(Card::getTitle, Card::getNumber)
        .containsExactly(tuple("First", 9), tuple("Second", 4));
    assertThat(reader.warnings()).isEmpty();
  }

  @Test
  void cardsWithNoListOrTheSameNumberAreAllKept() throws IOException {
    TrelloBoardReader reader =
        open(
            """
        {"name": "Trip", "lists": [], "cards": [
          {"id": "c1", "idList": "gone", "name": "One", "idShort": 1},
          {"id": "c2", "idList": "gone", "name": "Two", "idShort": 1}]}
        """);

    List<Message> rows = rowsOf(reader);

    assertThat(only(Card.class, rows)).extracting(Card::getNumber).containsExactlyInAnyOrder(1, 2);
    assertThat(only(Card.class, rows))
        .extracting(Card::getLaneId)
        .containsOnly(only(Lane.class, rows).get(0).getId());
    assertThat(reader.warnings()).isNotEmpty();
  }

  @Test
  void fileThatIsCutShortIsRefusedWithItsLine() {
    assertThatThrownBy(() -> open("{\"name\": \"Trip\",\n\"lists\": [{"))
        .isInstanceOf(Refusal.class)
        .hasMessageContainingAll("cut short", "line 2");
  }
}
