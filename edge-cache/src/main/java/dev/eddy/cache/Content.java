package dev.eddy.cache;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** All the blocks of one object, counted by reference as one. Safe to share between threads. */
public final class Content {
  private final List<Block> blocks;
  private final long length;
  private final AtomicInteger references = new AtomicInteger(1);

  /** Takes over one reference to each block. The caller releases the content. */
  public Content(List<Block> blocks) {
    this.blocks = List.copyOf(blocks);
    this.length = blocks.stream().mapToLong(Block::size).sum();
  }

  /** Cuts a copy of these bytes into blocks. The caller releases the content. */
  public static Content copyOf(byte[] bytes) {
    List<Block> blocks = new ArrayList<>();
    for (int at = 0; at < bytes.length; at += Block.SIZE) {
      blocks.add(Block.copyOf(ByteBuffer.wrap(bytes, at, Math.min(Block.SIZE, bytes.length - at))));
    }
    return new Content(blocks);
  }

  /** Borrowed: good while the content is held. */
  public List<Block> blocks() {
    return blocks;
  }

  public List<Cid> cids() {
    return blocks.stream().map(Block::cid).toList();
  }

  public long length() {
    return length;
  }

  /** These bytes, at least one, with no copy. The caller releases the buffer. */
  public ByteBuf slice(long from, int count) {
    int first = (int) (from / Block.SIZE);
    int last = (int) ((from + count - 1) / Block.SIZE);
    int offset = (int) (from % Block.SIZE);
    if (first == last) {
      return blocks.get(first).bytes().retainedSlice(offset, count);
    }
    CompositeByteBuf joined = Unpooled.compositeBuffer(last - first + 1);
    for (int i = first; i <= last; i++, offset = 0) {
      int taken = Math.min(blocks.get(i).size() - offset, count - joined.writerIndex());
      joined.addComponent(true, blocks.get(i).bytes().retainedSlice(offset, taken));
    }
    return joined;
  }

  /** A copy of the first bytes, or of all if there are fewer. */
  public byte[] prefix(int most) {
    byte[] bytes = new byte[(int) Math.min(most, length)];
    for (int i = 0, at = 0; at < bytes.length; i++, at += Block.SIZE) {
      blocks.get(i).bytes().getBytes(0, bytes, at, Math.min(Block.SIZE, bytes.length - at));
    }
    return bytes;
  }

  public Content retain() {
    if (!tryRetain()) {
      throw new IllegalStateException("the content has been released");
    }
    return this;
  }

  /** False if the last reference is gone, as when an eviction wins the race with a hit. */
  boolean tryRetain() {
    return references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  public void release() {
    if (references.decrementAndGet() == 0) {
      blocks.forEach(Block::release);
    }
  }
}
