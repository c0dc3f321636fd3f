package dev.eddy.cache;

import io.netty.buffer.WrappedByteBuf;

/**
 * Exactly one block's bytes, which have not left the process since they were hashed. A receiver may
 * take the block itself, and spare the copy and the hash. No socket yields one.
 */
public final class BlockBuffer extends WrappedByteBuf {
  private final Block block;

  /** Shares the block's reference count. */
  public BlockBuffer(Block block) {
    super(block.bytes());
    this.block = block;
  }

  /** Borrowed. */
  public Block block() {
    return block;
  }
}
