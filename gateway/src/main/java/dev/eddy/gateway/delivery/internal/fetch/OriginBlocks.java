package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.BlockBuffer;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.OriginReason;
import io.netty.buffer.ByteBuf;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes some blocks of an object from the origin, by range, while peers bring the others. Each is
 * checked against the CID that the swarm has named, so it needs no validator. On the node's loop.
 */
final class OriginBlocks {
  private final ObjectFetch fetch;
  private final FetchRouter router;
  private final ObjIntConsumer<Block> onBlock;
  private final Runnable onFailure;
  private final Set<RangeRequest> open = new HashSet<>();
  private boolean counted;

  /** {@code onBlock} borrows each block, with its index. */
  OriginBlocks(
      ObjectFetch fetch, FetchRouter router, ObjIntConsumer<Block> onBlock, Runnable onFailure) {
    this.fetch = fetch;
    this.router = router;
    this.onBlock = onBlock;
    this.onFailure = onFailure;
  }

  /**
   * One request for each run of rising indexes, in an object with this head. {@code names} gives
   * null for a block that has none yet.
   */
  void take(Head head, List<Integer> indexes, IntFunction<Chunks.@Nullable Name> names) {
    if (!counted) {
      counted = true;
      fetch.output.meter.fetched(OriginReason.DEADLINE);
    }
    for (int first = 0, last = 0; last < indexes.size(); first = ++last) {
      while (last + 1 < indexes.size() && indexes.get(last + 1) == indexes.get(last) + 1) {
        last++;
      }
      open.add(new RangeRequest(head, names, indexes.get(first), indexes.get(last)));
    }
  }

  void cancel() {
    List.copyOf(open).forEach(RangeRequest::close);
  }

  private final class RangeRequest implements Origin.Listener {
    private final OriginTimer timer = router.timer(fetch);
    private final long length = fetch.assembly.length();
    private final IntFunction<Chunks.@Nullable Name> names;
    private final ByteRange range;
    private final boolean ofWholeFile;
    private final Origin.Call call;
    private int index;

    /** Where in the object its last block ends. */
    private long stop;

    private @Nullable ByteBuf filling;

    RangeRequest(Head object, IntFunction<Chunks.@Nullable Name> names, int first, int last) {
      this.names = names;
      Chunks.Name end = Objects.requireNonNull(names.apply(last));
      ContentRange part = ContentRange.of(object);
      long start = part == null ? 0 : part.first();
      this.index = first;
      this.stop = end.offset() + end.size();
      this.ofWholeFile = part == null;
      this.range =
          new ByteRange(
              start + Objects.requireNonNull(names.apply(first)).offset(),
              start + end.offset() + end.size() - 1);
      timer.requested();
      Headers headers =
          fetch
              .request
              .headers()
              .with("Range", range.toHeader())
              .with("Accept-Encoding", "identity");
      this.call = router.origin().send("GET", fetch.request.url(), headers, this);
    }

    @Override
    public void head(Head head, String url) {
      timer.answered();
      ContentRange sent = ContentRange.of(head);
      if (head.status() == 200 && ofWholeFile) {
        // The origin ignores ranges.
        index = 0;
        stop = length;
      } else if (sent == null || !sent.answers(range)) {
        fail();
      }
    }

    @Override
    public void bytes(ByteBuf bytes) {
      timer.received(bytes.readableBytes());
      if (bytes instanceof BlockBuffer whole && filling == null && whole.block().size() == size()) {
        cut(whole.block().retain());
        return;
      }
      while (bytes.isReadable() && open.contains(this)) {
        ByteBuf block = filling == null ? Block.allocate(size()) : filling;
        block.writeBytes(bytes, Math.min(bytes.readableBytes(), block.writableBytes()));
        filling = block.isWritable() ? block : null;
        if (filling == null) {
          cut(Block.adopt(block));
        }
      }
    }

    /** A block with no name fails at its first byte. */
    private int size() {
      Chunks.Name next = names.apply(index);
      return next == null ? 1 : next.size();
    }

    /** Releases the block. */
    private void cut(Block block) {
      Chunks.Name name = names.apply(index);
      if (!open.contains(this) || name == null || !name.cid().equals(block.cid())) {
        fail();
      } else {
        timer.cut(block);
        if (name.offset() + name.size() == stop) {
          // It is not cancelled, which would cost the connection.
          open.remove(this);
          timer.ended();
        }
        onBlock.accept(block, index++);
      }
      block.release();
    }

    @Override
    public void end() {
      fail();
    }

    @Override
    public void failed(Origin.Failure failure) {
      fail();
    }

    private void fail() {
      if (open.contains(this)) {
        onFailure.run();
      }
    }

    @Override
    public boolean followsPrivateRedirects() {
      return true;
    }

    void close() {
      open.remove(this);
      call.cancel();
      if (filling != null) {
        filling.release();
        filling = null;
      }
    }
  }
}
