package dev.boardwire.bench.faults;

import com.google.common.base.Throwables;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ScopeRole;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Promotes a standby that lacks the last commits. Clients must reload, and a lost grant must show
 * nothing.
 */
final class LaggingFailover {
  private static final String KIND = "a lagging standby's promotion";

  private LaggingFailover() {}

  static void run(Cluster cluster, History history)
      throws IOException, InterruptedException, SQLException {
    Boardwire wire = cluster.connect(0);
    String boardId = wire.boards().create("Failover").getId();
    String laneId = wire.lanes().create(boardId, "Lane").getId();
    String keptId = wire.cards().create(laneId, "Kept").getId();
    String guestId = wire.members().createServiceAccount("Guest").getId();
    Boardwire guest = cluster.connect(1, wire.tokens().create(guestId, "Guest").getSecret());
    ReplicatedPostgres.Instance standby = cluster.postgres.addStandby();
    standby.process().kill();

    wire.boards().setMember(boardId, guestId, ScopeRole.SCOPE_ROLE_VIEWER);
    List<LiveBoard> copies = new ArrayList<>();
    for (int node = 0; node < cluster.nodes.size(); node++) {
      copies.add(cluster.connect(node).boards().live(boardId));
    }
    LiveBoard guests = guest.boards().live(boardId);
    wire.cards().create(laneId, "Lost");
    long lost = wire.auth().whoAmI().getRevision();
    copies.forEach(copy -> copy.awaitRevision(lost));
    guests.awaitRevision(lost);
    cluster.failOver(standby);

    List<String> titles = List.of("Kept", "Secret 1", "Secret 2", "Secret 3");
    titles.stream().skip(1).forEach(title -> wire.cards().create(laneId, title));
    BoardContent fresh = wire.boards().load(boardId);
    history.observe(KIND, "the board", titles, titlesOf(fresh));
    history.observe(
        KIND, "a lost revision's return", false, fresh.revision() <= lost + titles.size());
    copies.forEach(
        copy ->
            history.replicas.add(
                new History.Replica(
                    "a board after a failover", copy.awaitRevision(fresh.revision()), fresh)));
    history.observe(KIND, "the guest's read", false, MemberWork.mayRead(guest, keptId));
    history.observe(
        KIND,
        "the end of the guest's copy",
        true,
        guests
            .ended()
            .orTimeout(2, TimeUnit.MINUTES)
            .handle(
                (ended, failure) ->
                    failure != null
                        && Throwables.getCausalChain(failure).stream()
                            .anyMatch(BoardwireException.class::isInstance))
            .join());
    history.observe(KIND, "the guest's copy", List.of("Kept", "Lost"), titlesOf(guests.content()));
  }

  private static List<String> titlesOf(BoardContent content) {
    return content.allCards().stream().map(Card::getTitle).toList();
  }
}
