package dev.boardwire.acceptance;

import com.microsoft.playwright.Browser;
import com.microsoft.playwright.BrowserType;
import com.microsoft.playwright.Playwright;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The system's Chromium, with no window. All the tests of a JVM share it, since it is slow to
 * start.
 */
public final class Chromium {
  private static Browser browser;

  private Chromium() {}

  public static synchronized Browser browser() {
    if (browser == null) {
      Path chromium =
          Stream.of(System.getenv("PATH").split(File.pathSeparator))
              .flatMap(
                  folder ->
                      Stream.of("chromium", "chromium-browser", "google-chrome")
                          .map(name -> Path.of(folder, name)))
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
