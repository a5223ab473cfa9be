package dev.boardwire.acceptance.sessions;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.microsoft.playwright.Browser;
import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import com.microsoft.playwright.options.ColorScheme;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Session;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The reply page in Chromium, with no JavaScript. It leaves pictures in target/screenshots. */
class ReplyPageTest extends SessionFixture {
  private static final String SCALING =
      json(
          """
          {'type': 'object', 'required': ['replicas', 'region'], 'properties': {
            'replicas': {'type': 'integer', 'maximum': 9, 'description': 'How many copies to run.'},
            'region': {'enum': ['Europe', 'Americas']},
            'page_on_call': {'type': 'boolean'},
            'notes': {'type': 'string', 'maxLength': 500}}}""");

  private final List<String> complaints = new CopyOnWriteArrayList<>();
  private final Page page =
      Chromium.newPage(new Browser.NewPageOptions().setJavaScriptEnabled(false));

  @BeforeEach
  void listen() {
    page.onConsoleMessage(message -> complaints.add(message.text()));
  }

  @AfterEach
  void closePage() {
    page.close();
    assertThat(complaints).noneMatch(complaint -> complaint.contains("Content Security Policy"));
  }

  private void press(String button) {
    page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName(button)).click();
    page.waitForLoadState();
  }

  private String textOf(String selector) {
    return page.locator(selector).innerText();
  }

  /** Checks that nothing sticks out on a phone or a desktop, and that dark differs from light. */
  private void photograph(String name) {
    Set<ByteString> pictures = new HashSet<>();
    for (int width : List.of(360, 1100)) {
      for (ColorScheme scheme : List.of(ColorScheme.LIGHT, ColorScheme.DARK)) {
        page.setViewportSize(width, 560);
        page.emulateMedia(new Page.EmulateMediaOptions().setColorScheme(scheme));
        Path file =
            Path.of(
                "target/screenshots",
                "%s-%d-%s.png".formatted(name, width, scheme).toLowerCase(Locale.ROOT));
        pictures.add(
            ByteString.copyFrom(
                page.screenshot(new Page.ScreenshotOptions().setFullPage(true).setPath(file))));
        assertThat(page.evaluate("document.documentElement.scrollWidth")).isEqualTo(width);
      }
    }
    assertThat(pictures).hasSize(4);
  }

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
    Stream.of("Tab", "Tab", "Enter").forEach(page.keyboard()::press);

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
    assertThat(page.locator(":focus").inputValue()).isEqualTo("12");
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
  void linkThatWasCutShortSaysSo() {
    ask(ana).open();
    String link = ana.awaitQuestion().getReplyUrl();

    assertThat(page.navigate(link.substring(0, link.length() - 3)).status()).isEqualTo(404);
    assertThat(textOf("main")).contains("Check that all of it was copied").doesNotContain("Deploy");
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
                Stream.of("content-type", "content-security-policy")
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

      assertThat(page.url()).isEqualTo(link);
      assertThat(sessions.await(session).text()).contains("Through the proxy");
    } finally {
      server.node().stop();
      server.node().start();
    }
  }
}
