package dev.boardwire.acceptance;

import com.microsoft.playwright.Browser;
import com.microsoft.playwright.BrowserType;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.Playwright;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The system's Chromium, with no window and no way off this machine. All the tests of a JVM share
 * it, since it is slow to start.
 */
public final class Chromium {
  private static final int TIMEOUT_MILLIS = 120_000;

  private static Browser browser;

  private Chromium() {}

  /** Its timeout is for a machine that is busy with other tests. */
  public static Page newPage(Browser.NewPageOptions options) {
    PlaywrightAssertions.setDefaultAssertionTimeout(TIMEOUT_MILLIS);
    Page page = browser().newPage(options);
    page.setDefaultTimeout(TIMEOUT_MILLIS);
    return page;
  }

  public static Page newPage() {
    return newPage(new Browser.NewPageOptions());
  }

  private static synchronized Browser browser() {
    if (browser == null) {
      Path chromium =
          // The headless shell is the same engine with no windows to build, and is much quicker.
          Stream.of("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
              .flatMap(
                  name ->
                      Stream.of(System.getenv("PATH").split(File.pathSeparator))
                          .map(folder -> Path.of(folder, name)))
              .filter(Files::isExecutable)
              .findFirst()
              .orElseThrow(
                  () -> new AssertionError("Chromium is not on the PATH. ./check installs it"));
      Playwright playwright =
          Playwright.create(
              new Playwright.CreateOptions()
                  .setEnv(Map.of("PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD", "1")));
      browser =
          playwright
              .chromium()
              .launch(
                  new BrowserType.LaunchOptions()
                      .setExecutablePath(chromium)
                      .setArgs(
                          List.of(
                              "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                              "--disable-background-networking",
                              "--disable-component-update",
                              "--disable-sync",
                              "--disable-quic",
                              "--disable-gpu",
                              "--no-first-run")));
      Runtime.getRuntime().addShutdownHook(new Thread(playwright::close));
    }
    return browser;
  }
}
