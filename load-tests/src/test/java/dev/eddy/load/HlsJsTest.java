package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.manifest.SigningKey;
import dev.eddy.hls.packager.Encoding;
import dev.eddy.hls.packager.Job;
import dev.eddy.hls.packager.Packager;
import dev.eddy.hls.packager.Rung;
import dev.eddy.testkit.Ffmpeg;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two hls.js players, one on each node, in a page from another origin. Any hls.js error fails a
 * test, except the stall warnings that a starved CPU causes.
 */
class HlsJsTest extends PatientSiteFixture {
  private static TestFilms films;
  private static HlsJsPage page;

  @BeforeAll
  static void open(@TempDir Path media) throws IOException {
    films = TestFilms.encode(media);
    films.ladder();
    SteppedOrigin.encode(films);
    page = new HlsJsPage();
  }

  @AfterAll
  static void close() {
    if (page != null) {
      page.close();
    }
  }

  @Test
  void playsSeeksAndSwitchesOnDemand() throws Exception {
    // A short buffer leaves the end of the film to be loaded after the switch.
    play(films::serve, "/ladder.m3u8", 2);
    page.awaitAll("p.video.readyState >= 2 && p.video.videoWidth === 160");
    page.onAll("p.hls.loadLevel = 1; p.video.currentTime = 4.5; p.video.play()");
    page.awaitAll("p.video.currentTime > 5.5 && p.video.videoWidth === 320");
    assertOneCopy("/low0.ts", "/sound0.ts", "/high5.ts");
  }

  @Test
  void followsALiveStreamAcrossASwitchAndASeek() throws Exception {
    SteppedOrigin live = new SteppedOrigin(films, false);
    play(live, "/live.m3u8", 30);
    page.onAll("p.video.play()");
    page.awaitAll("p.loaded.includes('a-s39.m4s') && p.video.played.length > 0");
    page.onAll("p.hls.loadLevel = 1");
    for (int part = 0; part < 2 * SteppedOrigin.PARTS; part++) {
      live.publishPart();
    }
    page.awaitAll("p.loaded.includes('b-s41.m4s')");
    seekBack();
    assertOneCopy("/a-s39.m4s", "/b-s41.m4s");
  }

  @Test
  void followsALowLatencyStreamPartByPart() throws Exception {
    SteppedOrigin live = new SteppedOrigin(films, true);
    play(live, "/live.m3u8", 30);
    page.onAll("p.video.play()");
    page.awaitAll("p.loaded.length > 0");
    for (int step = 0; step < 24; step++) {
      if (step == 12) {
        page.onAll("p.hls.loadLevel = 1");
      }
      int part = live.nextPart();
      // hls.js ignores preload hints, so these two viewers follow them in its place.
      String rendition = step < 12 ? "/a" : "/b";
      String hint = rendition + "-p" + part + ".m4s";
      // Like any player they read the hint first: a body that no playlist names, with no length,
      // may be an endless feed.
      for (int node : new int[] {0, 1}) {
        until(() -> get(node, rendition + ".m3u8").text().contains(hint.substring(1)));
      }
      List<CompletableFuture<Response>> hinted =
          List.of(Response.later(url(0, hint)), Response.later(url(1, hint)));
      until(() -> origin.sent(hint) > 0);
      live.publishPart();
      byte[] expected = Files.readAllBytes(films.folder().resolve("part" + part + ".m4s"));
      hinted.forEach(got -> assertThat(got.join().body()).isEqualTo(expected));
      // Within a segment of the edge: hls.js may take a segment whole once it is complete.
      page.awaitAll("newestPart(p) >= " + (part - SteppedOrigin.PARTS));
    }
    page.awaitAll("['a-p', 'b-p'].every(kind => p.loaded.some(name => name.startsWith(kind)))");
    // The end, so that no blocking reload waits for a part that never comes.
    live.end();
    seekBack();
    assertOneCopy("/a-p166.m4s", "/b-p180.m4s");
    assertThat(origin.requests())
        .extracting(TestOrigin.Seen::target)
        .anyMatch(target -> target.contains("_HLS_part="))
        .anyMatch(target -> target.contains("_HLS_skip=YES"));
  }

  @Test
  void playsAndSwitchesInWhatEddyPackaged(@TempDir Path www) throws Exception {
    Files.writeString(www.resolve("in.srt"), "1\n00:00:04,500 --> 00:00:05,500\nAhoy\n");
    Ffmpeg.run(
        www,
        "-f lavfi -i testsrc=128x72:r=10:d=7 -f lavfi -i sine=d=7 -i in.srt -c:v mjpeg -c:a flac in.mkv");
    Encoding ladder = new Encoding(List.of(new Rung(36, 0), new Rung(72, 0)), 1, false);
    Job job =
        new Job(
            www + "/in.mkv", www.resolve("film"), "film", ladder, 0, false, SigningKey.generate());
    Packager.run(job, Clock.systemUTC(), () -> false);
    play(
        request ->
            Reply.file(Files.readAllBytes(Path.of(www + request.path())))
                .header("Access-Control-Allow-Origin", "*"),
        "/film/index.m3u8",
        2);
    page.awaitAll("p.video.readyState >= 2 && p.video.videoWidth === 64");
    page.onAll(
        "p.hls.loadLevel = 1; p.hls.subtitleTrack = 0; p.video.currentTime = 5.1; p.video.play()");
    page.awaitAll("p.video.currentTime > 5.5 && p.video.videoWidth === 128");
    page.awaitAll(
        "[...p.video.textTracks[0].cues ?? []].some(cue => cue.text === 'Ahoy' && Math.abs(cue.startTime - 4.5) < 0.3)");
    page.reset();
  }

  private void play(TestOrigin.Script stream, String entry, int bufferSeconds) throws Exception {
    origin.otherwise(stream);
    start(2);
    page.reset();
    page.add(url(0, entry), bufferSeconds);
    page.add(url(1, entry), bufferSeconds);
  }

  private static void seekBack() {
    page.onAll("p.video.currentTime = 20");
    page.awaitAll("p.video.currentTime > 20.3 && p.video.currentTime < 35");
  }

  /** No media file was asked of the origin twice, and these are among them. */
  private void assertOneCopy(String... paths) {
    page.reset();
    assertThat(
            origin.requests().stream()
                .map(TestOrigin.Seen::path)
                .filter(path -> !path.endsWith(".m3u8")))
        .as(
            () ->
                "by reason: "
                    + List.of(
                        site.node(0).status().originFetches(),
                        site.node(1).status().originFetches()))
        .doesNotHaveDuplicates()
        .contains(paths);
  }
}
