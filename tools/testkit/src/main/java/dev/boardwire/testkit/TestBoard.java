package dev.boardwire.testkit;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.WatchRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A board whose lanes a test calls by name. Every question is answered by a fresh read. */
public final class TestBoard {
  private final Boardwire client;
  private final String id;
  private final Map<String, String> laneIds = new HashMap<>();

  private TestBoard(Boardwire client, String id) {
    this.client = client;
    this.id = id;
  }

  public static TestBoard create(Boardwire client, String name, String... laneNames) {
    TestBoard board = new TestBoard(client, client.boards().create(name).getId());
    for (String laneName : laneNames) {
      board.laneIds.put(laneName, client.lanes().create(board.id, laneName).getId());
    }
    return board;
  }

  public String id() {
    return id;
  }

  public String laneId(String name) {
    return requireNonNull(laneIds.get(name), () -> "The board was not made with a lane " + name);
  }

  public Lane lane(String name) {
    return client.lanes().get(laneId(name));
  }

  @CanIgnoreReturnValue
  public Card addCard(String laneName, String title) {
    return client.cards().create(laneId(laneName), title);
  }

  public List<String> titlesIn(String laneName) {
    return client.cards().list(laneId(laneName)).stream().map(Card::getTitle).toList();
  }

  public BoardContent content() {
    return client.boards().load(id);
  }

  /** Returns the newest revision of its workspace. */
  public long revision() {
    return client.auth().whoAmI().getRevision();
  }

  /** Replays its changes, from after a revision until now. */
  public List<Change> changesAfter(long revision) {
    return Recorder.replay(
        client, WatchRequest.newBuilder().setBoardId(id).setAfterRevision(revision).build());
  }
}
