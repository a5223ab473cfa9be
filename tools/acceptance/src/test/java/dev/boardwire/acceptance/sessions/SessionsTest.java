package dev.boardwire.acceptance.sessions;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_OPEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_SESSION_SETTLED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_CREATED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_REPLAYED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_SETTLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.FieldMask;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.Answer;
import dev.boardwire.client.Question;
import dev.boardwire.client.SessionClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.UpdateCommentRequest;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SessionsTest extends SessionFixture {
  @Test
  void oneCallAsksAndReturnsTheValidatedAnswer() {
    grant(server, asker.id(), List.of("deploys.*"), List.of());
    CompletableFuture<Answer> waiting =
        approval(ana).execution("run-7").topic("deploys.production").awaitAsync();

    Session answered = ana.answer("  APPROVE ");

    Answer answer = waiting.join();
    assertThat(answer.isAnswered()).isTrue();
    assertThat(answer.text()).contains("approve");
    assertThat(answer.answeredBy()).containsExactly(ana.id());
    assertThat(answer.session()).isEqualTo(answered);
    assertThat(inFeed(asker, answered, EVENT_TYPE_SETTLED)).containsExactly(answered);
    assertThat(answered.getExecutionId()).isEqualTo("run-7");
    assertThat(Timeline.of(server, answered).kinds())
        .containsExactly("ASKED", "REPLIED", "SETTLED");
    assertThat(inboxOf(ana)).isEmpty();
  }

  @Test
  void twentyIdenticalQuestionsAnsweredInReverseEachGetTheirOwnAnswer() {
    List<Session> opened = Stream.generate(() -> ask(ana).open()).limit(20).toList();
    List<CompletableFuture<Answer>> waits = opened.stream().map(sessions::awaitAsync).toList();

    for (int index = 19; index >= 0; index--) {
      reply(ana, opened.get(index), "answer " + index);
    }

    for (int index = 0; index < 20; index++) {
      assertThat(waits.get(index).join().text()).contains("answer " + index);
    }
  }

  @Test
  void waitThatLapsesLeavesTheQuestionOpenAndASecondWaitGetsTheAnswer() {
    Session session = ask(ana).expiresIn(Duration.ofHours(1)).open();

    assertThat(sessions.await(session.getId(), Duration.ofSeconds(1))).isEmpty();
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
    ana.answer("later");

    assertThat(sessions.await(session.getId()).text()).contains("later");
  }

  @Test
  void waitAndInboxAndLinkOutliveARestart() {
    Session session = approval(ana).open();
    CompletableFuture<Answer> waiting = sessions.awaitAsync(session);
    String link = ana.awaitQuestion().getReplyUrl();
    BlockingQueue<InboxItem> arrived = new LinkedBlockingQueue<>();
    Subscription inbox = ben.client().inbox().watch(arrived::add);

    try (inbox) {
      server.node().stop();
      server.node().start();
      Session later = ask(ben).open();

      assertThat(Http.submit(link, "reply", "1").status()).isEqualTo(303);
      assertThat(waiting.join().is("reject")).isTrue();
      assertThat(Streams.take(arrived).getSession()).isEqualTo(later);
    }
  }

  @Test
  void openSessionsHoldNoThreads() {
    int before = Thread.activeCount();

    List<CompletableFuture<Answer>> waits =
        Stream.generate(() -> sessions.awaitAsync(ask(ana).open())).limit(200).toList();

    assertThat(Thread.activeCount()).isLessThan(before + 60);
    inboxOf(ana).forEach(item -> sessions.cancel(item.getSessionId(), ""));
    assertThat(waits).allMatch(wait -> wait.join().state() == SESSION_STATE_CANCELLED);
  }

  @Test
  void chosenIdFindsTheSameQuestionAgainAndRefusesAnyOther() {
    Session first = approval(ana).id("deploy:4.2").open();
    ana.answer("approve");

    assertThat(first.getId()).isEqualTo("deploy:4.2");
    assertThat(approval(ana).id("deploy:4.2").await().is("approve")).isTrue();
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> approval(ben).id("deploy:4.2").open());
    assertRefused(
        ERROR_REASON_ALREADY_EXISTS,
        () ->
            ben.client()
                .sessions()
                .ask(ana.id(), "Deploy?")
                .choices("approve", "reject")
                .id("deploy:4.2")
                .open());
  }

  @Test
  void purgeOfACardSparesSessionsThatHaveItsId() {
    TestBoard board = server.newBoard("Todo");
    String id = board.addCard("Todo", "Doomed").getId();
    TestMember elsewhere = server.newWorkspace();
    elsewhere.client().sessions().ask("me", "Theirs?").id(id).open();
    Session session = ask(ana).id(id).open();

    server.client().cards().delete(id);
    server.client().trash().purgeItem(id);

    await().until(() -> new StoredData(server).tablesWith("Doomed").isEmpty());
    assertThat(inFeed(asker, session, EVENT_TYPE_CREATED)).containsExactly(session);
    assertThat(inFeed(elsewhere, session, EVENT_TYPE_CREATED)).hasSize(1);
  }

  @Test
  void templateIsFilledOnceAndAMissingVariableIsNamed() {
    Question question =
        sessions
            .ask(ana.id(), "Deploy {{ version }} to {{place}}?")
            .with("version", "{{place}} $1");

    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, question::open))
        .hasMessageContaining("\"place\"");
    assertThat(question.with("place", "eu").open().getMessage())
        .isEqualTo("Deploy {{place}} $1 to eu?");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT, () -> question.html("<b>{{place}}</b>").open()))
        .hasMessageContaining("cannot show the template's HTML");
  }

  @Test
  void questionThatNobodyCouldAnswerIsRefusedWithItsCause() {
    Map<String, Question> wrong =
        Map.of(
            "is not a member of this workspace", sessions.ask("@nobody", "Deploy?"),
            "has no inbox", sessions.ask("stranger@example.com", "Deploy?"),
            "is not a role", sessions.ask("role:chief", "Deploy?"),
            "is not a channel", ask(ana).on("pigeon"),
            "3 must agree, and only 2 can be asked",
                approval(ana).also(ben.id()).also(ana.id()).needs(3),
            "with the asker left out", ask(asker).barAsker(),
            "case does not tell choices apart", ask(ana).choices("Yes", " yes"),
            "terms.default_answer", approval(ana).expiresIn(Duration.ofHours(1), "maybe"),
            "terms.quorum.vetoes", approval(ana).needs(1, "no"),
            "terms.steps[0].after",
                ask(ana).expiresIn(Duration.ofHours(1)).remindAfter(Duration.ofHours(2)));

    wrong.forEach(
        (cause, question) ->
            assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, question::open))
                .hasMessageContaining(cause));

    assertThat(sessions.list()).isEmpty();
  }

  @Test
  void messageAndReplyOfAMebibyteFitAndOneMoreByteDoesNot() {
    String largest = "x".repeat(1024 * 1024);

    Session answered = reply(ana, sessions.ask(ana.id(), largest).open(), largest);

    assertThat(sessions.await(answered.getId()).text()).contains(largest);
    assertThatThrownBy(() -> sessions.ask(ana.id(), largest + "x").open())
        .hasMessageContainingAll("message", "1048576");
  }

  @Test
  void onlyTheAskerOrAnAdminCancelsAndALateReplyIsToldWhy() {
    Session session = ask(ana).open();

    assertRefused(
        ERROR_REASON_PERMISSION_DENIED, () -> ana.client().sessions().cancel(session.getId(), ""));
    sessions.cancel(session.getId(), "Rolled back");

    assertThat(assertRefused(ERROR_REASON_SESSION_SETTLED, () -> reply(ana, session, "yes")))
        .hasMessageContaining("cancelled (Rolled back)");
    assertThat(inboxOf(ana)).isEmpty();
  }

  @Test
  void reprocessPublishesTheStoredOutcomeAgainAsAReplay() {
    Session session = ask(ana).execution("run-1").open();
    assertRefused(ERROR_REASON_SESSION_OPEN, () -> sessions.reprocess(session.getId()));
    Session answered = ana.answer("yes");

    sessions.reprocess(session.getId());

    assertThat(inFeed(asker, session, EVENT_TYPE_SETTLED)).containsExactly(answered);
    assertThat(inFeed(asker, session, EVENT_TYPE_REPLAYED)).containsExactly(answered);
  }

  @Test
  void listsBySubjectExecutionTopicStateAndChannel() {
    grant(server, asker.id(), List.of("deploys"), List.of());
    String first = ask(ana).execution("run-a").topic("deploys").open().getId();
    String second = ask(ben).execution("run-a").open().getId();
    String third = ask(ana).also(ben.id()).topic("deploys").open().getId();
    sessions.cancel(second, "");
    Function<UnaryOperator<ListSessionsRequest.Builder>, List<String>> found =
        filter ->
            sessions
                .list(filter.apply(ListSessionsRequest.newBuilder().setPageSize(1)).build())
                .stream()
                .map(Session::getId)
                .toList();

    assertThat(found.apply(list -> list.setSubjectId(ben.id()))).containsExactly(second, third);
    assertThat(found.apply(list -> list.setExecutionId("run-a"))).containsExactly(first, second);
    assertThat(found.apply(list -> list.setTopic("deploys"))).containsExactly(first, third);
    assertThat(found.apply(list -> list.setState(SESSION_STATE_CANCELLED))).containsExactly(second);
    assertThat(found.apply(list -> list.setState(SESSION_STATE_OPEN).setSubjectId(ben.id())))
        .containsExactly(third);
    assertThat(found.apply(list -> list.setChannelId("mesh"))).hasSize(3);
    assertThat(found.apply(list -> list.setChannelId("slack"))).isEmpty();
  }

  @Test
  void onlyTheAskerThoseAskedAndAuditorsLearnOfASession() {
    TestMember auditor = server.newMember(WORKSPACE_ROLE_AUDITOR);
    Session session = sessions.ask(ana.id(), "The merger?").open();
    String id = session.getId();
    SessionClient stranger = ben.client().sessions();

    assertRefused(ERROR_REASON_NOT_FOUND, () -> stranger.get(id));
    assertRefused(ERROR_REASON_NOT_FOUND, () -> stranger.listEntries(id).toList());
    assertRefused(ERROR_REASON_NOT_FOUND, () -> stranger.await(session));
    assertRefused(ERROR_REASON_NOT_FOUND, () -> stranger.answer(id, "yes"));
    assertRefused(ERROR_REASON_NOT_FOUND, () -> server.newWorkspace().client().sessions().get(id));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> sessions.answer(id, "yes"));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED, () -> server.client().sessions().answer(id, "yes"));
    ana.answer("yes");

    assertThat(stranger.list()).isEmpty();
    assertThat(Streams.history(ben.client()).toString()).doesNotContain(id, "merger");
    for (TestMember reader : List.of(asker, ana, auditor)) {
      assertThat(reader.client().sessions().get(id).getMessage()).isEqualTo("The merger?");
      assertThat(inFeed(reader, session, EVENT_TYPE_SETTLED)).hasSize(1);
    }
  }

  @Test
  void watchOfASubjectHasOnlyTheirSessions() {
    Session hers = ask(ana).open();
    Session his = ask(ben).open();

    List<Change> changes =
        Recorder.replay(
            asker.client(),
            WatchRequest.newBuilder().setSubjectId(ana.id()).setAfterRevision(0).build());

    assertThat(changes.toString()).contains(hers.getId()).doesNotContain(his.getId());
  }

  @Test
  void linkIsInItsRecipientsInboxAndNowhereElse() {
    Session session = ask(ana).also(ben.id()).open();
    String link = ana.awaitQuestion().getReplyUrl();
    String token = link.substring(link.lastIndexOf('/') + 1);

    assertThat(ben.awaitQuestion().getReplyUrl()).isNotEqualTo(link);
    Http.submit(link, "reply", "yes");

    assertThat(sessions.await(session).answeredBy()).containsExactly(ana.id());
    assertThat(Streams.history(server.client()).toString()).doesNotContain(token);
    assertThat(new StoredData(server).tablesWith(token)).isEmpty();
  }

  @Test
  void mentionIsInTheInboxOfThoseWhoMaySeeItUntilItIsDismissedOrEditedOut() {
    TestBoard board = server.newBoard("Todo");
    TestMember reader = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    String cardId = board.addCard("Todo", "Venue").getId();
    String text =
        "@%s and @%s, look".formatted(reader.member().getHandle(), ben.member().getHandle());
    Comment kept = server.client().comments().create(cardId, text);
    Comment edited = server.client().comments().create(cardId, text);
    assertThat(inboxOf(reader)).extracting(InboxItem::getComment).containsExactly(kept, edited);
    assertThat(inboxOf(ben)).isEmpty();
    String itemId = inboxOf(reader).get(0).getId();

    server
        .client()
        .comments()
        .update(
            UpdateCommentRequest.newBuilder()
                .setComment(edited.toBuilder().setText("Never mind"))
                .setUpdateMask(FieldMask.newBuilder().addPaths("text"))
                .build());
    assertRefused(ERROR_REASON_NOT_FOUND, () -> ben.client().inbox().deleteItem(itemId));
    assertThat(inboxOf(reader)).extracting(InboxItem::getComment).containsExactly(kept);
    reader.client().inbox().deleteItem(itemId);

    assertThat(inboxOf(reader)).isEmpty();
  }
}
