package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.gateway.delivery.internal.sharing.ContentHash;
import dev.eddy.gateway.delivery.internal.sharing.Matching;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import io.netty.buffer.ByteBufUtil;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Reads a copy in order to check it. The copy stays the caller's to send or to close. */
final class Copies {
  private Copies() {}

  /** Of the whole file that the answer is of; -1 if that is unknown. */
  static long fileLength(Answer copy) {
    Head head = copy.head();
    if (SliceMarkers.isMarker(head)) {
      return SliceMarkers.length(head);
    }
    return head.status() == 206 ? Matching.fileLength(head) : copy.body().length();
  }

  /** Whether the body has these bytes at this position. It fails if the body breaks off. */
  static CompletableFuture<Boolean> hasAt(Body body, long position, byte[] expected) {
    ByteArrayOutputStream found = new ByteArrayOutputStream();
    return read(body, position, position + expected.length, found::writeBytes)
        .thenApply(done -> Arrays.equals(found.toByteArray(), expected));
  }

  /** Whether the {@code ETag} is a hash of the body. It fails if the body breaks off. */
  static CompletableFuture<Boolean> isNamedByHash(Answer copy) {
    ContentHash hash = new ContentHash(copy.head());
    return read(copy.body(), 0, ObjectRecord.MAX_LENGTH, hash::update)
        .thenApply(done -> hash.holds());
  }

  private static CompletableFuture<Void> read(
      Body body, long from, long to, Consumer<byte[]> reader) {
    if (from >= to) {
      return CompletableFuture.completedFuture(null);
    }
    return body.read(from, (int) Math.min(Block.SIZE, to - from))
        .thenCompose(
            bytes -> {
              if (bytes == null) {
                return CompletableFuture.completedFuture(null);
              }
              byte[] some = ByteBufUtil.getBytes(bytes);
              bytes.release();
              reader.accept(some);
              return read(body, from + some.length, to, reader);
            });
  }
}
