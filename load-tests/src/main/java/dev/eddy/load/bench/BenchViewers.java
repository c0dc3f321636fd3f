package dev.eddy.load.bench;

import dev.eddy.load.SmallVertx;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.internal.ViewerTokens;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work.Visit;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.PoolOptions;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The viewers of one run, on an event loop of their own. Any thread may call. */
final class BenchViewers implements AutoCloseable {
  /** After the run's end, the time that segments under way get, so that they count both ways. */
  static final Duration GRACE = Duration.ofSeconds(5);

  private static final int MOST_CONNECTIONS = 20_000;

  private final Vertx vertx = SmallVertx.start();
  private final Context loop = vertx.getOrCreateContext();
  private final HttpClient client =
      vertx.createHttpClient(new PoolOptions().setHttp1MaxSize(MOST_CONNECTIONS));
  private final Scenario scenario;
  private final RunClock clock;
  private final SegmentVerifier verifier;
  private final Recorder recorder;
  private final Set<BenchViewer> watching = ConcurrentHashMap.newKeySet();
  private final Map<Integer, Long> bytesByNode = new ConcurrentHashMap<>();
  private final AtomicInteger finished = new AtomicInteger();
  private volatile Duration lastLeft = Duration.ZERO;
  private volatile @Nullable String firstFailure;

  BenchViewers(Scenario scenario, RunClock clock, SegmentVerifier verifier, Recorder recorder) {
    this.scenario = scenario;
    this.clock = clock;
    this.verifier = verifier;
    this.recorder = recorder;
  }

  /** The viewer opens this playlist now. */
  void admit(Visit visit, String url) {
    BenchViewer viewer =
        new BenchViewer(
            this,
            scenario,
            visit,
            url,
            new ViewerClient(
                client,
                url,
                ownsStream() ? ViewerTokens.of(scenario, visit) : ViewerTokens.Credentials.NONE),
            clock);
    boolean toTheEnd = visit.leave().equals(scenario.duration());
    Duration leave = toTheEnd ? visit.leave().plus(GRACE) : visit.leave();
    watching.add(viewer);
    loop.runOnContext(
        now -> {
          after(leave.minus(clock.now()).toNanos(), viewer::done);
          viewer.start();
        });
  }

  /** Fetches a URL and drops the answer. Blocks. */
  void fetch(String url) {
    CompletableFuture<String> done = new CompletableFuture<>();
    loop.runOnContext(
        now ->
            new ViewerClient(client, url, ViewerTokens.forHolders(scenario))
                .get(url, null, chunk -> {})
                .onComplete(done::complete, done::completeExceptionally));
    done.join();
  }

  boolean isEmpty() {
    return watching.isEmpty();
  }

  /** How many viewers have the whole of their download. */
  int finished() {
    return finished.get();
  }

  Duration lastLeft() {
    return lastLeft;
  }

  long bytesAt(int node) {
    return bytesByNode.getOrDefault(node, 0L);
  }

  @Nullable String firstFailure() {
    return firstFailure;
  }

  @Override
  public void close() {
    vertx.close().await();
  }

  SegmentVerifier verifier() {
    return verifier;
  }

  /** Whether the stream is the harness's own, so that its live edge is known. */
  boolean ownsStream() {
    return verifier instanceof GeneratedContent;
  }

  @Nullable LiveEdge edge() {
    return verifier instanceof GeneratedContent own ? own.edge() : null;
  }

  Recorder recorder() {
    return recorder;
  }

  void after(long nanos, Runnable task) {
    if (nanos <= 0) {
      loop.runOnContext(now -> task.run());
    } else {
      vertx.setTimer(nanos / 1_000_000 + 1, timer -> task.run());
    }
  }

  void received(int node, long bytes) {
    bytesByNode.merge(node, bytes, Long::sum);
  }

  void failed(String cause) {
    recorder.failedRequest();
    if (firstFailure == null) {
      firstFailure = cause;
    }
  }

  void left(BenchViewer viewer, boolean withItAll) {
    finished.addAndGet(withItAll ? 1 : 0);
    lastLeft = clock.now();
    watching.remove(viewer);
  }
}
