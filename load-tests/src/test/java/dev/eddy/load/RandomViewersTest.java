package dev.eddy.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.internal.FileTree;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tag;
import net.jqwik.api.lifecycle.AfterProperty;

/** Every response is the one that the origin would have given that viewer. */
@IntegrationTest
@Tag("integration")
class RandomViewersTest {
  private final TestOrigin origin = new TestOrigin();
  private final Map<String, RandomOrigin> streams = new ConcurrentHashMap<>();
  private Path folder;
  private Site site;
  private long shared;

  @Property(seed = "1", tries = 40, shrinking = ShrinkingMode.OFF)
  void onOneNode(@ForAll long seed) throws Exception {
    play(seed, 1, "on");
  }

  @Property(seed = "2", tries = 40, shrinking = ShrinkingMode.OFF)
  void onThreeNodes(@ForAll long seed) throws Exception {
    play(seed, 3, "on");
  }

  @Property(seed = "3", tries = 25, shrinking = ShrinkingMode.OFF)
  void withMatchingOffEvenWhatNoSampleWouldSee(@ForAll long seed) throws Exception {
    play(seed, 2, "off");
  }

  private void play(long seed, int nodes, String matching) throws Exception {
    if (site == null) {
      origin.otherwise(
          request ->
              streams.get(request.path().replaceFirst("^(/[^/]+/).*", "$1")).answer(request));
      folder = Files.createTempDirectory("eddy-random");
      site = Site.start(folder, nodes, Settings.of("origin", origin.url(), "match-urls", matching));
    }
    RandomOrigin stream =
        new RandomOrigin(seed, "/s" + streams.size() + "/", matching.equals("off"));
    streams.put(stream.folder, stream);
    SplittableRandom random = new SplittableRandom(seed).split();
    boolean listed = random.nextBoolean();
    for (int round = 0; round < 2 + RandomOrigin.SEGMENTS; round++) {
      String file =
          round == 0 && listed
              ? "i.m3u8"
              : Math.min(RandomOrigin.SEGMENTS - 1, Math.max(0, round - 1)) + ".ts";
      if (random.nextInt(4) == 0) {
        stream.endSession(random.nextInt(RandomOrigin.VIEWERS));
      }
      boolean together = random.nextBoolean();
      int cut = file.endsWith(".ts") && random.nextInt(4) == 0 ? 10 : 0;
      List<Runnable> checks = new ArrayList<>();
      for (int turn = 0; turn < RandomOrigin.VIEWERS; turn++) {
        int viewer = random.nextInt(-1, RandomOrigin.VIEWERS);
        Runnable check =
            ask(stream, site.node(random.nextInt(nodes)).playerUrl(), viewer, file, cut);
        if (together) {
          checks.add(check);
        } else {
          check.run();
        }
      }
      checks.forEach(Runnable::run);
    }
  }

  /**
   * Sends the request, and gives the check of its response. {@code cut} is the first byte wanted.
   */
  private Runnable ask(RandomOrigin stream, String node, int viewer, String file, int cut) {
    RandomOrigin.Expected direct = stream.expected(viewer, file);
    Stream<String> range = cut == 0 ? Stream.of() : Stream.of("Range", "bytes=" + cut + "-");
    CompletableFuture<Response> response =
        Response.later(
            node + stream.target(viewer, file),
            Stream.concat(Stream.of(stream.headers(viewer)), range).toArray(String[]::new));
    return () -> {
      Response got = response.join();
      String what =
          "%s for viewer %d of %s, by %s".formatted(file, viewer, stream, got.cacheStatus());
      assertThat(got.status() == 206 ? 200 : got.status()).as(what).isEqualTo(direct.status());
      assertThat(got.text().equals(direct.body().substring(got.status() == 206 ? cut : 0)))
          .as(what)
          .isTrue();
      assertThat(got.header("Set-Cookie"))
          .as(what)
          .isEqualTo(direct.status() == 200 ? "for=" + viewer : "");
      shared += got.cacheStatus().matches(".*(hit|swarm|collapsed).*") ? 1 : 0;
    };
  }

  @AfterProperty
  void stop() throws IOException {
    origin.close();
    site.close();
    FileTree.delete(folder);
    assertThat(shared)
        .as("responses that were another request's copy")
        .isGreaterThan(streams.size());
  }
}
