package dev.eddy.cache;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Objects on disk. One thread makes every change, in order; a few others read. Any thread may call,
 * and only the constructor and {@link #close} block.
 */
final class DiskTier {
  private static final Logger LOG = LoggerFactory.getLogger(DiskTier.class);

  /** With more than this waiting for a slow disk, further objects stay in memory alone. */
  private static final long MAX_WAITING_BYTES = 128L << 20;

  private static final int READERS = 4;

  private final ObjectFiles files;
  private final DiskIndex index;
  private final Consumer<Stored> evicted;
  private final ExecutorService writer = pool(1, "eddy-disk-write");
  private final ExecutorService readers = pool(READERS, "eddy-disk-read");
  private final Map<Stored, Content> waiting = new ConcurrentHashMap<>();
  private final BlockTable waitingBlocks = new BlockTable();
  private final AtomicLong waitingBytes = new AtomicLong();
  private final AtomicLong damaged = new AtomicLong();
  private volatile @Nullable String problem;

  DiskTier(Path folder, long capacity, Consumer<Stored> evicted) throws IOException {
    this.files = new ObjectFiles(folder);
    this.index = new DiskIndex(capacity);
    this.evicted = evicted;
  }

  private static ExecutorService pool(int threads, String name) {
    return Executors.newFixedThreadPool(
        threads,
        task -> {
          Thread thread = new Thread(task, name);
          thread.setDaemon(true);
          return thread;
        });
  }

  /** Reads what an earlier run left, and hands each object over, the oldest first. */
  void recover(Consumer<Stored> found) throws IOException {
    List<Stored> objects = new ArrayList<>(files.scan());
    objects.sort(Comparator.comparingLong(stored -> stored.freshness().validatedAt()));
    objects.forEach(stored -> index.add(stored, ObjectFiles.name(stored.record())));
    objects.forEach(found);
    change(
        () -> {
          evict(0);
          int deleted = files.deleteAllBut(index.names());
          if (deleted > 0) {
            LOG.info("Removed {} unfinished or damaged files from the disk cache", deleted);
          }
        });
  }

  /** Borrows the content. The files of {@code replaced} are reused if its blocks are the same. */
  void put(Stored stored, Content content, @Nullable Stored replaced) {
    long size = ObjectFiles.size(stored.record());
    if (!index.fits(stored) || waitingBytes.get() + size > MAX_WAITING_BYTES) {
      if (replaced != null) {
        remove(replaced);
      }
      return;
    }
    waitingBytes.addAndGet(size);
    waiting.put(stored, content.retain());
    content.blocks().forEach(waitingBlocks::add);
    change(
        () -> {
          try {
            write(stored, content, replaced);
          } finally {
            waiting.remove(stored);
            content.cids().forEach(waitingBlocks::remove);
            content.release();
            waitingBytes.addAndGet(-size);
            evicted.accept(stored);
          }
        });
  }

  private void write(Stored stored, Content content, @Nullable Stored replaced) throws IOException {
    String name = ObjectFiles.name(stored.record());
    String former = replaced == null ? null : index.remove(replaced);
    try {
      if (former != null && !former.equals(name)) {
        files.delete(former);
      }
      evict(ObjectFiles.size(stored.record()));
      if (!name.equals(former)) {
        files.writeBlocks(name, content);
      }
      files.writeRecord(name, stored);
    } catch (IOException e) {
      files.delete(name);
      throw e;
    }
    index.add(stored, name);
    if (problem != null) {
      problem = null;
      LOG.warn("The disk cache can be written again");
    }
  }

  private void evict(long needed) throws IOException {
    List<Map.Entry<Stored, String>> gone = index.makeRoom(needed);
    gone.forEach(entry -> evicted.accept(entry.getKey()));
    for (Map.Entry<Stored, String> entry : gone) {
      files.delete(entry.getValue());
    }
  }

  void remove(Stored stored) {
    change(
        () -> {
          String name = index.remove(stored);
          evicted.accept(stored);
          if (name != null) {
            files.delete(name);
          }
        });
  }

  boolean holds(Stored stored) {
    return waiting.containsKey(stored) || index.name(stored) != null;
  }

  boolean has(Cid cid) {
    return waitingBlocks.has(cid) || index.holder(cid) != null;
  }

  /** The checked content, which the caller releases; null if it is gone or damaged. */
  CompletableFuture<@Nullable Content> load(Stored stored) {
    Content unwritten = waiting.get(stored);
    if (unwritten != null && unwritten.tryRetain()) {
      return CompletableFuture.completedFuture(unwritten);
    }
    return read(stored, name -> files.readAll(name, stored.record()));
  }

  /** The checked block, which the caller releases; null if it is gone or damaged. */
  CompletableFuture<@Nullable Block> load(Cid cid) {
    Block unwritten = waitingBlocks.get(cid);
    Stored holder = unwritten == null ? index.holder(cid) : null;
    if (holder == null) {
      return CompletableFuture.completedFuture(unwritten);
    }
    ObjectRecord record = holder.record();
    return read(holder, name -> files.read(name, record, record.blocks().indexOf(cid)))
        .thenCompose(
            // If that object was evicted in the meantime, another may hold the same block.
            block ->
                block == null && index.name(holder) == null
                    ? load(cid)
                    : CompletableFuture.completedFuture(block));
  }

  private <T> CompletableFuture<@Nullable T> read(Stored stored, Reading<T> reading) {
    return CompletableFuture.supplyAsync(
        () -> {
          String name = index.name(stored);
          try {
            return name == null ? null : reading.from(name);
          } catch (IOException e) {
            // A file that was evicted in the meantime is no damage.
            if (index.name(stored) != null) {
              damaged.incrementAndGet();
              LOG.warn("Dropping the damaged cache file blocks/{}: {}", name, e.toString());
              remove(stored);
            }
            return null;
          }
        },
        readers);
  }

  private void change(Change change) {
    writer.execute(
        () -> {
          try {
            change.make();
          } catch (IOException e) {
            if (problem == null) {
              LOG.warn("The disk cache cannot be written; serving from memory: {}", e.toString());
            }
            problem = e.toString();
          }
        });
  }

  long bytes() {
    return index.bytes();
  }

  long damaged() {
    return damaged.get();
  }

  @Nullable String problem() {
    return problem;
  }

  /** Finishes what is waiting to be written, for ten seconds at most. */
  void close() {
    try {
      for (ExecutorService pool : List.of(readers, writer)) {
        pool.shutdown();
        pool.awaitTermination(10, TimeUnit.SECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private interface Change {
    void make() throws IOException;
  }

  private interface Reading<T> {
    T from(String name) throws IOException;
  }
}
