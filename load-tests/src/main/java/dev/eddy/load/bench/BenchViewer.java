package dev.eddy.load.bench;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.load.internal.playing.PlayerHost;
import dev.eddy.load.internal.playing.StreamPlayer;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import io.vertx.core.Future;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One viewer, whose player runs over HTTP. Lives on its crowd's event loop. */
final class BenchViewer implements PlayerHost {
  private final BenchViewers viewers;
  private final Work.Visit visit;
  private final ViewerClient requests;
  private final StreamPlayer player;
  private final LongSupplier clock;
  private boolean left;

  BenchViewer(
      BenchViewers viewers,
      Scenario scenario,
      Work.Visit visit,
      String entryUrl,
      ViewerClient requests,
      LongSupplier clock) {
    this.viewers = viewers;
    this.visit = visit;
    this.requests = requests;
    this.clock = clock;
    this.player = new StreamPlayer(scenario, visit, entryUrl, viewers.edge(), this);
  }

  void start() {
    player.start();
  }

  /** Breaks off what is under way, and reports how the visit went. */
  @Override
  public void done() {
    if (!left) {
      left = true;
      requests.abort();
      viewers.left(
          this, player.leave(entry -> entry.accept(viewers.recorder()), viewers.ownsStream()));
    }
  }

  @Override
  public long nanos() {
    return clock.getAsLong();
  }

  @Override
  public long millis() {
    return System.currentTimeMillis();
  }

  @Override
  public void after(long nanos, Runnable task) {
    viewers.after(nanos, task);
  }

  @Override
  public void load(
      String url, @Nullable ByteRange range, Consumer<Loaded> loaded, Consumer<String> failed) {
    then(requests.whole(url, range), loaded, failed);
  }

  @Override
  public void fetch(
      Piece piece, LongConsumer progress, LongConsumer arrived, Consumer<String> failed) {
    String name = requests.name(piece.url()) + (piece.range() == null ? "" : " " + piece.range());
    SegmentVerifier.Check check = viewers.verifier().check(name);
    AtomicLong bytes = new AtomicLong();
    long askedAt = System.nanoTime();
    Future<String> request =
        requests.get(
            piece.url(),
            piece.range(),
            chunk -> {
              check.add(chunk.getBytes());
              progress.accept(bytes.addAndGet(chunk.length()));
            });
    then(
        request,
        found -> {
          viewers
              .recorder()
              .delivered(name, bytes.get(), Duration.ofNanos(System.nanoTime() - askedAt));
          viewers.recorder().wrong(check.wrongBytes());
          viewers.received(visit.node(), bytes.get());
          arrived.accept(bytes.get());
        },
        failed);
  }

  private <T> void then(Future<T> request, Consumer<T> answered, Consumer<String> failed) {
    request.onComplete(
        done -> {
          if (!left && done.succeeded()) {
            answered.accept(done.result());
          } else if (!left) {
            failed.accept(String.valueOf(done.cause().getMessage()));
          }
        });
  }

  @Override
  public void played(Duration length, long bitsPerSecond) {
    viewers.recorder().played(length, bitsPerSecond);
  }

  @Override
  public void failed(String cause) {
    viewers.failed(cause);
  }
}
