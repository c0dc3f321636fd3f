package dev.eddy.cache;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Blocks in memory by CID, each held for as long as some object lists it. Thread-safe. */
public final class BlockTable {
  private record Holding(Block block, int objects) {}

  private final Map<Cid, Holding> blocks = new HashMap<>();

  /** Borrows the block. Each call wants one {@link #remove}. */
  public synchronized void add(Block block) {
    Holding held = blocks.get(block.cid());
    blocks.put(
        block.cid(),
        held == null ? new Holding(block.retain(), 1) : new Holding(held.block, held.objects + 1));
  }

  public synchronized void remove(Cid cid) {
    Holding held = blocks.remove(cid);
    if (held != null && held.objects > 1) {
      blocks.put(cid, new Holding(held.block, held.objects - 1));
    } else if (held != null) {
      held.block.release();
    }
  }

  public synchronized boolean has(Cid cid) {
    return blocks.containsKey(cid);
  }

  /** The caller releases the block. */
  public synchronized @Nullable Block get(Cid cid) {
    Holding held = blocks.get(cid);
    return held == null ? null : held.block.retain();
  }
}
