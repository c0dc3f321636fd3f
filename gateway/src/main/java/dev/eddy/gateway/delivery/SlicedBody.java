package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.store.SliceMarkers;
import dev.eddy.gateway.settings.Place;
import dev.eddy.p2p.Loop;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A large file, read slice by slice, all of one version. Its state lives on the node's loop. */
final class SlicedBody implements Body, Traced {
  private static final int READ_AHEAD = 2;

  /**
   * Servers of one origin may give the same file different validators, so a slice is asked for
   * until the right one answers.
   */
  private static final int MAX_TRIES = 12;

  private final Loop loop;
  private final BiConsumer<Request, Consumer<Answer>> objects;
  private final Request request;
  private final Head head;
  private final long length;
  private final long lastSlice;
  private final NavigableMap<Long, CompletableFuture<Answer>> open = new TreeMap<>();
  private long bytesRead;
  private volatile @Nullable Body reading;

  /** Nothing is read ahead beyond {@code lastByte}. */
  SlicedBody(
      Loop loop,
      BiConsumer<Request, Consumer<Answer>> objects,
      Request request,
      Head head,
      long length,
      long lastByte) {
    this.loop = loop;
    this.objects = objects;
    this.request = request;
    this.head = head;
    this.length = length;
    this.lastSlice = lastByte / SliceMarkers.SIZE;
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public CompletableFuture<@Nullable ByteBuf> read(long position, int most) {
    if (position >= length) {
      return CompletableFuture.completedFuture(null);
    }
    long index = position / SliceMarkers.SIZE;
    return CompletableFuture.completedFuture(index)
        .thenComposeAsync(this::moveTo, loop)
        .thenCompose(
            slice -> {
              reading = slice.body();
              return slice.body().read(position % SliceMarkers.SIZE, most);
            })
        .thenApply(
            bytes -> {
              bytesRead += bytes == null ? 0 : bytes.readableBytes();
              return bytes;
            });
  }

  private CompletableFuture<Answer> moveTo(long index) {
    release(open.headMap(index));
    CompletableFuture<Answer> slice = slice(index);
    // A player that only peeks at an index, and seeks on, costs one slice.
    long ahead = Math.min(READ_AHEAD, bytesRead / (SliceMarkers.SIZE / 2));
    for (long next = index + 1; next <= Math.min(lastSlice, index + ahead); next++) {
      slice(next);
    }
    return slice;
  }

  /** Fails if the origin no longer has this version. The body stays this one's to close. */
  CompletableFuture<Answer> slice(long index) {
    CompletableFuture<Answer> slice = open.get(index);
    if (slice == null) {
      slice = new CompletableFuture<>();
      open.put(index, slice);
      long first = index * SliceMarkers.SIZE;
      ByteRange range = new ByteRange(first, Math.min(length, first + SliceMarkers.SIZE) - 1);
      ask(request.withRange(range).withCut(null), range, slice, 0);
    }
    return slice;
  }

  private void ask(Request part, ByteRange range, CompletableFuture<Answer> slice, int tries) {
    objects.accept(
        part,
        answer -> {
          if (belongs(answer.head(), range)) {
            slice.complete(answer);
            return;
          }
          answer.body().close();
          if (tries == 0 && answer.head().hasContent() && !answer.source().isFirstHand()) {
            // It may be the slice that is old, and the marker that is right.
            ask(part.notBefore(loop.millis()), range, slice, 1);
          } else if (tries < MAX_TRIES && isOfAnotherServer(answer.head(), range)) {
            ask(part.toOriginAlone(), range, slice, tries + 1);
          } else {
            giveUp(slice);
          }
        });
  }

  /** First renews the marker, or every viewer would run into the same place until it expired. */
  private void giveUp(CompletableFuture<Answer> slice) {
    objects.accept(
        request.withRange(null).withCut(null).notBefore(loop.millis()),
        marker -> {
          marker.body().close();
          slice.completeExceptionally(new IOException("the origin no longer has this version"));
        });
  }

  private boolean isOfAnotherServer(Head slice, ByteRange range) {
    return new ContentRange(range.first(), range.last(), length).equals(ContentRange.of(slice));
  }

  private boolean belongs(Head slice, ByteRange range) {
    String validator = head.headers().has("ETag") ? "ETag" : "Last-Modified";
    return new ContentRange(range.first(), range.last(), length).equals(ContentRange.of(slice))
        && Objects.equals(head.headers().get(validator), slice.headers().get(validator));
  }

  private static void release(Map<Long, CompletableFuture<Answer>> slices) {
    slices.values().forEach(slice -> slice.thenAccept(answer -> answer.body().close()));
    slices.clear();
  }

  @Override
  public void linger(Budget budget) {
    loop.execute(
        () -> open.values().forEach(slice -> slice.thenAccept(part -> part.body().linger(budget))));
  }

  @Override
  public void close() {
    loop.execute(() -> release(open));
  }

  @Override
  public Place trace(Function<ObjectKey, @Nullable Unseen> cached, long position) {
    return reading == null
        ? Place.NOWHERE
        : Traced.in(reading, cached, position % SliceMarkers.SIZE);
  }
}
