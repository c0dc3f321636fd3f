package dev.eddy.cache;

import dev.eddy.cache.internal.BusyFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Single blocks on disk, each a file named by its CID, so that one can be kept before the rest of
 * its object has come. Any thread may call.
 */
final class BlockFiles {
  private static final Logger LOG = LoggerFactory.getLogger(BlockFiles.class);

  /** With more than this waiting for a slow disk, further blocks are not taken. */
  private static final long MAX_WAITING_BYTES = 128L << 20;

  private final Path folder;
  private final DiskExecutor work;
  private final Map<Cid, Integer> sizes = new ConcurrentHashMap<>();
  private final BlockTable waiting = new BlockTable();
  private final AtomicLong waitingBytes = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong changes = new AtomicLong();

  BlockFiles(Path folder, DiskExecutor work) {
    this.folder = folder;
    this.work = work;
  }

  /** Finds what an earlier run left. It blocks. */
  void recover() throws IOException {
    for (Path file : RecordFiles.list(folder)) {
      try {
        list(Cid.parse(file.getFileName().toString()), (int) Files.size(file));
      } catch (IllegalArgumentException unfinished) {
        work.change(() -> Files.deleteIfExists(file));
      }
    }
  }

  private void list(Cid cid, int size) {
    sizes.put(cid, size);
    bytes.addAndGet(size);
    changes.incrementAndGet();
  }

  boolean has(Cid cid) {
    return sizes.containsKey(cid);
  }

  /** Borrows the block. */
  void keep(Block block) {
    if (has(block.cid()) || waitingBytes.get() > MAX_WAITING_BYTES) {
      return;
    }
    waitingBytes.addAndGet(block.size());
    waiting.add(block);
    list(block.cid(), block.size());
    work.change(
        () -> {
          try {
            write(block);
          } catch (IOException e) {
            delete(block.cid());
            throw e;
          } finally {
            waitingBytes.addAndGet(-block.size());
            waiting.remove(block.cid());
          }
        });
  }

  private void write(Block block) throws IOException {
    Path draft = Files.createDirectories(folder).resolve("draft");
    ObjectFiles.write(draft, List.of(block));
    BusyFiles.replace(path(block.cid()), draft);
    work.wrote();
  }

  /** Null if it is gone or damaged. It blocks, and the caller releases the block. */
  @Nullable Block read(Cid cid) {
    Block unwritten = waiting.get(cid);
    Integer size = sizes.get(cid);
    if (unwritten != null || size == null) {
      return unwritten;
    }
    try (FileChannel file = FileChannel.open(path(cid))) {
      return ObjectFiles.read(file, 0, Math.max(1, Math.min(Block.SIZE, size)), cid);
    } catch (IOException e) {
      if (has(cid)) {
        work.foundDamage();
        LOG.warn("Dropping the damaged pinned block {}: {}", cid, e.toString());
        delete(cid);
      }
      return null;
    }
  }

  void delete(Cid cid) {
    Integer size = sizes.remove(cid);
    if (size != null) {
      bytes.addAndGet(-size);
      changes.incrementAndGet();
      work.change(
          () -> {
            if (!has(cid)) {
              Files.deleteIfExists(path(cid));
            }
          });
    }
  }

  private Path path(Cid cid) {
    return folder.resolve(cid.toString());
  }

  Set<Cid> cids() {
    return sizes.keySet();
  }

  long bytes() {
    return bytes.get();
  }

  /** Grows whenever a block comes or goes. */
  long changes() {
    return changes.get();
  }
}
