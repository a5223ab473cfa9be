package dev.boardwire.acceptance.sessions;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.microsoft.playwright.Browser;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import com.microsoft.playwright.options.ColorScheme;
import dev.boardwire.acceptance.Chromium;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** The reply page in Chromium, with no JavaScript. Tests leave pictures in target/screenshots. */
abstract class ReplyPageFixture extends SessionFixture {
  private final List<String> complaints = new CopyOnWriteArrayList<>();
  final Page page = Chromium.newPage(new Browser.NewPageOptions().setJavaScriptEnabled(false));

  @BeforeEach
  void listen() {
    page.onConsoleMessage(message -> complaints.add(message.text()));
  }

  @AfterEach
  void closePage() {
    page.close();
    assertThat(complaints).noneMatch(complaint -> complaint.contains("Content Security Policy"));
  }

  void press(String button) {
    page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName(button)).click();
    page.waitForLoadState();
  }

  String textOf(String selector) {
    return page.locator(selector).innerText();
  }

  /** Checks that nothing sticks out on a phone or a desktop, and that dark differs from light. */
  void photograph(String name) {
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
}
