package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.eddy.cache.Block;
import dev.eddy.gateway.delaylog.DelayCsv;
import dev.eddy.p2p.SwarmStatus;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FallbackTest extends PatientSiteFixture {
  private static final int HALF = 2 * Block.SIZE;

  private int next;

  private String fetchNext(int node) {
    String path = "/live/s" + next++ + ".ts";
    Response got = get(node, path);
    assertThat(Arrays.equals(got.body(), segment(path))).as(path).isTrue();
    return got.cacheStatus();
  }

  @Test
  void aSlowedSessionTurnsToTheOriginAndAMendedOneReturns() throws Exception {
    start(2, "latency-threshold", "400ms");
    until(() -> fetchNext(0).endsWith("detail=swarm"));

    site.shape(0, Shape.CLEAR.withRate(2_000_000), Shape.CLEAR);
    until(() -> fetchNext(0).endsWith("detail=origin-latency"));
    assertThat(site.node(0).status().sessions()).anyMatch(SwarmStatus.Session::onOrigin);

    site.mend(0);
    until(() -> site.node(0).status().sessions().stream().noneMatch(SwarmStatus.Session::onOrigin));
    until(() -> fetchNext(0).endsWith("detail=swarm"));
    assertThat(site.node(0).status().sessions().get(0).returns()).isPositive();
  }

  /** A viewer on node 0 with half a segment from node 1, whose origin has paused there. */
  private record Midway(String path, InputStream rest, CountDownLatch gate) {}

  private Midway halfFromThePeer(UnaryOperator<Reply> kind) throws IOException {
    while (true) {
      String path = "/live/s" + next++ + ".ts";
      CountDownLatch gate = new CountDownLatch(1);
      AtomicBoolean first = new AtomicBoolean(true);
      origin.on(
          path,
          request -> {
            Reply reply = kind.apply(Reply.file(segment(path)));
            return first.getAndSet(false) ? reply.pausingAt(HALF, gate) : reply;
          });
      HttpResponse<InputStream> response = Response.stream(url(0, path));
      if (response.headers().firstValue("Cache-Status").orElseThrow().endsWith("detail=swarm")) {
        assertThat(response.body().readNBytes(HALF)).isEqualTo(Arrays.copyOf(segment(path), HALF));
        return new Midway(path, response.body(), gate);
      }
      gate.countDown();
      response.body().readAllBytes();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"killed", "silent"})
  void whenAPeerFailsInMidSegmentOnlyTheRestComesFromTheOrigin(String fault) throws Exception {
    start(2, "latency-threshold", "600ms");
    Midway viewer = halfFromThePeer(reply -> reply.etag("1"));
    if (fault.equals("killed")) {
      site.cut(1);
    } else {
      site.silence(1);
    }

    assertThat(viewer.rest.readAllBytes())
        .isEqualTo(Arrays.copyOfRange(segment(viewer.path), HALF, SEGMENT));
    assertThat(origin.requests(viewer.path)).hasSize(2);
    assertThat(origin.requests(viewer.path).get(1).header("Range"))
        .isEqualTo("bytes=" + HALF + "-");
    assertThat(origin.requests(viewer.path).get(1).header("If-Range")).isEqualTo("\"1\"");
    long sentToPeer = site.bytesTo(1);
    for (int i = 0; i < 6; i++) {
      assertThat(fetchNext(0)).contains("detail=origin-");
    }
    assertThat(site.bytesTo(1)).isEqualTo(sentToPeer);
  }

  @Test
  void withNoValidatorTheOriginsBytesMustMatchThoseAlreadySent() throws Exception {
    start(2);
    Midway same = halfFromThePeer(UnaryOperator.identity());
    Midway changed = halfFromThePeer(UnaryOperator.identity());
    origin.on(changed.path, Reply.file(Bytes.random(-1, SEGMENT)));
    site.cut(1);

    assertThat(same.rest.readAllBytes())
        .isEqualTo(Arrays.copyOfRange(segment(same.path), HALF, SEGMENT));
    assertThatIOException().isThrownBy(changed.rest::read);
    assertThat(get(0, changed.path).body()).isEqualTo(Bytes.random(-1, SEGMENT));
  }

  @Test
  void aPeersWrongBytesReachNoViewer() throws Exception {
    start(1, "latency-threshold", "600ms");
    try (DishonestPeer liar =
        new DishonestPeer(
            folder.resolve("site/swarm.key"),
            site.node(0).status().addresses().get(0),
            origin.url())) {
      until(() -> site.node(0).status().peers() == 1);
      until(() -> !fetchNext(0).isEmpty() && site.node(0).status().swarm().badBlocks() > 0);

      assertThat(fetchNext(0)).contains("detail=origin-");
      assertThat(liar.blocksSent()).isPositive();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDelayOneWayShowsInTheMatchingColumn(boolean towardsPeer) throws Exception {
    start(2, "delay-log", "sqlite");
    until(() -> site.node(0).status().swarm().peers().get(0).clockKnown());
    until(() -> fetchNext(0).endsWith("detail=swarm"));
    Shape slow = Shape.CLEAR.withDelay(Duration.ofMillis(400));
    site.shape(0, towardsPeer ? Shape.CLEAR : slow, towardsPeer ? slow : Shape.CLEAR);
    until(() -> fetchNext(0).endsWith("detail=swarm"));
    site.mend(0);
    site.stop(0);

    StringWriter csv = new StringWriter();
    DelayCsv.export(site.dataDir(0), csv);
    String[] last = csv.toString().lines().reduce((a, b) -> b).orElseThrow().split(",", -1);
    double request = Double.parseDouble(last[9]);
    double send = Double.parseDouble(last[10]);
    assertThat(last[5]).isEqualTo("swarm");
    assertThat(towardsPeer ? request : send)
        .isGreaterThan(350)
        .isGreaterThan(towardsPeer ? send : request);
  }
}
