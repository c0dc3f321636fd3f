package dev.eddy.load;

import io.netty.channel.EventLoop;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One direction of a {@link Link}, whose rate all of the link's connections share. The public
 * methods are for any thread; the rest live on the link's event loop.
 */
public final class Lane {
  /** How late a timer may fire without costing the lane any of its rate. */
  private static final long SLACK_NANOS = 5_000_000;

  private static final int PACKET_BYTES = 1_460;

  private final EventLoop loop;
  private final SplittableRandom random;
  private final Set<Pipe> pipes = new LinkedHashSet<>();
  private final AtomicLong bytes = new AtomicLong();
  private volatile Shape shape = Shape.CLEAR;
  private long busyUntil = System.nanoTime();

  Lane(EventLoop loop, long seed) {
    this.loop = loop;
    this.random = new SplittableRandom(seed);
  }

  /** Holds from now on, for the bytes that are under way too. */
  public void shape(Shape next) {
    shape = next;
    loop.execute(
        () -> {
          busyUntil = System.nanoTime();
          List.copyOf(pipes).forEach(Pipe::reshape);
        });
  }

  public Shape shape() {
    return shape;
  }

  /** How many bytes have come out at the far end. */
  public long bytes() {
    return bytes.get();
  }

  void join(Pipe pipe) {
    pipes.add(pipe);
  }

  void leave(Pipe pipe) {
    pipes.remove(pipe);
  }

  void count(int passed) {
    bytes.addAndGet(passed);
  }

  /** The share of the jitter that a chunk meets, from 0 to 1. */
  double luck() {
    return random.nextDouble();
  }

  /** The most to send in one go: 5 ms' worth, so that a slow lane trickles. */
  long burstBytes() {
    return Math.max(PACKET_BYTES, shape.bitsPerSecond() / Byte.SIZE / 200);
  }

  /** Books the lane for bytes that were ready at a time, and says when they are through. */
  long book(int size, long readyAt, long now) {
    long start = Math.max(Math.max(readyAt, busyUntil), now - SLACK_NANOS);
    busyUntil = start + size * 8_000_000_000L / shape.bitsPerSecond();
    return busyUntil;
  }
}
