package dev.boardwire.server.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.v1.Label;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds what a working set does in memory. It has no connection, so a query would fail. */
class WorkingSetTest {
  private static final Store<Label> LABELS = BoardStores.LABEL;

  private final WorkingSet rows = new WorkingSet(Ids.next());

  private static Label label(String id, String name) {
    return Label.newBuilder().setId(id).setName(name).build();
  }

  @Test
  void changesThatWaitSurviveAnotherNodesCommit() {
    rows.insert(LABELS, label("a", "Waiting"));

    rows.confirm(7);

    assertThat(rows.find(LABELS, "a").getName()).isEqualTo("Waiting");
  }

  @Test
  void rowsAreKeptOnlyWhileNoOtherNodeWrites() {
    rows.mark();
    rows.insert(LABELS, label("a", "Undone"));
    rows.undo();
    rows.committedAt(7);

    rows.confirm(7);
    assertThat(rows.bytes()).isPositive();
    assertThat(rows.undisturbedCommits()).isOne();

    rows.confirm(8);
    assertThat(rows.bytes()).isZero();
    assertThat(rows.undisturbedCommits()).isZero();
  }

  @Test
  void savepointsNestAndNeedNoDatabaseWhileNothingIsWritten() {
    rows.insert(LABELS, label("a", "Before"));
    rows.setSavepoint();
    rows.put(LABELS, "a", label("a", "Outer"));
    rows.setSavepoint();
    rows.insert(LABELS, label("b", "Released"));
    rows.releaseSavepoint();
    rows.setSavepoint();
    rows.put(LABELS, "a", null);
    rows.rollBackToSavepoint();
    assertThat(rows.find(LABELS, "a").getName()).isEqualTo("Outer");
    assertThat(rows.find(LABELS, "b").getName()).isEqualTo("Released");
    rows.rollBackToSavepoint();
    assertThat(rows.find(LABELS, "a").getName()).isEqualTo("Before");
    assertThat(rows.find(LABELS, "b")).isNull();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void undoTakesBackExactlyTheLastCommand(long seed) {
    Random random = new Random(seed);
    Map<String, Label> model = new HashMap<>();
    List<String> ids = new ArrayList<>();

    for (int command = 0; command < 200; command++) {
      rows.mark();
      Map<String, Label> changed = new HashMap<>(model);
      for (int step = random.nextInt(5); step >= 0; step--) {
        if (ids.isEmpty() || random.nextInt(4) == 0) {
          Label added = label("id" + ids.size(), "New");
          ids.add(added.getId());
          rows.insert(LABELS, added);
          changed.put(added.getId(), added);
        } else {
          String id = ids.get(random.nextInt(ids.size()));
          Label edited = random.nextInt(4) == 0 ? null : label(id, "Edit " + command);
          rows.put(LABELS, id, edited);
          changed.put(id, edited);
        }
      }
      if (random.nextBoolean()) {
        assertThat(rows.undo()).isTrue();
      } else {
        model = changed;
      }

      for (String id : ids) {
        assertThat(rows.find(LABELS, id))
            .as("%s after command %d", id, command)
            .isEqualTo(model.get(id));
      }
    }
  }
}
