package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.cache.Block;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Parts, chunks and blocking reloads through three nodes. The origin makes each part when the test
 * says so.
 */
class LowLatencyTest extends PatientSiteFixture {
  private static final int NODES = 3;
  private static final int PARTS = 4;
  private static final int PART = 150_000;
  private static final String NO_END = "9007199254740991";

  private final List<CountDownLatch> made =
      Stream.generate(() -> new CountDownLatch(1)).limit(40).toList();
  private final AtomicInteger next = new AtomicInteger();
  private final CountDownLatch rest = new CountDownLatch(1);

  /** Parts are ranges of their segment's file, and not files of their own. */
  private boolean ranged;

  @BeforeEach
  void publish() {
    while (next.get() < 2 * PARTS + 1) {
      makePart();
    }
    origin.otherwise(
        request -> {
          int number = Integer.parseInt(request.path().replaceAll("m4s|\\D", ""));
          if (request.path().startsWith("/s")) {
            return Reply.file(bytes(number * PARTS, PARTS)).etag("s" + number);
          }
          made.get(number).await();
          return Reply.file(bytes(number, 1)).etag("p" + number);
        });
    origin.on(
        "/live.m3u8",
        request -> {
          Matcher blocking =
              Pattern.compile("_HLS_msn=(\\d+)&_HLS_part=(\\d+)").matcher(request.target());
          if (blocking.find()) {
            made.get(
                    Integer.parseInt(blocking.group(1)) * PARTS
                        + Integer.parseInt(blocking.group(2)))
                .await();
          }
          return Reply.text(playlist(request.target().contains("_HLS_skip=YES")));
        });
  }

  private void makePart() {
    made.get(next.getAndIncrement()).countDown();
  }

  private static byte[] bytes(int first, int count) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    IntStream.range(first, first + count)
        .forEach(part -> all.writeBytes(Bytes.random(part + 1, PART)));
    return all.toByteArray();
  }

  private String playlist(boolean delta) {
    int hinted = next.get();
    StringBuilder text =
        new StringBuilder(
            """
        #EXTM3U
        #EXT-X-TARGETDURATION:40
        #EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES,CAN-SKIP-UNTIL=240,PART-HOLD-BACK=30
        #EXT-X-PART-INF:PART-TARGET=10
        """);
    text.append(delta ? "#EXT-X-SKIP:SKIPPED-SEGMENTS=1\n" : "");
    for (int part = delta ? PARTS : 0; part < hinted; part++) {
      text.append("#EXT-X-PART:DURATION=10,URI=\"")
          .append(
              ranged
                  ? "s%d.m4s\",BYTERANGE=\"%d@%d".formatted(part / PARTS, PART, part % PARTS * PART)
                  : "p" + part + ".m4s")
          .append("\"\n");
      text.append(part % PARTS == PARTS - 1 ? "#EXTINF:40,\ns" + part / PARTS + ".m4s\n" : "");
    }
    return text
        + "#EXT-X-PRELOAD-HINT:TYPE=PART,URI=\""
        + (ranged
            ? "s%d.m4s\",BYTERANGE-START=%d\n".formatted(hinted / PARTS, hinted % PARTS * PART)
            : "p" + hinted + ".m4s\"\n");
  }

  private void join(String... headers) throws Exception {
    start(NODES);
    IntStream.range(0, NODES).forEach(node -> get(node, "/live.m3u8", headers));
  }

  private List<CompletableFuture<Response>> askAll(String target) {
    return IntStream.range(0, NODES).mapToObj(node -> Response.later(url(node, target))).toList();
  }

  private long asked(String target) {
    return origin.requests().stream().filter(seen -> seen.target().equals(target)).count();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "&_HLS_skip=YES"})
  void theSiteMakesOneBlockingReloadForEachPart(String skip) throws Exception {
    join();
    for (int part = next.get(); part < 4 * PARTS; part++) {
      String reload = "/live.m3u8?_HLS_msn=" + part / PARTS + "&_HLS_part=" + part % PARTS + skip;
      List<CompletableFuture<Response>> answers = askAll(reload);
      until(() -> asked(reload) > 0);
      assertThat(answers).noneMatch(CompletableFuture::isDone);
      makePart();

      assertThat(answers)
          .allSatisfy(
              answer -> assertThat(answer.join().text()).isEqualTo(playlist(!skip.isEmpty())));
      assertThat(asked(reload)).isOne();
    }
  }

  @Test
  void aViewerWithACookieMakesItsOwnBlockingReload() throws Exception {
    join();
    String reload = "/live.m3u8?_HLS_msn=2&_HLS_part=1";
    List<CompletableFuture<Response>> answers =
        IntStream.range(0, NODES)
            .mapToObj(
                node ->
                    Response.later(url(node, reload), "Cookie", "session=viewer-number-" + node))
            .toList();
    until(() -> asked(reload) == NODES);
    makePart();

    assertThat(answers).allMatch(answer -> answer.join().text().contains("p10.m4s"));
  }

  @Test
  void aBlockingReloadOutlivesTheNodeThatMadeItForTheSite() throws Exception {
    join();
    String reload = "/live.m3u8?_HLS_msn=2&_HLS_part=1";
    List<CompletableFuture<Response>> answers = askAll(reload);
    until(() -> asked(reload) > 0);
    int publisher =
        IntStream.range(0, NODES)
            .boxed()
            .max(
                Comparator.comparing(
                    node -> site.node(node).status().originFetches().get("playlist")))
            .orElseThrow();
    site.cut(publisher);
    makePart();

    assertThat(answers).allMatch(answer -> answer.join().text().contains("p10.m4s"));
  }

  @Test
  void aHintedPartIsFetchedOnceBeforeAnyViewerAsks() throws Exception {
    join();
    IntStream.range(0, NODES).forEach(node -> get(node, "/p8.m4s"));
    until(() -> asked("/p9.m4s") > 0);
    makePart();

    assertThat(askAll("/p9.m4s"))
        .allSatisfy(answer -> assertThat(answer.join().body()).isEqualTo(bytes(9, 1)));
    assertThat(origin.sent("/p9.m4s")).isEqualTo(PART);
    assertThat(asked("/p10.m4s")).isZero();
  }

  private void playPartsOf(int node, int segment) {
    for (int i = 0; i < PARTS; i++) {
      Response part =
          ranged
              ? get(
                  node,
                  "/s" + segment + ".m4s",
                  "Range",
                  "bytes=" + i * PART + "-" + ((i + 1) * PART - 1))
              : get(node, "/p" + (segment * PARTS + i) + ".m4s");
      assertThat(part.body()).isEqualTo(bytes(segment * PARTS + i, 1));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSegmentIsMadeOfThePartsThatAreHeld(boolean asRanges) throws Exception {
    ranged = asRanges;
    join();
    IntStream.range(0, NODES).forEach(node -> playPartsOf(node, 1));
    long before = origin.sent("/s1.m4s");

    for (int node = 0; node < NODES; node++) {
      Response segment = get(node, "/s1.m4s");
      assertThat(segment.status()).isEqualTo(200);
      assertThat(segment.header("ETag")).isEqualTo("\"s1\"");
      assertThat(segment.body()).isEqualTo(bytes(PARTS, PARTS));
    }
    assertThat(origin.sent("/s1.m4s") - before)
        .as("a sample for each node")
        .isEqualTo(NODES * 1024);
  }

  @ParameterizedTest
  @ValueSource(ints = {PARTS * PART, PARTS * PART + 24})
  void aSegmentThatIsNotItsPartsIsFetched(int length) throws Exception {
    byte[] other = Bytes.random(99, length);
    origin.on("/s1.m4s", Reply.file(other));
    join();
    playPartsOf(0, 1);

    assertThat(get(0, "/s1.m4s").body()).isEqualTo(other);
  }

  /**
   * Viewers who have had the first bytes of a growing file, while the origin holds the rest back.
   */
  private List<InputStream> begin(String target, byte[] first, IntFunction<String[]> headers)
      throws IOException {
    List<InputStream> bodies = new ArrayList<>();
    for (int node = 0; node < NODES; node++) {
      bodies.add(Response.stream(url(node, target), headers.apply(node)).body());
      assertThat(bodies.get(node).readNBytes(first.length)).isEqualTo(first);
    }
    return bodies;
  }

  private void finish(List<InputStream> bodies, byte[] file, int from) throws IOException {
    rest.countDown();
    for (InputStream body : bodies) {
      assertThat(body.readAllBytes()).isEqualTo(Arrays.copyOfRange(file, from, file.length));
    }
  }

  private byte[] growing(int paused) throws Exception {
    byte[] file = Bytes.random(7, 700_000);
    origin.on(
        "/live.mpd",
        Reply.text(
            "<MPD type='dynamic' availabilityStartTime='"
                + Instant.now().minusSeconds(1)
                + "'><Period><AdaptationSet><Representation>"
                + "<SegmentTemplate duration='100' startNumber='0' media='c$Number$.m4s' availabilityTimeOffset='99.5' availabilityTimeComplete='false'/>"
                + "</Representation></AdaptationSet></Period></MPD>"));
    origin.on("/c0.m4s", request -> Reply.file(file).etag("c").chunked().pausingAt(paused, rest));
    start(NODES);
    IntStream.range(0, NODES).forEach(node -> get(node, "/live.mpd"));
    return file;
  }

  @ParameterizedTest
  @ValueSource(ints = {25_000, Block.SIZE, 300_000})
  void eachChunkReachesTheOtherNodesAsItComes(int paused) throws Exception {
    byte[] file = growing(paused);

    finish(begin("/c0.m4s", Arrays.copyOf(file, paused), node -> new String[0]), file, paused);

    assertThat(origin.requests("/c0.m4s")).hasSize(1);
    for (int node = 0; node < NODES; node++) {
      int at = node;
      until(() -> get(at, "/c0.m4s").cacheStatus().equals("Eddy; hit"));
      assertThat(get(node, "/c0.m4s").body()).isEqualTo(file);
    }
  }

  private int owner() {
    return IntStream.range(0, NODES)
        .filter(node -> site.node(node).status().bytes().fromOrigin() > 0)
        .findFirst()
        .orElseThrow();
  }

  @Test
  void aViewerWhoseOwnerIsLostInsideABlockGetsTheRestFromTheOrigin() throws Exception {
    byte[] file = growing(300_000);
    List<InputStream> bodies =
        begin("/c0.m4s", Arrays.copyOf(file, 300_000), node -> new String[0]);

    site.cut(owner());
    until(() -> origin.requests("/c0.m4s").size() > 1);

    finish(bodies, file, 300_000);
    assertThat(origin.requests("/c0.m4s")).allMatch(seen -> seen.header("Range").isEmpty());
  }

  @Test
  void aRestThatIsOfOtherBytesIsNotJoinedToWhatAViewerHas() throws Exception {
    byte[] file = growing(25_000);
    List<InputStream> bodies = begin("/c0.m4s", Arrays.copyOf(file, 25_000), node -> new String[0]);
    int owner = owner();

    origin.on("/c0.m4s", Reply.file(Bytes.random(8, file.length)).etag("c").chunked());
    site.cut(owner);

    assertThatThrownBy(bodies.get((owner + 1) % NODES)::readAllBytes)
        .isInstanceOf(IOException.class);
  }

  @ParameterizedTest
  @CsvSource({"'', false", "'', true", NO_END + ", false", NO_END + ", true"})
  void anOpenRangeOfAGrowingFileComesAsItIsMade(String end, boolean cookies) throws Exception {
    ranged = true;
    byte[] file = bytes(9, PARTS - 1);
    origin.on(
        "/s2.m4s",
        request ->
            Reply.partial(file)
                .header("Content-Range", "bytes " + PART + "-" + NO_END + "/*")
                .etag("s2")
                .chunked()
                .pausingAt(20_000, rest));
    IntFunction<String[]> headers =
        node ->
            Stream.of(
                    "Range", "bytes=" + PART + "-" + end, "Cookie", "session=viewer-number-" + node)
                .limit(cookies ? 4 : 2)
                .toArray(String[]::new);
    join();
    if (cookies) {
      // A stream's first match compares two whole copies.
      IntStream.range(0, NODES)
          .forEach(node -> get(node, "/s0.m4s", "Cookie", "session=viewer-number-" + node));
    }

    finish(begin("/s2.m4s", Arrays.copyOf(file, 20_000), headers), file, 20_000);

    assertThat(origin.requests("/s2.m4s")).hasSize(cookies ? NODES : 1);
    assertThat(
            IntStream.range(0, NODES)
                .filter(node -> site.node(node).status().bytes().fromSwarm() >= file.length))
        .hasSize(NODES - 1);
  }
}
