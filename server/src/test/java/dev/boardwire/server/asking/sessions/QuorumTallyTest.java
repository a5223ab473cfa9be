package dev.boardwire.server.asking.sessions;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Terms;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the rules by which several people's replies settle a session. */
class QuorumTallyTest {
  private static final List<String> CHOICES = List.of("approve", "reject", "defer");

  /** Stands for the decision of someone who can no longer reply. */
  private static final String OUT = "out";

  private static Terms needing(int count, String... vetoes) {
    Terms.Builder terms = Terms.newBuilder().setMaxTries(5);
    terms.getReplyFormatBuilder().getOneOfBuilder().addAllValues(CHOICES);
    terms.getQuorumBuilder().setCount(count).addAllVetoes(List.of(vetoes));
    return terms.build();
  }

  /** With no decision, the recipient has yet to reply. */
  private static Recipient recipient(String memberId, String decision) {
    return Recipient.newBuilder()
        .setMemberId(memberId)
        .setDecision(decision)
        .setState(
            decision.isEmpty()
                ? RecipientState.RECIPIENT_STATE_WAITING
                : decision.equals(OUT)
                    ? RecipientState.RECIPIENT_STATE_UNREACHABLE
                    : RecipientState.RECIPIENT_STATE_REPLIED)
        .build();
  }

  @Test
  void personOnTwoChannelsCountsOnce() {
    Recipient ann = recipient("ann", "approve");

    QuorumTally tally = new QuorumTally(needing(2), List.of(ann, ann));

    assertThat(tally.winnersWith(ann)).isEmpty();
    assertThat(tally.hasHope()).isFalse();
  }

  @Test
  void vetoSettlesAlone() {
    Recipient veto = recipient("cy", "reject");

    QuorumTally tally =
        new QuorumTally(
            needing(3, "reject"),
            List.of(recipient("ann", "approve"), recipient("bo", "approve"), veto));

    assertThat(tally.winnersWith(veto)).containsExactly("cy");
  }

  @Test
  void hopeRemainsExactlyWhileNewOrChangedRepliesCouldMakeTheQuorum() {
    List<String> states = Stream.concat(Stream.of("", OUT), CHOICES.stream()).toList();
    for (List<String> decisions : Lists.cartesianProduct(Collections.nCopies(4, states))) {
      List<Recipient> recipients =
          IntStream.range(0, 4)
              .mapToObj(index -> recipient("m" + index, decisions.get(index)))
              .toList();
      for (int count = 1; count <= 4; count++) {
        int quorum = count;
        QuorumTally tally = new QuorumTally(needing(quorum), recipients);

        boolean canSettle =
            Lists.cartesianProduct(
                    Lists.transform(decisions, given -> given.equals(OUT) ? List.of(OUT) : CHOICES))
                .stream()
                .anyMatch(
                    all ->
                        CHOICES.stream()
                            .anyMatch(choice -> Collections.frequency(all, choice) >= quorum));
        assertThat(tally.hasHope()).as("%d of %s", quorum, decisions).isEqualTo(canSettle);
        if (CHOICES.contains(decisions.get(0))) {
          int agreeing = Collections.frequency(decisions, decisions.get(0));
          assertThat(tally.winnersWith(recipients.get(0)))
              .hasSize(agreeing >= quorum ? agreeing : 0);
        }
      }
    }
  }

  @Test
  void voterWithNoTriesLeftStaysOnTheirSide() {
    Recipient stuck = recipient("ann", "approve").toBuilder().setInvalidReplies(5).build();
    Recipient opponent = recipient("bo", "reject");

    assertThat(new QuorumTally(needing(2), List.of(stuck, opponent)).hasHope()).isTrue();
    assertThat(
            new QuorumTally(
                    needing(2), List.of(stuck, opponent.toBuilder().setInvalidReplies(5).build()))
                .hasHope())
        .isFalse();
  }
}
