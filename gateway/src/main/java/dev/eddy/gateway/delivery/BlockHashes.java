package dev.eddy.gateway.delivery;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Cid;
import io.netty.buffer.ByteBuf;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Hashes a segment in a page's blocks, once for all pages, and on no event loop. Thread-safe. */
final class BlockHashes {
  private static final int MAX_WAITING = 256;
  private static final long MAX_BYTES = 8 << 20;
  private static final int BYTES_PER_CID = 100;

  private static final Executor HASHER =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(MAX_WAITING),
          new DefaultThreadFactory("eddy-hash", true));

  /** So many bytes from this offset of the object with these CIDs. */
  record Cut(List<Cid> object, long offset, long length, int blockSize) {}

  private final AsyncCache<Cut, List<Cid>> known =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_BYTES)
          .<Cut, List<Cid>>weigher(
              (cut, blocks) -> BYTES_PER_CID * (2 + cut.object.size() + blocks.size()))
          .buildAsync();

  /**
   * Borrows the body until it completes: with null if that cannot be read, or too many others wait.
   */
  CompletableFuture<@Nullable List<Cid>> of(Cut cut, Body body) {
    try {
      return known
          .get(
              cut, (same, executor) -> CompletableFuture.supplyAsync(() -> hash(cut, body), HASHER))
          .handle((blocks, error) -> blocks);
    } catch (RejectedExecutionException busy) {
      return CompletableFuture.completedFuture(null);
    }
  }

  /** Null, which is not remembered, if the body ends early or fails. */
  private static @Nullable List<Cid> hash(Cut cut, Body body) {
    List<Cid> blocks = new ArrayList<>();
    ByteBuffer block = ByteBuffer.allocate(cut.blockSize);
    for (long done = 0; done < cut.length; done += block.limit()) {
      block.clear().limit((int) Math.min(cut.blockSize, cut.length - done));
      while (block.hasRemaining()) {
        ByteBuf bytes =
            body.read(cut.offset + done + block.position(), block.remaining())
                .exceptionally(error -> null)
                .join();
        if (bytes == null) {
          return null;
        }
        for (ByteBuffer part : bytes.nioBuffers()) {
          block.put(part);
        }
        bytes.release();
      }
      blocks.add(Cid.of(block.flip().duplicate()));
    }
    return List.copyOf(blocks);
  }
}
