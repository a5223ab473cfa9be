package dev.boardwire.acceptance.rules;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.Places;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.RemoveFollowRequest;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FollowingTest extends RuleFixture {
  private final TestMember follower = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
  private final String name = editor.member().getName();

  private List<String> told() {
    pass(Duration.ofMinutes(3));
    return noticesOf(follower);
  }

  @Test
  void burstIsOneMessageOfOthersChangesSinceTheFollow() {
    Card card = move(add("Roof"), "Review");
    Card own = add("Own");
    follower.client().follows().followBoard(board.id());
    follower.client().follows().followCard(card.getId());
    move(card, "Doing");
    edit(card, "assignee_ids: '" + follower.id() + "'", "assignee_ids");
    editor.client().comments().create(card.getId(), "Hello");
    follower.client().cards().move(own.getId(), ids.get("Doing"), Places.last());
    edit(card, "description: 'Quiet'", "description");
    assertThat(told())
        .singleElement()
        .asString()
        .endsWith(
            "#1 Roof\n%1$s moved it to \"Doing\".\n%1$s assigned it to you.\n%1$s commented."
                .formatted(name));
    assertThat(told()).hasSize(1);
    IntStream.range(0, 30).forEach(index -> move(add("Card " + index), "Doing"));
    assertThat(told())
        .hasSize(2)
        .anyMatch(
            text ->
                text.contains("Card 29")
                    && !text.contains("Card 9")
                    && text.contains("More happened"));
  }

  @Test
  void followedCardAloneIsToldOfWhereverItGoesUntilItIsUnfollowed() {
    Card card = add("Roof");
    TestBoard other = server.newBoard("There", "Further");
    admin.boards().setMember(other.id(), follower.id(), ScopeRole.SCOPE_ROLE_VIEWER);
    follower.client().follows().followCard(card.getId());
    move(add("Other"), "Doing");
    admin.cards().move(card.getId(), other.laneId("There"), Places.last());
    assertThat(told()).singleElement().asString().contains("to \"There\"").doesNotContain("Other");
    follower
        .client()
        .follows()
        .remove(RemoveFollowRequest.newBuilder().setCardId(card.getId()).build());
    admin.cards().move(card.getId(), other.laneId("Further"), Places.last());
    assertThat(told()).hasSize(1);
    assertThat(follower.client().follows().list()).isEmpty();
  }

  @Test
  void overdueCardIsToldOnceUnlessItIsDone() {
    String due =
        "due {date: '"
            + LocalDate.ofInstant(server.clock().instant(), ZoneOffset.UTC).plusDays(1)
            + "'}";
    edit(add("Late"), due, "due");
    move(edit(add("Finished"), due, "due"), "Done");
    follower.client().follows().followBoard(board.id());
    assertThat(told()).isEmpty();
    pass(Duration.ofDays(2));
    pass(Duration.ofDays(1));
    assertThat(told()).singleElement().asString().endsWith("\n\n#1 Late\nIt is overdue.");
  }

  @Test
  void nothingIsToldOfWhatTheyCanNoLongerSeeAndAPurgeErasesWhatWas() {
    follower.client().follows().followBoard(board.id());
    Card card = move(add("Secret"), "Doing");
    cards.delete(move(add("Deleted"), "Doing").getId());
    assertThat(told()).singleElement().asString().contains("Secret").doesNotContain("Deleted");
    String noticeId = follower.awaitQuestion().getSession().getId();
    cards.delete(card.getId());
    admin.trash().purgeItem(card.getId());
    server.awaitBackgroundWork();
    assertThat(follower.client().sessions().get(noticeId).getMessage()).isEmpty();
    move(add("Later"), "Doing");
    admin.boards().removeMember(board.id(), follower.id());
    assertThat(told()).isEmpty();
    assertThat(follower.client().follows().list()).isEmpty();
  }

  @Test
  void onlyTheFollowerSeesAFollowInTheFeed() {
    WatchRequest since = WatchRequest.newBuilder().setAfterRevision(board.revision()).build();
    follower.client().follows().followBoard(board.id());
    add("Card");
    Predicate<Change> holdsFollow = change -> change.getEvents(0).getResource().hasFollow();
    assertThat(Recorder.replay(follower.client(), since)).anyMatch(holdsFollow);
    assertThat(Recorder.replay(admin, since)).noneMatch(holdsFollow);
  }
}
