package dev.eddy.load;

import static dev.eddy.load.SecureLinkNginx.token;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Ffmpeg;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Response;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Real players watch real origins through three nodes, each with a credential of its own. It runs
 * alone, because nodes with default settings turn to the origin when they are short of CPU.
 */
@Isolated
@IntegrationTest
class RealOriginTest {
  private static final int NODES = 3;

  /** Each lasts a second. */
  private static final int SEGMENTS = 12;

  /** Beyond one copy, a site may fetch up to three segments again to compare them. */
  private static final double COMPARED = 3.0 / SEGMENTS;

  /** This allows for an approval of 1 KiB for each viewer and segment. */
  private static final double RANGED_APPROVALS = 0.05;

  /**
   * Each of five later viewers cuts a response off, which costs what the link carries in a round
   * trip and in the node's time to react. That is under a tenth of a segment.
   */
  private static final double CUT_APPROVALS = 5 * 0.1;

  /** A live stream's next segment may have been fetched before any player has it. */
  private static final double FETCHED_AHEAD = 1.0 / SEGMENTS;

  private static final String FILM =
      "-f lavfi -i testsrc2=320x180:25 -t " + SEGMENTS + " -c:v libx264 -preset ultrafast -g 25 ";
  private static final String ON_DEMAND = FILM + "-qp 10 -hls_time 1 -hls_playlist_type vod ";
  private static final String DECODED = " -map 0:v -frames:v " + 25 * SEGMENTS + " -f md5 -";

  @TempDir Path folder;
  private Site site;

  @AfterEach
  void stop() {
    if (site != null) {
      site.close();
    }
  }

  @Test
  void signedLinksFromNginxCostAboutOneCopyAndAStrangerGetsNothing() throws Exception {
    Files.createDirectories(folder.resolve("www/paid"));
    Ffmpeg.run(folder, ON_DEMAND + "www/paid/i.m3u8");
    try (SecureLinkNginx nginx = new SecureLinkNginx(folder);
        HlsJsPage page = new HlsJsPage()) {
      start(Settings.of("origin", nginx.url()));

      page.reset();
      for (int node = 0; node < NODES; node++) {
        page.add(url(node, "/paid/i.m3u8" + token(node)), 30);
      }
      List<String> decoded =
          decodeOnEachNode(n -> "-i " + url(n, "/paid/i.m3u8" + token(NODES + n)));
      playThrough(page);

      assertThat(decoded).containsOnly(decode("-i www/paid/i.m3u8"));
      for (String query :
          List.of("", SecureLinkNginx.wronglySignedToken(), SecureLinkNginx.expiredToken())) {
        assertRefused(403, List.of("/paid/i.m3u8" + query, "/paid/i5.ts" + query));
      }
      assertCopies(nginx.copies("/paid/", ".ts"), COMPARED + RANGED_APPROVALS);
    }
  }

  @Test
  void loginsAtMediaMtxCostAboutOneCopyAndAStrangerGetsNothing() throws Exception {
    try (MediaMtx origin = new MediaMtx(folder);
        HlsJsPage page = new HlsJsPage()) {
      // Noise keeps so small a picture at the rate of a real stream.
      Ffmpeg.run(
          folder, FILM + "-vf noise=alls=30:allf=t -b:v 6M -maxrate 6M -bufsize 1M film.mp4");
      origin.publish("film.mp4");
      String playlist = origin.listedBy(MediaMtx.ENTRY).get(0);
      String segment = origin.listedBy(playlist).get(0);
      Settings settings = Settings.of("origin", origin.url());
      // Only some versions of MediaMTX mark their media private.
      boolean isPrivate = origin.get(segment).header("Cache-Control").contains("private");
      start(isPrivate ? settings.with("share-private-media", "true") : settings);

      page.reset();
      page.startAtTheBeginning();
      for (int node = 0; node < NODES; node++) {
        page.authorize(MediaMtx.authorization(MediaMtx.login(node)));
        page.add(url(node, MediaMtx.ENTRY), 30);
      }
      List<String> decoded = decodeOnEachNode(n -> liveInput(url(n, ""), NODES + n));
      playThrough(page);
      List<String> watched = page.loaded().stream().map(uri -> MediaMtx.FOLDER + uri).toList();
      long sent = origin.bytesSent();
      page.reset();

      assertThat(watched).contains(segment);
      assertThat(decoded).containsOnly(decode(liveInput(origin.directUrl(), 0)));
      List<String> held = List.of(MediaMtx.ENTRY, playlist, segment, watched.get(SEGMENTS / 2));
      assertRefused(401, held);
      assertRefused(401, held, "Authorization", MediaMtx.authorization("viewer0:guess"));
      long oneCopy = watched.stream().mapToLong(path -> origin.get(path).body().length).sum();
      assertCopies((double) sent / oneCopy, COMPARED + CUT_APPROVALS + FETCHED_AHEAD);
    }
  }

  @Test
  void privateMediaIsSharedOnlyWithTheFlagThatTheAdviceNames() throws Exception {
    Files.createDirectories(folder.resolve("www/paid/private"));
    Ffmpeg.run(folder, ON_DEMAND + "www/paid/private/i.m3u8");
    String expected = decode("-i www/paid/private/i.m3u8");
    IntFunction<String> input = n -> "-i " + url(n, "/paid/private/i.m3u8" + token(n));
    try (SecureLinkNginx nginx = new SecureLinkNginx(folder)) {
      start(Settings.of("origin", nginx.url()));
      assertThat(decodeOnEachNode(input)).containsOnly(expected);
      double unshared = nginx.copies("/paid/private/", ".ts");
      assertThat(unshared).isGreaterThanOrEqualTo(NODES);
      assertThat(
              IntStream.range(0, NODES)
                  .boxed()
                  .flatMap(n -> site.node(n).status().advice().values().stream()))
          .anyMatch(cure -> cure.contains("--share-private-media"));

      start(Settings.of("origin", nginx.url(), "share-private-media", "true"));
      assertThat(decodeOnEachNode(input)).containsOnly(expected);
      assertRefused(403, List.of("/paid/private/i.m3u8", "/paid/private/i5.ts"));
      assertCopies(nginx.copies("/paid/private/", ".ts") - unshared, COMPARED + RANGED_APPROVALS);
    }
  }

  @Test
  void anEncryptedStreamWithSignedLinksAndADashStreamEachCostAboutOneCopy() throws Exception {
    Files.createDirectories(folder.resolve("www/open"));
    Files.write(
        Files.createDirectories(folder.resolve("www/paid")).resolve("k.key"), Bytes.random(1, 16));
    Files.writeString(folder.resolve("keys"), "k.key\nwww/paid/k.key\n");
    Ffmpeg.run(folder, ON_DEMAND + "-hls_key_info_file keys www/paid/i.m3u8");
    Ffmpeg.run(folder, FILM + "-qp 10 -seg_duration 6 www/open/i.mpd");
    String expected = decode("-allowed_extensions ALL -i www/paid/i.m3u8");
    try (SecureLinkNginx nginx = new SecureLinkNginx(folder)) {
      // DASH is held to exactly one copy, so the threshold is one that no busy machine reaches.
      start(Settings.of("origin", nginx.url(), "latency-threshold", "20s"));

      for (int node = 0; node < NODES; node++) {
        assertThat(decode("-allowed_extensions ALL -i " + url(node, "/paid/i.m3u8" + token(node))))
            .isEqualTo(expected);
        assertThat(decode("-i " + url(node, "/open/i.mpd"))).contains("MD5=");
      }

      assertRefused(403, List.of("/paid/k.key", "/paid/i0.ts" + SecureLinkNginx.expiredToken()));
      assertCopies(nginx.copies("/paid/", ".ts"), COMPARED + RANGED_APPROVALS);
      assertCopies(nginx.copies("/open/", ".m4s"), 0.02);
    }
  }

  /** Starts a new site, in place of any earlier one. */
  private void start(Settings settings) throws Exception {
    stop();
    site = Site.start(Files.createTempDirectory(folder, "site"), NODES, settings);
  }

  private String url(int node, String target) {
    return site.node(node).playerUrl() + target;
  }

  /**
   * Players load as segments come, but play only once they have all. Playing fast with little
   * buffered would stall them, and hls.js gives up after a few stalls in one place.
   */
  private static void playThrough(HlsJsPage page) {
    page.awaitAll("p.loaded.length >= " + SEGMENTS);
    page.onAll("p.video.playbackRate = 4; p.video.play()");
    page.awaitAll("p.video.currentTime > " + (SEGMENTS - 1) + " && p.video.videoWidth === 320");
  }

  private static String liveInput(String server, int viewer) {
    String withLogin = server.replace("://", "://" + MediaMtx.login(viewer) + "@");
    return "-live_start_index 0 -i " + withLogin + MediaMtx.ENTRY;
  }

  /** The hash of the pictures that ffmpeg decodes, after any errors that it prints. */
  private String decode(String input) {
    return Ffmpeg.run(folder, input + DECODED);
  }

  /** One ffmpeg plays from each node, all at once. */
  private List<String> decodeOnEachNode(IntFunction<String> input) {
    List<CompletableFuture<String>> players =
        IntStream.range(0, NODES)
            .mapToObj(input)
            .map(
                each ->
                    CompletableFuture.supplyAsync(
                        () -> decode(each), task -> new Thread(task).start()))
            .toList();
    return players.stream().map(player -> player.orTimeout(60, TimeUnit.SECONDS).join()).toList();
  }

  /** Asks every node for everything at once, since MediaMTX takes 2 s to refuse a wrong login. */
  private void assertRefused(int status, List<String> targets, String... headers) {
    List<CompletableFuture<Response>> asked = new ArrayList<>();
    for (int node = 0; node < NODES; node++) {
      for (String target : targets) {
        asked.add(Response.later(url(node, target), headers));
      }
    }
    assertThat(asked.stream().map(CompletableFuture::join))
        .allSatisfy(
            refusal -> {
              assertThat(refusal.status()).isEqualTo(status);
              assertThat(refusal.text()).hasSizeLessThan(512).doesNotContain("#EXTM3U");
            });
  }

  private void assertCopies(double copies, double allowance) {
    assertThat(copies)
        .as(
            () ->
                "origin copies, with fetches by reason "
                    + IntStream.range(0, NODES)
                        .mapToObj(n -> site.node(n).status().originFetches())
                        .toList())
        .isBetween(1.0, 1 + allowance);
  }
}
