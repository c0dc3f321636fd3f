package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.BlockTable;
import dev.eddy.cache.Cid;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Blocks that belong to no stored object and may yet be wanted: those of a fetch that was cut off,
 * and those of playlists offered to peers. The oldest go first. On the node's loop.
 */
final class Scraps {
  private static final long MAX_BYTES = 32L << 20;
  private static final int MAX_BLOCKS = 4096;

  private final BlockTable table;
  private final Map<Cid, Integer> sizes = new LinkedHashMap<>();
  private long bytes;

  Scraps(BlockTable table) {
    this.table = table;
  }

  /** Borrows the block. */
  void add(Block block) {
    if (sizes.remove(block.cid()) == null) {
      table.add(block);
      bytes += block.size();
    }
    sizes.put(block.cid(), block.size());
    while (bytes > MAX_BYTES || sizes.size() > MAX_BLOCKS) {
      Cid oldest = sizes.keySet().iterator().next();
      bytes -= Objects.requireNonNull(sizes.remove(oldest));
      table.remove(oldest);
    }
  }

  void clear() {
    sizes.keySet().forEach(table::remove);
    sizes.clear();
    bytes = 0;
  }
}
