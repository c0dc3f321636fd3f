package dev.eddy.p2p.memory;

import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * One direction between two hosts. Like TCP, it keeps order and loses nothing. Changes apply at
 * once, to bytes that have not left yet.
 */
public final class Link {
  /** Bytes cross in pieces, so that a receiver can tell a slow link from a silent one. */
  private static final int PIECE = 16 * 1024;

  private static final class Parcel {
    int left;
    final MemoryConnection to;
    final Runnable written;
    final Runnable arrived;

    Parcel(int size, MemoryConnection to, Runnable written, Runnable arrived) {
      this.left = size;
      this.to = to;
      this.written = written;
      this.arrived = arrived;
    }
  }

  private final Loop loop;
  private final Deque<Parcel> queue = new ArrayDeque<>();
  private long delayNanos = Duration.ofMillis(1).toNanos();
  private double bytesPerSecond = 125e6;
  private boolean silent;
  private boolean busy;
  private long lastArrival = Long.MIN_VALUE;

  Link(Loop loop) {
    this.loop = loop;
  }

  /** One way; 1 ms at first. */
  public Link delay(Duration delay) {
    delayNanos = delay.toNanos();
    return this;
  }

  /** 1 Gbit/s at first. */
  public Link rate(double bytesPerSecond) {
    this.bytesPerSecond = bytesPerSecond;
    return this;
  }

  /** While silent, the link holds its bytes back, and its connections stay open. */
  public Link silent(boolean silent) {
    this.silent = silent;
    pump();
    return this;
  }

  void carry(int size, MemoryConnection to, Runnable written, Runnable arrived) {
    queue.add(new Parcel(size, to, written, arrived));
    pump();
  }

  private void pump() {
    Parcel parcel = queue.peek();
    if (busy || silent || parcel == null) {
      return;
    }
    busy = true;
    int piece = Math.min(PIECE, parcel.left);
    parcel.left -= piece;
    boolean last = parcel.left == 0;
    loop.schedule(
        Duration.ofNanos((long) (piece * 1e9 / bytesPerSecond)),
        () -> {
          lastArrival = Math.max(lastArrival, loop.nanos() + delayNanos);
          loop.schedule(
              Duration.ofNanos(lastArrival - loop.nanos()),
              () -> {
                parcel.to.count(piece);
                if (last) {
                  parcel.arrived.run();
                }
              });
          if (last) {
            queue.remove();
            parcel.written.run();
          }
          busy = false;
          pump();
        });
  }
}
