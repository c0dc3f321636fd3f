package dev.eddy.gateway.delaylog;

import dev.eddy.p2p.BlockDelay;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A bounded queue before a store, which a thread of its own empties in batches. */
final class QueuedLog implements DelayLog {
  /** 8 GiB of whole blocks between two writes. */
  static final int QUEUE_LIMIT = 32_768;

  private static final long BATCH_MILLIS = 250;
  private static final Logger LOG = LoggerFactory.getLogger(QueuedLog.class);

  private final DelayStore store;
  private final String localPeer;
  private final AtomicLong dropped = new AtomicLong();
  private final AtomicLong written = new AtomicLong();
  private final AtomicLong resumptions = new AtomicLong();
  private final CountDownLatch closing = new CountDownLatch(1);
  private final Thread writer = new Thread(this::writeUntilClosed, "eddy-delay-log");

  /** Guarded by this, which is never held while the store works. */
  private List<BlockDelay> queue = new ArrayList<>();

  /** Only the writer touches it. */
  private boolean failing;

  QueuedLog(DelayStore store, String localPeer) {
    this.store = store;
    this.localPeer = localPeer;
    writer.setDaemon(true);
    writer.start();
  }

  @Override
  public synchronized void add(BlockDelay delay) {
    if (queue.size() < QUEUE_LIMIT && closing.getCount() > 0) {
      queue.add(delay);
    } else {
      dropped.incrementAndGet();
    }
  }

  @Override
  public long dropped() {
    return dropped.get();
  }

  @Override
  public long written() {
    return written.get();
  }

  @Override
  public long resumptions() {
    return resumptions.get() + store.resumptions();
  }

  @Override
  public void close() {
    closing.countDown();
    try {
      writer.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void writeUntilClosed() {
    try (store) {
      boolean last;
      do {
        last = closing.await(BATCH_MILLIS, TimeUnit.MILLISECONDS);
        write(takeAll());
      } while (!last);
    } catch (IOException | InterruptedException e) {
      LOG.warn("The delay log did not close cleanly: {}", e.getMessage());
    }
  }

  private synchronized List<BlockDelay> takeAll() {
    List<BlockDelay> batch = queue;
    queue = new ArrayList<>();
    return batch;
  }

  private void write(List<BlockDelay> batch) {
    if (batch.isEmpty()) {
      return;
    }
    try {
      store.append(batch.stream().map(delay -> DelayRow.of(delay, localPeer)).toList());
      written.addAndGet(batch.size());
      if (failing) {
        LOG.info("The delay log can be written again");
        resumptions.incrementAndGet();
      }
      failing = false;
    } catch (IOException e) {
      dropped.addAndGet(batch.size());
      if (!failing) {
        LOG.warn("Rows are dropped until the delay log can be written: {}", e.getMessage());
      }
      failing = true;
    }
  }
}
