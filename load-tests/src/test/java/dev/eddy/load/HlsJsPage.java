package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Browser;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/**
 * Chromium with hls.js players, in a page from an origin of its own. Scripts know each player as
 * {@code p}; see {@code players.js}.
 */
final class HlsJsPage implements AutoCloseable {
  private static final String PAGE =
      "<!doctype html><body><script src=hls.js></script><script src=players.js></script>";

  private final Browser browser = new Browser();
  private final TestOrigin pages = new TestOrigin();

  HlsJsPage() throws IOException {
    pages.on("/", Reply.text(PAGE).header("Content-Type", "text/html"));
    pages.on("/hls.js", script("/META-INF/resources/webjars/hls.js/1.4.12/dist/hls.min.js"));
    pages.on("/players.js", script("players.js"));
  }

  /** Loads the page afresh, which ends all players. */
  void reset() {
    browser.open(pages.url() + "/");
  }

  void add(String url, int bufferSeconds) {
    browser.run("play(arguments[0], arguments[1])", url, bufferSeconds);
  }

  /** Players that are added from now on start at the first segment, even of a live stream. */
  void startAtTheBeginning() {
    browser.run("Hls.DefaultConfig.startPosition = 0");
  }

  /** Players that are added from now on send this header. */
  void authorize(String value) {
    browser.run(
        "Hls.DefaultConfig.xhrSetup = xhr => xhr.setRequestHeader('Authorization', arguments[0])",
        value);
  }

  void onAll(String statements) {
    browser.run("for (const p of players) { " + statements + " }");
  }

  /** Any hls.js error fails the test, except the stall warnings that a starved CPU causes. */
  void awaitAll(String condition) {
    until(
        () -> {
          Object met = browser.run("return players.every(p => " + condition + ")");
          assertThat(browser.run("return errors"))
              .as(() -> "hls.js errors after " + browser.run("return players.map(p => p.loaded)"))
              .isEqualTo(List.of());
          return Boolean.TRUE.equals(met);
        });
  }

  /** The URIs of the segments that any player has loaded, as their playlists list them. */
  List<String> loaded() {
    List<?> uris = (List<?>) browser.run("return players.flatMap(p => p.loaded)");
    return uris.stream().map(String::valueOf).distinct().toList();
  }

  @Override
  public void close() {
    browser.close();
    pages.close();
  }

  private static Reply script(String resource) throws IOException {
    try (InputStream in = HlsJsPage.class.getResourceAsStream(resource)) {
      return Reply.file(in.readAllBytes()).header("Content-Type", "text/javascript");
    }
  }
}
