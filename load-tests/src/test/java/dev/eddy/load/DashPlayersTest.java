package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Browser;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** ffmpeg's live DASH, in real players. */
class DashPlayersTest extends PatientSiteFixture {
  private static final List<String> PLAYERS = List.of("shaka", "dashjs", "shaka", "dashjs");

  private static Reply script(String file) throws IOException {
    Path path = Tools.root().resolve(file);
    if (!Files.exists(path)) {
      throw Tools.missing(file + " (npm ci)");
    }
    return Reply.file(Files.readAllBytes(path)).header("Content-Type", "text/javascript");
  }

  private OriginProcess encode(Path into, String colour, int timeline) throws IOException {
    OriginProcess encoder =
        OriginProcess.start(
            into,
            "ffmpeg",
            "-nostdin -v error -re -f lavfi -i color="
                + colour
                + ":160x90:r=10 -re -f lavfi -i sine -c:v libx264 -preset ultrafast -tune zerolatency -pix_fmt yuv420p -g 10 -c:a aac"
                + " -f dash -seg_duration 1 -window_size 30 -use_timeline "
                + timeline
                + " -utc_timing_url "
                + origin.url()
                + "/time live.mpd");
    encoder.await(() -> Files.exists(into.resolve("chunk-stream0-00004.m4s")));
    return encoder;
  }

  @ParameterizedTest(name = "use_timeline {0}")
  @ValueSource(ints = {1, 0})
  void shakaAndDashJsPlayThroughThreeNodesAndGetTheNewBroadcastAfterARestart(int timeline)
      throws Exception {
    AtomicReference<Path> files = new AtomicReference<>();
    origin.on(
        "/time",
        request ->
            Reply.text(Instant.now().truncatedTo(ChronoUnit.MILLIS).toString())
                .header("Access-Control-Allow-Origin", "*"));
    origin.otherwise(
        request -> {
          Path file = files.get().resolve(request.path().substring(1));
          return (Files.isRegularFile(file)
                  ? Reply.file(Files.readAllBytes(file))
                  : Reply.status(404))
              .header("Access-Control-Allow-Origin", "*");
        });
    try (TestOrigin pages = new TestOrigin();
        Browser browser = new Browser()) {
      pages.on(
          "/",
          Reply.text(
                  "<!doctype html><body><script src=shaka></script><script src=dashjs></script><script src=players></script>")
              .header("Content-Type", "text/html"));
      pages.on("/shaka", script("node_modules/shaka-player/dist/shaka-player.compiled.js"));
      pages.on("/dashjs", script("node_modules/dashjs/dist/modern/umd/dash.all.min.js"));
      pages.on("/players", script("load-tests/src/test/resources/dev/eddy/load/dash-players.js"));
      start(3);
      browser.open(pages.url() + "/");
      for (String colour : List.of("red", "blue")) {
        Path broadcast = Files.createDirectory(folder.resolve(colour));
        try (OriginProcess encoder = encode(broadcast, colour, timeline)) {
          int before = origin.requests().size();
          files.set(broadcast);
          if (colour.equals("red")) {
            IntStream.range(0, PLAYERS.size())
                .forEach(
                    n ->
                        browser.run(
                            "play(arguments[0], arguments[1])",
                            PLAYERS.get(n),
                            url(n % 3, "/live.mpd")));
          } else {
            String start =
                Files.readString(broadcast.resolve("live.mpd"))
                    .replaceFirst("(?s).*(availabilityStartTime=\\S+).*", "$1");
            IntStream.range(0, 3)
                .forEach(node -> until(() -> get(node, "/live.mpd").text().contains(start)));
            browser.run("reloadAll()");
          }
          encoder.await(() -> !((List<?>) browser.run("return seen(3)")).contains("nothing"));
          assertThat(browser.run("return seen(3)"))
              .isEqualTo(Collections.nCopies(PLAYERS.size(), colour));
          Map<String, Long> copies =
              origin.requests().stream()
                  .skip(before)
                  .filter(seen -> seen.path().contains("chunk") && seen.sent().get() > 100)
                  .collect(Collectors.groupingBy(TestOrigin.Seen::path, Collectors.counting()));
          assertThat(copies.values().stream().mapToLong(count -> count).average().orElseThrow())
              .as("%s", copies)
              .isLessThan(1.3);
        }
      }
    }
  }
}
