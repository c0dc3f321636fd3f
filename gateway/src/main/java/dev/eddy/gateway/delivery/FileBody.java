package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.CheckedFile;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import dev.eddy.gateway.settings.Place;
import dev.eddy.hls.internal.readers.Listings;
import io.netty.buffer.ByteBuf;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An object's checked file, which holds no memory however slow its viewer is. */
record FileBody(FileChannel file, Stored stored) implements ObjectBody {
  /**
   * A page may have left the kernel's cache, so no event loop reads. Each viewer queues one read at
   * most.
   */
  private static final Executor READERS =
      Executors.newFixedThreadPool(4, new DefaultThreadFactory("eddy-read", true));

  /** Null unless the object has a file that can be sent as it is, which a playlist cannot. */
  static @Nullable Body open(Stored stored) {
    CheckedFile checked = stored.file();
    FileChannel file =
        checked == null || Listings.mayBeginWith(checked.firstByte()) ? null : checked.open();
    return file == null ? null : new FileBody(file, stored);
  }

  @Override
  public long length() {
    return stored.record().length();
  }

  @Override
  public CopyState state() {
    return CopyState.of(stored);
  }

  @Override
  public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
    int count = (int) Math.min(Math.min(most, Block.SIZE), length() - position);
    if (count <= 0) {
      return CompletableFuture.completedFuture(null);
    }
    return CompletableFuture.supplyAsync(() -> readNow(position, count), READERS);
  }

  private ByteBuf readNow(long position, int count) {
    ByteBuf bytes = Block.allocate(count);
    try {
      if (bytes.writeBytes(file, position, count) <= 0) {
        throw new EOFException("the cache's file is cut short");
      }
      return bytes;
    } catch (IOException e) {
      bytes.release();
      throw new CompletionException(e);
    }
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      // It was only read, so nothing is lost.
    }
  }

  @Override
  public Place trace(Function<ObjectKey, @Nullable Unseen> cached, long position) {
    return new Place(cached.apply(stored.key()), position);
  }
}
