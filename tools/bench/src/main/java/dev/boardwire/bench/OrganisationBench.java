package dev.boardwire.bench;

import com.google.common.collect.Lists;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.RoleClient;
import dev.boardwire.v1.CreateGrantRequest;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Member;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/**
 * Card moves in a large organisation, beside those of a lone admin on a server of their own. In the
 * large one each client is another member, whose right to move comes from a grant far up the tree.
 */
final class OrganisationBench {
  private static final int MEMBERS = 10_000;
  private static final int BRANCHES = 1000;
  private static final int CHILDREN = 3;
  private static final int AT_ONCE = 200;
  private static final int SLICES = 20;

  private final Product small;
  private final Product large;

  OrganisationBench(Product small, Product large) {
    this.small = small;
    this.large = large;
  }

  Row run(Duration round) throws Exception {
    System.err.println("Adding 10,000 members in 1,000 branches");
    Boardwire admin = large.admin();
    List<String> branchIds = new ArrayList<>();
    for (int index = 0; index < BRANCHES; index++) {
      branchIds.add(
          admin
              .branches()
              .create(
                  "Branch " + index,
                  "Somewhere",
                  index == 0 ? "" : branchIds.get((index - 1) / CHILDREN))
              .getId());
    }
    String roleId = admin.roles().create("Editor", "read_board", "edit_cards").getId();
    addPeople(branchIds, roleId);
    BigBoard crowded = new BigBoard(large, BigBoard.DEFAULT_CARDS);
    admin.branches().assignBoard(crowded.id(), branchIds.get(BRANCHES - 1));

    List<String> tokens = new ArrayList<>();
    for (int index = 0; index < Movers.CLIENTS; index++) {
      String id = admin.members().createServiceAccount("Mover " + index).getId();
      admin
          .roles()
          .grant(
              RoleClient.grantOf(roleId, id)
                  .setBranchId(branchIds.get(0))
                  .setIncludeDescendants(true));
      tokens.add(admin.tokens().create(id, "Benchmark").getSecret());
    }
    String adminToken = small.admin().tokens().create("", "Benchmark").getSecret();
    try (Movers many = new Movers(large, crowded, tokens.stream().map(large::connect));
        Movers one =
            new Movers(
                small,
                new BigBoard(small, BigBoard.DEFAULT_CARDS),
                Collections.nCopies(Movers.CLIENTS, adminToken).stream().map(small::connect))) {
      System.err.println("Warming up card moves on both servers");
      many.move(Movers.CLIENTS, Movers.WARM_UP);
      one.move(Movers.CLIENTS, Movers.WARM_UP);
      return Row.measureRounds(
          "Card moves among 10,000 members",
          Row.Figure.RATE,
          0.9,
          () -> inSlices(many, one, round));
    }
  }

  /**
   * A machine's speed can change by more than the bar within seconds, so the two take turns often.
   */
  private static Row.Round inSlices(Movers many, Movers one, Duration round) {
    Histogram ours = Sample.histogram();
    Histogram theirs = Sample.histogram();
    long ourNanos = 0;
    long theirNanos = 0;
    for (int slice = 0; slice < SLICES; slice++) {
      theirNanos += one.move(Movers.CLIENTS, round.dividedBy(SLICES), theirs);
      ourNanos += many.move(Movers.CLIENTS, round.dividedBy(SLICES), ours);
    }
    return new Row.Round(Sample.of(ours, ourNanos), Sample.of(theirs, theirNanos));
  }

  /** Each has a role in their own branch. */
  private void addPeople(List<String> branchIds, String roleId) {
    Boardwire admin = large.admin();
    for (List<Integer> numbers :
        Lists.partition(IntStream.range(0, MEMBERS).boxed().toList(), AT_ONCE)) {
      numbers.stream()
          .map(
              number ->
                  Member.newBuilder()
                      .setName("Person " + number)
                      .setHandle("person-" + number)
                      .setBranchId(branchIds.get(number % BRANCHES)))
          .map(
              person ->
                  admin
                      .members()
                      .createAsync(CreateMemberRequest.newBuilder().setMember(person).build())
                      .thenCompose(
                          added ->
                              admin
                                  .roles()
                                  .createGrantAsync(
                                      CreateGrantRequest.newBuilder()
                                          .setGrant(
                                              RoleClient.grantOf(roleId, added.getMember().getId())
                                                  .setBranchId(person.getBranchId()))
                                          .build())))
          .toList()
          .forEach(CompletableFuture::join);
    }
  }
}
