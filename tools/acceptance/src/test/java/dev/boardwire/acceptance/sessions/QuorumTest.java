package dev.boardwire.acceptance.sessions;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_ANSWERED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Iterables;
import com.google.protobuf.FieldMask;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.Answer;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Question;
import dev.boardwire.client.Subjects;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class QuorumTest extends SessionFixture {
  private static void update(Member member, String field) {
    server
        .client()
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(member)
                .setUpdateMask(FieldMask.newBuilder().addPaths(field))
                .build());
  }

  @Test
  void onePersonWhoApprovesTwiceIsNotTwoApprovals() {
    Session session = approval(ana).also(ben.id()).needs(2).open();
    String link = ana.awaitQuestion().getReplyUrl();

    reply(ana, session, "approve");
    reply(ana, session, "Approve");
    assertThat(Http.submit(link, "reply", "0").status()).isEqualTo(303);
    assertThat(Http.get(link).body()).contains("has been recorded");
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);

    assertThat(reply(ben, session, "approve").getAnsweredByList())
        .containsExactly(ana.id(), ben.id());
  }

  @Test
  void twentyClicksAtOnceRecordOneAndShowItToTheOthers() {
    List<TestMember> people = Stream.generate(SessionFixture::someone).limit(20).toList();
    Question question = approval(people.get(0));
    people.forEach(person -> question.also(person.id()));
    Session session = question.open();
    List<String> links =
        people.stream().map(person -> inboxOf(person).get(0).getReplyUrl()).toList();

    List<Http.Reply> pages =
        Concurrently.run(20, index -> Http.submit(links.get(index), "reply", "" + index % 2));

    Session settled = sessions.get(session.getId());
    int winner = people.stream().map(TestMember::id).toList().indexOf(settled.getAnsweredBy(0));
    assertThat(settled.getDecision()).isEqualTo(winner % 2 == 0 ? "approve" : "reject");
    assertThat(Timeline.of(server, session).entries("REPLIED")).hasSize(1);
    assertThat(pages.get(winner).status()).isEqualTo(303);
    assertThat(pages)
        .filteredOn(page -> page.status() == 409)
        .hasSize(19)
        .allSatisfy(
            page ->
                assertThat(page.body())
                    .contains(
                        "came too late",
                        "Answered by " + people.get(winner).member().getName(),
                        settled.getDecision()));
  }

  @Test
  void roleAsksItsPeopleButNotABarredAskerOrOneWhoHasLostIt() {
    TestMember asking = server.newPerson("Asking admin", WORKSPACE_ROLE_ADMIN);
    TestMember demoted = server.newPerson("Demoted admin", WORKSPACE_ROLE_ADMIN);
    Session session =
        asking.client().sessions().ask("role:admin", "Drop the table?").barAsker().open();
    String link = demoted.awaitQuestion().getReplyUrl();

    update(demoted.member().toBuilder().setRole(WORKSPACE_ROLE_MEMBER).build(), "role");

    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> reply(asking, session, "yes"));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> reply(demoted, session, "yes"));
    assertThat(Http.submit(link, "reply", "yes").status()).isEqualTo(403);
    assertThat(server.client().sessions().answer(session.getId(), "no").getState())
        .isEqualTo(SESSION_STATE_ANSWERED);
  }

  @Test
  void approvalOfSomeoneWhoWasDeactivatedSinceMakesNoQuorum() {
    Session session = approval(ana).also(ben.id()).also(someone().id()).needs(2).open();
    String link = ana.awaitQuestion().getReplyUrl();
    reply(ana, session, "approve");

    update(ana.member().toBuilder().setDeactivated(true).build(), "deactivated");

    assertThat(Http.get(link).body()).contains("deactivated").doesNotContain("Deploy?");

    assertThat(reply(ben, session, "approve").getState()).isEqualTo(SESSION_STATE_OPEN);
  }

  @Test
  void membersAddressIsThatMemberAndNoSecondPerson() {
    TestMember cy = server.newPerson("Cy", WORKSPACE_ROLE_MEMBER);

    Question twice =
        sessions.ask(Subjects.outside(cy.member().getEmail()), "Deploy?").also(cy.id()).needs(2);

    assertThatThrownBy(twice::open).hasMessageContaining("only 1 can be asked");
  }

  @Test
  void peopleAgreeOnASchemasDecisionWhileTheRestMayDiffer() {
    Session session =
        ask(ana)
            .also(ben.id())
            .needs(2)
            .schema(
                json("{'properties': {'ship': {'type': 'boolean'}, 'why': {'type': 'string'}}}"),
                "ship")
            .open();

    replyJson(ana, session, json("{'ship': false, 'why': 'Friday'}"));

    assertThat(
            new Answer(replyJson(ben, session, json("{'why': 'Tests', 'ship': false}")))
                .is("false"))
        .isTrue();
  }

  @Test
  void randomRepliesSettleAsCountingThemWould() {
    Random random = new Random(3);
    List<TestMember> everyone = List.of(ana, ben, someone(), someone(), someone());
    Set<SessionState> seen = new HashSet<>();
    for (int round = 0; round < 60; round++) {
      List<TestMember> people = everyone.subList(0, 2 + random.nextInt(4));
      int needed = 1 + random.nextInt(people.size());
      String[] vetoes = random.nextBoolean() ? new String[] {"c"} : new String[0];
      Question question = ask(ana).choices("a", "b", "c").needs(needed, vetoes);
      people.forEach(person -> question.also(person.id()));
      Session session = question.open();
      Map<String, String> votes = new HashMap<>();

      while (session.getState() == SESSION_STATE_OPEN) {
        TestMember person = people.get(random.nextInt(people.size()));
        String choice = List.of("a", "a", "b", "c").get(random.nextInt(4));
        votes.put(person.id(), choice);
        session = reply(person, session, choice);

        int most =
            votes.values().stream()
                .mapToInt(vote -> Collections.frequency(votes.values(), vote))
                .max()
                .orElseThrow();
        boolean wins = most >= needed || List.of(vetoes).contains(choice);

        assertThat(session.getState())
            .as("round %d: %s", round, votes)
            .isEqualTo(wins ? SESSION_STATE_ANSWERED : SESSION_STATE_OPEN);
        assertThat(session.getDecision()).isEqualTo(wins ? choice : "");
        seen.add(session.getState());
      }
    }
    assertThat(seen).hasSize(2);
  }

  @Test
  void splitVoteStaysInBothInboxesUntilOneOfThemChangesTheirMind() {
    Session session = approval(ana).also(ben.id()).needs(2).open();

    reply(ana, session, "approve");
    assertThat(inboxOf(ana)).singleElement().matches(InboxItem::getReplied);
    assertThat(inboxOf(ben)).singleElement().matches(item -> !item.getReplied());
    assertThat(reply(ben, session, "reject").getState()).isEqualTo(SESSION_STATE_OPEN);
    assertThat(inboxOf(ben)).singleElement().matches(InboxItem::getReplied);

    assertThat(reply(ana, session, "reject").getAnsweredByList())
        .containsExactlyInAnyOrder(ana.id(), ben.id());
    assertThat(inboxOf(ana)).isEmpty();
    assertThat(inboxOf(ben)).isEmpty();
  }

  @Test
  void splitVoteGoesToItsNextStepInItsTimeAndElseExpires() {
    TestMember cy = someone();
    Session escalating =
        approval(ana).also(ben.id()).needs(2).escalateAfter(Duration.ofHours(1), cy.id()).open();
    Session expiring = approval(ana).also(ben.id()).needs(2).expiresIn(Duration.ofHours(1)).open();
    for (Session session : List.of(escalating, expiring)) {
      reply(ana, session, "approve");
      reply(ben, session, "reject");
    }
    assertThat(inboxOf(cy)).isEmpty();

    advance(Duration.ofHours(1));

    assertThat(cy.awaitQuestion().getSessionId()).isEqualTo(escalating.getId());
    assertThat(reply(cy, escalating, "approve").getAnsweredByList())
        .containsExactly(ana.id(), cy.id());
    assertThat(sessions.await(expiring).session().getState())
        .isEqualTo(SessionState.SESSION_STATE_EXPIRED);
  }

  @Test
  void splitVoteFailsOnceAVoterHasLeft() {
    Session session = approval(ana).also(ben.id()).needs(2).open();
    reply(ana, session, "approve");
    reply(ben, session, "reject");

    update(ben.member().toBuilder().setDeactivated(true).build(), "deactivated");

    assertThat(sessions.await(session).state()).isEqualTo(SessionState.SESSION_STATE_FAILED);
  }

  @Test
  void watcherOfAnInboxLearnsOfTheReplyAndThePageSaysThatTextsDiffer() {
    Session session = ask(ana).also(ben.id()).needs(2).open();
    List<InboxItem> seen = new CopyOnWriteArrayList<>();
    try (Subscription unused = ana.client().inbox().watch(seen::add)) {
      assertThatThrownBy(() -> reply(ana, session, " ")).hasMessageContaining("reply");
      reply(ana, session, "Monday");
      reply(ben, session, "Friday");

      await().until(() -> Iterables.getLast(seen).getReplied());
    }

    assertThat(inboxOf(ana).get(0).getNote()).isEmpty();
    assertThat(Http.get(seen.get(0).getReplyUrl()).body())
        .contains("1 for one reply, 1 for another");
  }

  private static void goAway(TestMember member, TestMember deputy) {
    member
        .client()
        .members()
        .setAway(member.id(), server.clock().instant().plus(Duration.ofDays(1)), deputy.id());
    server.awaitBackgroundWork();
  }

  @Test
  void deputyTakesOpenAndNewQuestionsUntilTheMemberIsBack() {
    Session earlier = approval(ana).open();
    goAway(ana, ben);
    Session later = approval(ana).open();

    assertThat(inboxOf(ana)).isEmpty();
    assertThat(inboxOf(ben))
        .hasSize(2)
        .allMatch(item -> item.getNote().contains("you are their deputy"));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> reply(ana, later, "approve"));
    assertThat(reply(ben, earlier, "approve").getAnsweredByList()).containsExactly(ben.id());
    assertThat(Timeline.of(server, later).entries("HANDED_ON"))
        .singleElement()
        .matches(
            entry ->
                entry.getSubjectId().equals(ana.id())
                    && entry.getDetail().contains("is away until"));

    advance(Duration.ofDays(1));
    assertThat(approval(ana).open().getSubjectIdsList()).containsExactly(ana.id());
    ben.client().sessions().handOn(later.getId(), ana.id(), "Welcome back");
    assertThat(reply(ana, later, "approve").getAnsweredByList()).containsExactly(ana.id());
  }

  @Test
  void deputyNeverGetsASecondVoteOrTheirOwnQuestion() {
    goAway(ana, ben);
    Session both = approval(ana).also(ben.id()).needs(2).open();
    Session bens = ben.client().sessions().ask(ana.id(), "A raise?").open();

    assertThat(reply(ben, both, "approve").getState()).isEqualTo(SessionState.SESSION_STATE_OPEN);
    assertThat(Timeline.of(server, both).entries("AWAY"))
        .singleElement()
        .matches(entry -> entry.getDetail().endsWith("has been asked already"));
    assertThat(bens.getSubjectIdsList()).containsExactly(ana.id());

    goAway(ben, ana);
    assertThat(approval(ana).open().getRecipientsList())
        .extracting(Recipient::getState)
        .containsExactly(
            RecipientState.RECIPIENT_STATE_HANDED_ON, RecipientState.RECIPIENT_STATE_WAITING);
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> goAwayFor(asker, ana));
  }

  private static void goAwayFor(TestMember caller, TestMember member) {
    caller
        .client()
        .members()
        .setAway(member.id(), server.clock().instant().plus(Duration.ofDays(9)), caller.id());
  }

  @Test
  void handingOnKeepsBarsRolesAndDistinctPeople() {
    TestMember auditor = server.newPerson("Aud", WorkspaceRole.WORKSPACE_ROLE_AUDITOR);
    TestMember cy = someone();
    Session session = approval(ana).also(ben.id()).also("role:auditor").needs(2).barAsker().open();
    BiFunction<TestMember, TestMember, BoardwireException> refusal =
        (from, to) ->
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> from.client().sessions().handOn(session.getId(), to.id(), ""));

    assertThat(refusal.apply(ana, asker)).hasMessageContaining("is barred");
    assertThat(refusal.apply(ana, ben)).hasMessageContaining("has been asked already");
    assertThat(refusal.apply(auditor, cy)).hasMessageContaining("lacks the role \"auditor\"");
    HandOnSessionRequest anas =
        HandOnSessionRequest.newBuilder()
            .setSessionId(session.getId())
            .setFromSubjectId(ana.id())
            .setTo(cy.id())
            .build();
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> sessions.handOn(anas));
    reply(ben, session, "approve");
    assertThatThrownBy(
            () ->
                server
                    .client()
                    .sessions()
                    .handOn(anas.toBuilder().setFromSubjectId(ben.id()).build()))
        .hasMessageContaining("waits for someone's reply");

    server.client().sessions().handOn(anas);

    assertThat(reply(cy, session, "approve").getAnsweredByList())
        .containsExactly(ben.id(), cy.id());
  }
}
