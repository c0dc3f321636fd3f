package dev.eddy.testkit;

import com.sun.security.auth.module.UnixSystem;
import org.jspecify.annotations.Nullable;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/**
 * The installed Chromium, headless and kept to loopback, for one thread at a time. A module that
 * uses it adds {@code selenium-chrome-driver} to its own test dependencies.
 */
public final class Browser implements AutoCloseable {
  private final ChromeDriver driver;

  /** Starts it, or skips the test. */
  public Browser() {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Tools.require("chromium").toFile())
            .addArguments(
                "--headless=new",
                "--disable-gpu",
                "--disable-dev-shm-usage",
                "--disable-background-networking",
                "--disable-component-update",
                "--no-proxy-server",
                "--mute-audio",
                "--window-size=1280,900",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--autoplay-policy=no-user-gesture-required");
    if (new UnixSystem().getUid() == 0) {
      options.addArguments("--no-sandbox");
    }
    // Given the driver's path, Selenium does not run Selenium Manager, which would download one.
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(Tools.require("chromedriver").toFile())
                .build(),
            options);
  }

  public void open(String url) {
    driver.get(url);
  }

  /** Runs a function body in the page, and gives what it returns. */
  public @Nullable Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  /** For finding elements, clicking and typing. */
  public ChromeDriver driver() {
    return driver;
  }

  @Override
  public void close() {
    driver.quit();
  }
}
