package dev.eddy.speed;

import dev.eddy.speed.TokenViewer.Tallies;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** One run of many viewers with a token each, against one server. Calls block. */
final class TokenAudience implements AutoCloseable {
  static final Duration FILM_OPENING = Duration.ofSeconds(4);

  /** A live viewer who waits this long has fallen out of the playlist's window. */
  private static final Duration LIVE_PATIENCE = Duration.ofSeconds(12);

  /** This is longer than a node waits for its origin, so that the node's own cause is heard. */
  private static final Duration FILM_PATIENCE = Duration.ofSeconds(25);

  /** The bystander plays at least this long, so that a quick run has several of its requests. */
  private static final Duration BYSTANDER_MINIMUM = Duration.ofSeconds(8);

  /** Time to schedule every viewer before the first is due. */
  private static final Duration LEAD = Duration.ofMillis(200);

  private static final long PERIOD = TokenOrigin.SEGMENT_DURATION.toNanos();

  /** The CPU times are the server's, over the measured time. */
  record LiveResult(
      Tallies viewers, LongSummaryStatistics origin, Duration cpu, List<Duration> loopCpu) {}

  record FilmResult(Tallies viewers, RequestTally bystander) {}

  private final TokenOrigin origin;
  private final ServerProcess server;
  private final int size;
  private final EventLoopGroup loops =
      new MultiThreadIoEventLoopGroup(2, NioIoHandler.newFactory());
  private final EventLoop crowdLoop = loops.next();

  /** With a loop of its own, the bystander's waits include none of the crowd's reading. */
  private final EventLoop bystanderLoop = loops.next();

  TokenAudience(TokenOrigin origin, ServerProcess server, int size) {
    this.origin = origin;
    this.server = server;
    this.size = size;
  }

  /** Viewers join over the first third of the warm-up, each at its own moment of the period. */
  LiveResult playLive(Duration warmUp, Duration measured) throws Exception {
    long start = System.nanoTime() + LEAD.toNanos();
    long from = start + warmUp.toNanos();
    long end = from + measured.toNanos();
    long joiningPeriods = Math.max(1, warmUp.toNanos() / 3 / PERIOD);
    Tallies tallies = new Tallies(new RequestTally(), new RequestTally(), from);
    List<CompletableFuture<?>> playing = new ArrayList<>();
    for (int seat = 0; seat < size; seat++) {
      TokenViewer viewer = viewer(TokenOrigin.LIVE, seat, LIVE_PATIENCE, tallies);
      viewer.stopAt(end);
      playing.add(viewer.playLive(start + PERIOD * seat / size + PERIOD * (seat % joiningPeriods)));
    }
    sleepUntil(from);
    long mark = origin.mark();
    Duration cpuBefore = server.child().cpu();
    ThreadTimes loopsBefore = ThreadTimes.ofEventLoops(server.child());
    sleepUntil(end);
    Duration cpu = server.child().cpu().minus(cpuBefore);
    List<Duration> loopCpu = ThreadTimes.ofEventLoops(server.child()).since(loopsBefore);
    LongSummaryStatistics sent = origin.sentSince(mark);
    await(playing, end + LIVE_PATIENCE.toNanos());
    return new LiveResult(tallies, sent, cpu, loopCpu);
  }

  /** The bystander starts a period early, and plays until the last of the crowd is done. */
  FilmResult openFilm() throws Exception {
    long start = System.nanoTime() + PERIOD;
    long end = start + FILM_OPENING.plus(FILM_PATIENCE).toNanos();
    RequestTally aside = new RequestTally();
    TokenViewer bystander =
        new TokenViewer(
            bystanderLoop,
            server.port(),
            FILM_PATIENCE,
            TokenOrigin.PUBLIC,
            "",
            new Tallies(aside, aside, start));
    CompletableFuture<?> watching = bystander.playLive(start - PERIOD + LEAD.toNanos());
    bystander.stopAt(end);
    Tallies tallies = new Tallies(new RequestTally(), new RequestTally(), start);
    List<CompletableFuture<?>> playing = new ArrayList<>();
    for (int seat = 0; seat < size; seat++) {
      TokenViewer viewer = viewer(TokenOrigin.FILM, seat, FILM_PATIENCE, tallies);
      viewer.stopAt(end);
      playing.add(viewer.openFilm(start + FILM_OPENING.toNanos() * seat / size));
    }
    await(playing, end + FILM_PATIENCE.toNanos());
    bystander.stopAt(start + BYSTANDER_MINIMUM.toNanos());
    await(List.of(watching), end + FILM_PATIENCE.toNanos());
    return new FilmResult(tallies, aside);
  }

  /** Closes every viewer's connection. */
  @Override
  public void close() {
    loops.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly(10, TimeUnit.SECONDS);
  }

  private TokenViewer viewer(String folder, int seat, Duration patience, Tallies tallies) {
    return new TokenViewer(
        crowdLoop, server.port(), patience, folder, TokenOrigin.token(seat), tallies);
  }

  /** After its last answer, a viewer may take until its next reload to notice the end. */
  private static void await(List<CompletableFuture<?>> viewers, long lastAnswer)
      throws IOException, InterruptedException, ExecutionException {
    try {
      CompletableFuture.allOf(viewers.toArray(CompletableFuture<?>[]::new))
          .get(lastAnswer + 3 * PERIOD - System.nanoTime(), TimeUnit.NANOSECONDS);
    } catch (TimeoutException e) {
      throw new IOException("the viewers did not finish in time; the machine is too busy", e);
    }
  }

  private static void sleepUntil(long time) throws InterruptedException {
    TimeUnit.NANOSECONDS.sleep(time - System.nanoTime());
  }
}
