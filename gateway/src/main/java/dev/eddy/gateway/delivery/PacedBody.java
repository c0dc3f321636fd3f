package dev.eddy.gateway.delivery;

import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import dev.eddy.gateway.settings.Place;
import dev.eddy.p2p.Loop;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A body whose last byte waits until the whole would have come at a given rate. Players leave the
 * wait for the first byte out of the rate that they measure.
 */
final class PacedBody implements Body, Traced {
  private final Body body;
  private final CompletableFuture<Void> due = new CompletableFuture<>();

  /**
   * The rate is in bytes a second, from now on. Nothing waits beyond {@code latest}, by the loop's
   * clock.
   */
  static CompletableFuture<Answer> pace(
      CompletableFuture<Answer> answer, Loop loop, double rate, long latest) {
    long askedAt = loop.nanos();
    return answer.thenApply(
        got ->
            new Answer(
                got.head(),
                got.age(),
                new PacedBody(
                    got.body(),
                    loop,
                    Math.min(latest, askedAt + (long) (got.body().length() * 1e9 / rate))),
                got.source()));
  }

  private PacedBody(Body body, Loop loop, long dueAt) {
    this.body = body;
    loop.execute(
        () -> loop.schedule(Duration.ofNanos(dueAt - loop.nanos()), () -> due.complete(null)));
  }

  @Override
  public long length() {
    return body.length();
  }

  @Override
  public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
    long beforeLast = length() - 1 - position;
    if (beforeLast != 0) {
      return body.read(position, beforeLast < 0 ? most : (int) Math.min(most, beforeLast));
    }
    return body.read(position, most).thenCombine(due, (last, unused) -> last);
  }

  @Override
  public void linger(Budget budget) {
    body.linger(budget);
  }

  @Override
  public void close() {
    body.close();
  }

  @Override
  public Place trace(Function<ObjectKey, @Nullable Unseen> cached, long position) {
    return Traced.in(body, cached, position);
  }
}
