package dev.boardwire.acceptance.boards;

import static dev.boardwire.v1.DueFilter.DUE_FILTER_NONE;
import static dev.boardwire.v1.DueFilter.DUE_FILTER_OVERDUE;
import static dev.boardwire.v1.DueFilter.DUE_FILTER_THIS_WEEK;
import static dev.boardwire.v1.DueFilter.DUE_FILTER_TODAY;
import static dev.boardwire.v1.Priority.PRIORITY_HIGH;
import static dev.boardwire.v1.Priority.PRIORITY_LOW;
import static dev.boardwire.v1.Priority.PRIORITY_UNSPECIFIED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Timestamp;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.DueFilter;
import dev.boardwire.v1.GetCardRequest;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.PreferenceSet;
import dev.boardwire.v1.Preferences;
import dev.boardwire.v1.Session;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DueDatesTest {
  private static final String LOS_ANGELES = "America/Los_Angeles";

  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire admin = server.client();
  private final TestBoard board = server.newBoard("Todo");

  @CanIgnoreReturnValue
  private Card addDue(String due, String... assigneeIds) {
    return save(
        board.addCard("Todo", due).toBuilder().addAllAssigneeIds(List.of(assigneeIds)), due);
  }

  @CanIgnoreReturnValue
  private Card save(Card.Builder card, String due) {
    Moment.Builder moment =
        due.contains("T")
            ? Moment.newBuilder()
                .setTime(Timestamp.newBuilder().setSeconds(Instant.parse(due).getEpochSecond()))
            : Moment.newBuilder().setDate(due);
    return admin.cards().update(card.setDue(moment).build(), "due", "assignee_ids");
  }

  private List<String> titles(CardFilter.Builder filter) {
    return admin.cards().matching(board.id(), filter.build()).stream().map(Card::getTitle).toList();
  }

  private List<String> due(DueFilter when) {
    return titles(CardFilter.newBuilder().setDue(when).setTimeZone(LOS_ANGELES));
  }

  @Test
  void todayIsTheCallersOwn() {
    server.clock().set(Instant.parse("2026-07-15T00:00:00Z"));
    Stream.of(
            "2026-07-15T03:00:00Z",
            "2026-07-15T07:00:00Z",
            "2026-07-14T07:00:00Z",
            "2026-07-14",
            "2026-07-13",
            "2026-07-12",
            "2026-07-19",
            "2026-07-20")
        .forEach(this::addDue);
    board.addCard("Todo", "Never");

    assertThat(due(DUE_FILTER_TODAY))
        .containsExactly("2026-07-15T03:00:00Z", "2026-07-14T07:00:00Z", "2026-07-14");
    assertThat(due(DUE_FILTER_OVERDUE))
        .containsExactly("2026-07-14T07:00:00Z", "2026-07-13", "2026-07-12");
    assertThat(due(DUE_FILTER_THIS_WEEK)).hasSize(6).doesNotContain("2026-07-12", "2026-07-20");
    assertThat(due(DueFilter.DUE_FILTER_NEXT_SEVEN_DAYS))
        .hasSize(6)
        .doesNotContain("2026-07-12", "2026-07-13");
    assertThat(due(DUE_FILTER_NONE)).containsExactly("Never");
    Boardwire viewer = server.newMember(board, SCOPE_ROLE_VIEWER).client();
    CardFilter today = CardFilter.newBuilder().setDue(DUE_FILTER_TODAY).build();
    assertThat(viewer.cards().matching(board.id(), today)).hasSize(2);
    viewer
        .preferences()
        .update(Preferences.newBuilder().setTimeZone(LOS_ANGELES).build(), "time_zone");
    assertThat(viewer.cards().matching(board.id(), today)).hasSize(3);
  }

  @Test
  void dayOf23HoursEndsAtItsOwnMidnight() {
    server.clock().set(Instant.parse("2026-03-08T20:00:00Z"));
    Stream.of(
            "2026-03-08T07:59:59Z",
            "2026-03-08T08:00:00Z",
            "2026-03-09T06:59:59Z",
            "2026-03-09T07:00:00Z")
        .forEach(this::addDue);

    assertThat(due(DUE_FILTER_TODAY))
        .containsExactly("2026-03-08T08:00:00Z", "2026-03-09T06:59:59Z");
  }

  @Test
  void partsOfAFilterMustAllMatchAndValuesOfAListAny() {
    String me = admin.auth().whoAmI().getMember().getId();
    String bug = admin.labels().create(board.id(), "Bug", "").getId();
    admin
        .cards()
        .update(
            board.addCard("Todo", "Änderung").toBuilder()
                .addLabelIds(bug)
                .addAssigneeIds(me)
                .setPriority(PRIORITY_HIGH)
                .build(),
            "label_ids",
            "assignee_ids",
            "priority");
    admin
        .cards()
        .update(
            board.addCard("Todo", "Other").toBuilder()
                .addLabelIds(bug)
                .setPriority(PRIORITY_LOW)
                .build(),
            "label_ids",
            "priority");
    board.addCard("Todo", "Plain");

    assertThat(titles(CardFilter.newBuilder().addLabelIds(bug)))
        .containsExactly("Änderung", "Other");
    assertThat(titles(CardFilter.newBuilder().addLabelIds(bug).addAssigneeIds(me)))
        .containsExactly("Änderung");
    assertThat(
            titles(
                CardFilter.newBuilder()
                    .addPriorities(PRIORITY_LOW)
                    .addPriorities(PRIORITY_UNSPECIFIED)))
        .containsExactly("Other", "Plain");
    assertThat(titles(CardFilter.newBuilder().setText("nderu"))).containsExactly("Änderung");
  }

  @Test
  void statusAndAgeFollowTheClock() {
    server.clock().set(Instant.parse("2026-01-01T00:00:00Z"));
    GetCardRequest request =
        GetCardRequest.newBuilder().setCardId(addDue("2026-01-09").getId()).build();
    Function<String, String> at =
        time -> {
          server.clock().set(Instant.parse(time));
          CardTiming timing = admin.cards().get(request).getTiming();
          return timing.getDueStatus() + " " + timing.getIdleDays();
        };

    assertThat(
            Stream.of(
                    "2026-01-06T23:59:59Z",
                    "2026-01-07T00:00:00Z",
                    "2026-01-08T00:00:00Z",
                    "2026-01-09T23:59:59Z",
                    "2026-01-15T00:00:00Z",
                    "2026-01-31T00:00:00Z")
                .map(at))
        .containsExactly(
            "DUE_STATUS_UPCOMING 0",
            "DUE_STATUS_SOON 0",
            "DUE_STATUS_SOON 7",
            "DUE_STATUS_SOON 7",
            "DUE_STATUS_OVERDUE 14",
            "DUE_STATUS_OVERDUE 30");
  }

  private static List<Session> remindersOf(TestMember member) {
    return member.client().sessions().list(ListSessionsRequest.getDefaultInstance()).toList();
  }

  @Test
  void eachAssigneeWhoMaySeeTheCardIsRemindedOnceForEachDueDate() {
    server.clock().set(Instant.parse("2027-01-01T00:00:00Z"));
    TestMember ana = server.newMember(board, SCOPE_ROLE_VIEWER);
    TestMember outsider = server.newMember(WORKSPACE_ROLE_MEMBER);
    Card card = addDue("2027-01-05", ana.id(), outsider.id());
    admin
        .cards()
        .update(
            addDue("2027-01-05", ana.id()).toBuilder().setDueComplete(true).build(),
            "due_complete");
    server.awaitBackgroundWork();
    assertThat(remindersOf(ana)).isEmpty();

    server.clock().set(Instant.parse("2027-01-05T00:00:00Z"));
    assertThat(ana.awaitQuestion().getSession().getMessage())
        .startsWith("Reminder: #1 \"2027-01-05\" on")
        .endsWith("is due on 2027-01-05.");
    card = save(save(card.toBuilder(), "2027-02-01").toBuilder(), "2027-01-05");
    server.awaitBackgroundWork();
    assertThat(remindersOf(ana)).hasSize(1);

    save(card.toBuilder(), "2027-01-05T12:00:00Z");
    await().until(() -> remindersOf(ana).size() == 2);
    assertThat(remindersOf(outsider)).isEmpty();
    admin.boards().setMember(board.id(), outsider.id(), SCOPE_ROLE_VIEWER);
    await().until(() -> remindersOf(outsider).size() == 1);
    admin.cards().delete(card.getId());
    admin.trash().purgeItem(card.getId());
    await().until(() -> new StoredData(server).tablesWith("is due on 2027-01-05").isEmpty());
  }

  @Test
  void reminderGoesByTheChannelThatTheWorkspacePrefers() throws IOException {
    Boardwire owner = server.newWorkspace().client();
    TestBoard own = TestBoard.create(owner, "Board", "Todo");
    owner.channels().createWebhook("hook", server.node().httpUrl() + "/webhook-probe");
    owner
        .preferences()
        .updateDefaults(
            PreferenceSet.newBuilder()
                .setPreferences(Preferences.newBuilder().setChannelId("hook"))
                .build(),
            "preferences.channel_id");

    owner
        .cards()
        .update(
            own.addCard("Todo", "Card").toBuilder()
                .addAssigneeIds(owner.auth().whoAmI().getMember().getId())
                .setDue(
                    Moment.newBuilder()
                        .setTime(
                            Timestamp.newBuilder()
                                .setSeconds(server.clock().instant().getEpochSecond() + 3600)))
                .build(),
            "assignee_ids",
            "due");

    await()
        .untilAsserted(
            () ->
                assertThat(owner.sessions().list(ListSessionsRequest.getDefaultInstance()))
                    .singleElement()
                    .extracting(session -> session.getChannelIds(0))
                    .isEqualTo("hook"));
  }
}
