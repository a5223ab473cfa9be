package dev.boardwire.acceptance.sessions;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplyPageTest extends ReplyPageFixture {
  private static final String SCALING =
      json(
          """
          {'type': 'object', 'required': ['replicas', 'region'], 'properties': {
            'replicas': {'type': 'integer', 'maximum': 9, 'description': 'How many copies to run.'},
            'region': {'enum': ['Europe', 'Americas']},
            'page_on_call': {'type': 'boolean'},
            'notes': {'type': 'string', 'maxLength': 500}}}""");

  @Test
  void choiceIsMadeByKeyboardAlone() {
    TestMember cy = server.newPerson("Cy Okafor", WORKSPACE_ROLE_MEMBER);
    Session session =
        sessions
            .ask(cy.id(), "Deploy 4.2 to production?\nIt rolls out one region at a time.")
            .choices("approve", "reject")
            .open();

    page.navigate(cy.awaitQuestion().getReplyUrl());
    photograph("choice");
    // The note comes first, and then the two choices.
    Stream.of("Tab", "Tab", "Tab", "Enter").forEach(page.keyboard()::press);

    assertThat(textOf(".outcome")).contains("Answered by Cy Okafor", "reject");
    assertThat(sessions.await(session).is("reject")).isTrue();
  }

  @Test
  void formExplainsAnErrorBesideItsFieldAndKeepsWhatWasTyped() {
    Session session =
        sessions.ask(ana.id(), "How should the search service be scaled?").schema(SCALING).open();
    page.navigate(ana.awaitQuestion().getReplyUrl());
    Locator replicas = page.getByLabel("Replicas");

    replicas.fill("12");
    page.getByLabel("Europe").check();
    page.getByLabel("No", new Page.GetByLabelOptions().setExact(true)).check();
    page.getByLabel("Notes").fill("\nGrüße </textarea>\n& more");
    press("Send reply");

    assertThat(textOf(".wrong")).startsWith("Replicas").contains("Must be at most 9.");
    assertThat(textOf("#" + replicas.getAttribute("aria-describedby")))
        .contains("Must be at most 9.");
    assertThat(replicas.inputValue()).isEqualTo("12");
    assertThat(textOf(".alert")).contains("has not been sent", "Replicas: Must be at most 9.");
    assertThat(stateOf(session)).isEqualTo(SESSION_STATE_OPEN);
    photograph("form-error");

    replicas.fill("3");
    press("Send reply");
    assertThat(sessions.await(session).json())
        .contains(
            json(
                "{'replicas':3,'region':'Europe','page_on_call':false,'notes':'\\nGrüße </textarea>\\n& more'}"));
    photograph("form-answered");
  }

  @Test
  void settledSessionShowsItsOutcomeAndNoForm() {
    Session session = approval(ana).also(ben.id()).open();
    page.navigate(ana.awaitQuestion().getReplyUrl());
    reply(ben, session, "reject");

    press("approve");
    assertThat(textOf(".alert")).contains("came too late");
    page.navigate(page.url());

    assertThat(textOf(".outcome")).contains("Answered by " + ben.member().getName(), "reject");
    assertThat(page.locator("form").count()).isZero();
    photograph("settled");
  }

  @Test
  void markupIsShownAsTextUnderAStrictPolicy() {
    String markup = "<img src=x onerror=alert(1)> \"{{style}}\" " + "W".repeat(80);
    Session session =
        sessions.ask(ana.id(), markup).someOf("<b>bold</b>", "\" autofocus=\"").open();

    Map<String, String> headers = page.navigate(ana.awaitQuestion().getReplyUrl()).headers();

    assertThat(headers)
        .containsEntry("referrer-policy", "no-referrer")
        .containsEntry("cache-control", "no-store");
    assertThat(headers.get("content-security-policy"))
        .contains("default-src 'none'", "frame-ancestors 'none'")
        .doesNotContain("unsafe");
    assertThat(textOf("h1")).isEqualTo(markup);
    assertThat(page.locator("img, b").count()).isZero();
    photograph("markup");
    page.getByLabel("<b>bold</b>").check();
    press("Send reply");
    assertThat(sessions.await(session).choices()).containsExactly("<b>bold</b>");
  }

  @Test
  void damagedLinkGetsAPageThatSaysSo() {
    ask(ana).open();
    String link = ana.awaitQuestion().getReplyUrl();

    for (String damaged :
        List.of(
            link.substring(0, link.length() - 3),
            link.substring(0, link.lastIndexOf('/') + 1),
            link + "/",
            link + ").",
            link + "/more")) {
      assertThat(page.navigate(damaged).status()).as(damaged).isEqualTo(404);
      assertThat(textOf("main"))
          .contains("Check that all of it was copied")
          .doesNotContain("Deploy");
    }
  }

  @Test
  void mistakesOnAFormUseUpNoTry() {
    Session session = ask(ana).schema(json("{'type': 'integer'}")).open();
    page.navigate(ana.awaitQuestion().getReplyUrl());

    for (int mistake = 0; mistake <= session.getTerms().getMaxTries(); mistake++) {
      page.getByLabel("Your reply").fill("many");
      press("Send reply");
      assertThat(textOf(".wrong")).contains("Must be a whole number.");
    }
    page.getByLabel("Your reply").fill("7");
    press("Send reply");

    assertThat(sessions.await(session).json()).contains("7");
  }

  @Test
  void neitherReloadNorBackRepeatsOrRevertsAVote() {
    Session session = approval(ana).also(ben.id()).also(someone().id()).needs(3).open();
    reply(ben, session, "approve");
    page.navigate(ana.awaitQuestion().getReplyUrl());

    press("approve");
    press("reject");
    page.reload();
    page.goBack();
    page.reload();

    assertThat(Timeline.of(server, session).entries("REPLIED")).hasSize(3);
    assertThat(textOf(".notice"))
        .contains(
            "Your reply, \"reject\", has been recorded", "1 for \"approve\"", "1 for \"reject\"");
    photograph("voted");
  }

  @Test
  void outcomeAndRefusalAreOnAPhonesFirstScreen() {
    page.setViewportSize(360, 560);
    sessions
        .ask(ana.id(), "Renew?\n" + "A clause of the lease.\n".repeat(80))
        .schema(json("{'type': 'integer'}"))
        .open();
    page.navigate(ana.awaitQuestion().getReplyUrl());

    press("Send reply");
    assertThat(page.locator(".alert").boundingBox().y).isBetween(0.0, 200.0);
    assertThat(page.locator(".notice").count()).isZero();

    page.getByLabel("Your reply").fill("3");
    press("Send reply");
    assertThat(page.locator(".outcome").boundingBox().y).isBetween(0.0, 200.0);
  }

  @Test
  void eachParagraphAndLabelHasItsOwnDirection() {
    sessions
        .ask(ana.id(), "Refund?\nThe customer writes:\nوصل الطلب تالفا!")
        .schema(
            json(
                "{'properties': {'a': {'title': 'السبب', 'type': 'string'}, 'b': {'title': 'Amount', 'type': 'number'}}}"))
        .open();

    page.navigate(ana.awaitQuestion().getReplyUrl());

    assertThat(page.locator("label:dir(rtl)").allInnerTexts())
        .singleElement()
        .asString()
        .startsWith("السبب");
    assertThat(
            page.evaluate(
                """
      () => {
        const message = document.querySelector('.message'), range = document.createRange();
        range.selectNodeContents(message);
        const box = message.getBoundingClientRect(), lines = [...range.getClientRects()];
        return [lines[0].left - box.left, box.right - lines.at(-1).right].map(Math.round);
      }"""))
        .as("how far the lines are from the left and from the right")
        .isEqualTo(List.of(0, 0));
    photograph("directions");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void linkFormAndSubmissionWorkBehindAProxyAtAPathPrefix(boolean stripsPrefix) {
    try (Endpoint proxy = new Endpoint()) {
      proxy.answerWith(
          request -> {
            String path = request.uri().toString();
            if (!path.startsWith("/tools/ask/")) {
              return Endpoint.Response.of(404);
            }
            Http.Reply reply =
                Http.send(
                    request.method(),
                    server.node().httpUrl()
                        + (stripsPrefix ? path.substring("/tools/ask".length()) : path),
                    request.body());
            return new Endpoint.Response(
                reply.status(),
                reply.body(),
                Stream.of("content-type", "content-security-policy", "location")
                    .filter(reply.headers().map()::containsKey)
                    .collect(
                        Collectors.toMap(
                            name -> name, name -> reply.headers().firstValue(name).orElseThrow())));
          });
      server.node().stop();
      server.node().start("--public-url", proxy.url() + "/tools/ask/");
      Session session = ask(ana).open();
      String link = ana.awaitQuestion().getReplyUrl();

      assertThat(link).startsWith(proxy.url() + "/tools/ask/reply/");
      page.navigate(link);
      page.getByLabel("Your reply").fill("Through the proxy");
      press("Send reply");

      assertThat(page.url()).isIn(link, link + "#");
      assertThat(textOf(".notice")).contains("has been recorded");
      assertThat(sessions.await(session).text()).contains("Through the proxy");
    } finally {
      server.node().stop();
      server.node().start();
    }
  }
}
