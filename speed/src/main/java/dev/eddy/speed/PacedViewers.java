package dev.eddy.speed;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * Viewers with a thread and a connection each, who take a segment every four seconds: 2.1 Mbit/s.
 * Slow ones read 8 MiB segments, more than the kernel buffers, at 0.5 Mbit/s.
 */
final class PacedViewers {
  private static final Duration PERIOD = Duration.ofSeconds(4);
  private static final int SLOW_SEGMENT_BYTES = 8 << 20;
  private static final int SLOW_BYTES_A_SECOND = 64 * 1024;

  private final FileOrigin stock;
  private final ServerProcess server;
  private final List<String> segments;
  private final List<String> slowSegments;
  private final Map<String, byte[]> truth = new HashMap<>();

  PacedViewers(FileOrigin stock, ServerProcess server, int segmentCount) throws IOException {
    this.stock = stock;
    this.server = server;
    segments = stock.segments(segmentCount, FileOrigin.SEGMENT_BYTES);
    slowSegments = stock.segments(4, SLOW_SEGMENT_BYTES);
    for (String path : segments) {
      truth.put(path, stock.bytes(path));
    }
  }

  /** Has the server fetch every segment once. */
  void preload() throws Exception {
    stock.check(server, segments, null);
  }

  /** Returns the server's CPU microseconds for each viewer and second. Any fault is thrown. */
  double watch(int viewers, int slow, int periods) throws Exception {
    Duration cpu = server.child().cpu();
    ExecutorService threads = Executors.newCachedThreadPool();
    long start = System.nanoTime();
    List<Callable<Boolean>> all = new ArrayList<>();
    for (int i = 0; i < viewers; i++) {
      int seat = i;
      long first = start + PERIOD.toNanos() * seat / viewers;
      boolean isSlow = (long) seat * slow % viewers < slow;
      all.add(() -> isSlow ? dawdle(seat, first, periods) : play(seat, first, periods));
    }
    try {
      for (Future<Boolean> viewer : threads.invokeAll(all)) {
        if (!viewer.get()) {
          throw new IOException(server.name() + " sent a viewer wrong or too few bytes");
        }
      }
    } finally {
      threads.shutdownNow();
    }
    double micros = server.child().cpu().minus(cpu).toNanos() / 1e3;
    return micros / viewers / periods / PERIOD.toSeconds();
  }

  private boolean play(int seat, long first, int periods) throws Exception {
    SplittableRandom random = new SplittableRandom(seat);
    int at = random.nextInt(segments.size());
    try (RawHttpClient line = new RawHttpClient(server, null)) {
      for (int i = 0; i < periods; i++) {
        TimeUnit.NANOSECONDS.sleep(first + i * PERIOD.toNanos() - System.nanoTime());
        String path = segments.get((at + i) % segments.size());
        if (!line.matches(path, requireNonNull(truth.get(path)))) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean dawdle(int seat, long first, int periods) throws Exception {
    try (Socket socket = new Socket()) {
      socket.setReceiveBufferSize(SLOW_BYTES_A_SECOND);
      socket.setSoTimeout(30_000);
      socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
      TimeUnit.NANOSECONDS.sleep(first - System.nanoTime());
      String path = slowSegments.get(new SplittableRandom(seat).nextInt(slowSegments.size()));
      socket.getOutputStream().write(RawHttpClient.request(path));
      for (long second = 0; second < (periods - 1) * PERIOD.toSeconds(); second++) {
        if (socket.getInputStream().readNBytes(SLOW_BYTES_A_SECOND).length < SLOW_BYTES_A_SECOND) {
          return false;
        }
        Thread.sleep(1000);
      }
    }
    return true;
  }
}
