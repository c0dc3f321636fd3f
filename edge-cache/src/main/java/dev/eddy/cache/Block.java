package dev.eddy.cache;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.nio.ByteBuffer;

/**
 * Up to 256 KiB off the heap, with the CID that these bytes hash to. The CID is always computed,
 * never taken on trust, so to check a block is to compare its CID. Counted by reference, and safe
 * to share between threads.
 */
public final class Block {
  /** The length of every block of an object but the last. */
  public static final int SIZE = 256 * 1024;

  private final Cid cid;
  private final ByteBuf bytes;
  private final int size;

  private Block(ByteBuf bytes) {
    this.cid = Cid.of(bytes.nioBuffers());
    this.bytes = bytes;
    this.size = bytes.readableBytes();
  }

  /** Takes over the caller's reference to the buffer. The caller releases the block. */
  public static Block adopt(ByteBuf bytes) {
    return new Block(bytes);
  }

  /** Copies and consumes what remains of these buffers. The caller releases the block. */
  public static Block copyOf(ByteBuffer... parts) {
    int size = 0;
    for (ByteBuffer part : parts) {
      size += part.remaining();
    }
    ByteBuf bytes = allocate(size);
    for (ByteBuffer part : parts) {
      bytes.writeBytes(part);
    }
    return new Block(bytes);
  }

  /** An empty buffer off the heap, to fill and {@link #adopt}. The caller releases it. */
  public static ByteBuf allocate(int size) {
    return ByteBufAllocator.DEFAULT.directBuffer(size, size);
  }

  /** How many blocks an object of this length has. */
  public static int countFor(long length) {
    return Math.toIntExact((length + SIZE - 1) / SIZE);
  }

  public Cid cid() {
    return cid;
  }

  public int size() {
    return size;
  }

  /** A view to read, not to write, that shares this block's reference count. */
  public ByteBuf bytes() {
    return bytes.slice();
  }

  public Block retain() {
    bytes.retain();
    return this;
  }

  public void release() {
    bytes.release();
  }
}
