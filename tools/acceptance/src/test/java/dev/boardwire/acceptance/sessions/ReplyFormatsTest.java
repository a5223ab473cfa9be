package dev.boardwire.acceptance.sessions;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_REPLY;
import static dev.boardwire.v1.SessionState.SESSION_STATE_FAILED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.Answer;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReplyFormatsTest extends SessionFixture {
  private static final String SCALING =
      json(
          "{'type': 'object', 'required': ['replicas'], 'additionalProperties': false, 'properties': {'replicas': {'$ref': '#/$defs/count'}, 'owner': {'type': 'string', 'format': 'email'}}, '$defs': {'count': {'type': 'integer', 'minimum': 1}}}");

  @ParameterizedTest
  @CsvSource({"' ÄNDERN ', Ändern", "A\u0308ndern, Ändern", "STRASSE, Straße", "'\u00a0ok\t', OK"})
  void typedChoiceMatchesWhateverItsCaseAndSpaces(String typed, String meant) {
    Session session = ask(ana).choices("Ändern", "Straße", "OK").open();

    assertThat(reply(ana, session, typed).getAnswer().getText()).isEqualTo(meant);
  }

  @Test
  void wholeNumberBeyondSixtyFourBitsIsRefusedInASchemaAndInAReply() {
    Session session = ask(ana).schema(SCALING).open();

    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_REPLY,
                () -> replyJson(ana, session, json("{'replicas': 1.0e30}"))))
        .hasMessageContaining("too large");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> ask(ana).schema(json("{'minItems': 1.0e300}")).open()))
        .hasMessageContaining("too large");
  }

  @Test
  void severalChoicesComeBackOnceEachInTheQuestionsOrder() {
    Session session = ask(ana).someOf("eu", "us", "asia").open();

    assertRefused(ERROR_REASON_INVALID_REPLY, () -> reply(ana, session, "eu, mars"));
    assertRefused(ERROR_REASON_INVALID_REPLY, () -> replyJson(ana, session, "[]"));

    assertThat(new Answer(reply(ana, session, "Asia, eu, EU")).choices())
        .containsExactly("eu", "asia");
  }

  @Test
  void schemaNamesEachWrongPropertyAndKeepsLargeNumbersWhole() {
    Session session = ask(ana).schema(SCALING).open();

    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_REPLY,
                () -> replyJson(ana, session, json("{'replicas': 0, 'owner': 'me', 'colour': 1}"))))
        .hasMessageContainingAll(
            "reply.replicas: must be at least 1",
            "reply.owner: must be an e-mail address",
            "reply.colour: is not expected");
    assertRefused(ERROR_REASON_INVALID_REPLY, () -> replyJson(ana, session, "{\"replicas\": "));

    String exact = json("{'replicas': 12345678901234567890123}");
    assertThat(new Answer(replyJson(ana, session, exact)).json()).contains(exact);
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "0", "\"\"", "[]", "null"})
  void emptyLookingReplyArrivesIntactWhereASchemaAllowsIt(String value) {
    Session session = ask(ana).schema("{}").open();

    replyJson(ana, session, value);

    Answer answer = sessions.await(session);
    assertThat(answer.isAnswered()).isTrue();
    assertThat(answer.json().or(() -> answer.text().map(text -> '"' + text + '"'))).contains(value);
  }

  @Test
  void emptyLookingFreeTextArrivesIntactOrIsRefusedClearly() {
    for (String value : List.of("false", "0", "[]")) {
      assertThat(new Answer(replyJson(ana, ask(ana).open(), value)).json()).contains(value);
    }
    for (String value : List.of("\"\"", "null", json("{'text': ' '}"))) {
      Session session = ask(ana).open();
      assertThat(assertRefused(ERROR_REASON_INVALID_REPLY, () -> replyJson(ana, session, value)))
          .hasMessageContaining("must not be empty");
      assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
    }
  }

  @Test
  void badSchemaIsRefusedAtOpeningAndNothingIsFetched() {
    try (Endpoint remote = new Endpoint()) {
      Map<String, String> causes =
          Map.of(
              "{'type': 'whole'}",
              "is not a JSON Schema",
              "{'type': ",
              "line 1",
              "{'$ref': '#'}",
              "without end",
              "{'pattern': '('}",
              "terms.reply_format.schema.json",
              "{'properties': {'a': {'$ref': '#/$defs/none'}}}",
              "which is not in it",
              "{'items': {'$ref': '" + remote.url() + "/a.json'}}",
              "nothing is fetched",
              "{'$schema': '" + remote.url() + "/meta.json'}",
              "cannot be used");

      causes.forEach(
          (schema, cause) ->
              assertThat(
                      assertRefused(
                          ERROR_REASON_INVALID_ARGUMENT,
                          () -> ask(ana).schema(json(schema)).open()))
                  .hasMessageContaining(cause));

      assertThat(remote.unread()).isEmpty();
    }
  }

  @Test
  void replyThatIsTooDeepOrTooMuchWorkIsRefused() {
    Session session = ask(ana).schema(json("{'type': 'string', 'pattern': '^(.*a){25}$'}")).open();

    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_REPLY, () -> reply(ana, session, "a".repeat(60) + "!")))
        .hasMessageContaining("too much work");
    assertThatThrownBy(() -> replyJson(ana, session, "[".repeat(101) + "]".repeat(101)))
        .hasMessageContaining("100");
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
  }

  @Test
  void invalidReplyIsRecordedAndTheQuestionComesAgainWithTheReason() {
    Session session = approval(ana).open();

    assertThat(assertRefused(ERROR_REASON_INVALID_REPLY, () -> reply(ana, session, "maybe")))
        .hasMessageContaining("must be one of: approve, reject");

    assertThat(ana.awaitQuestion().getNote()).contains("not accepted", "approve, reject");
    assertThat(Timeline.of(server, session).entries("REJECTED"))
        .extracting(SessionEntry::getReplyJson)
        .containsExactly("\"maybe\"");
    assertThat(reply(ana, session, "reject").getDecision()).isEqualTo("reject");
  }

  @Test
  void lastTryEscalatesAheadOfTimeAndWithNoStepLeftFails() {
    Session session = approval(ana).tries(2).escalateAfter(Duration.ofHours(1), ben.id()).open();

    for (TestMember person : List.of(ana, ana, ben, ben)) {
      assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
      assertRefused(ERROR_REASON_INVALID_REPLY, () -> reply(person, session, "maybe"));
    }

    assertThat(sessions.await(session).state()).isEqualTo(SESSION_STATE_FAILED);
    assertThat(Timeline.of(server, session).kinds())
        .containsExactly(
            "ASKED", "REJECTED", "REJECTED", "ESCALATED", "REJECTED", "REJECTED", "SETTLED");
  }
}
