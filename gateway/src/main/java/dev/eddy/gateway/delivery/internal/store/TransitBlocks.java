package dev.eddy.gateway.delivery.internal.store;

import dev.eddy.cache.Block;
import dev.eddy.cache.BlockTable;
import dev.eddy.cache.Cid;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Blocks that peers may have and that belong to no stored object. Those of a fetch are lent until
 * it is over. Loose ones, of a fetch that was cut off, a playlist offered to peers or a growing
 * object, stay until newer ones push them out. On the node's loop.
 */
public final class TransitBlocks {
  private static final long MAX_BYTES = 32L << 20;
  private static final int MAX_BLOCKS = 4096;

  public final BlockTable table = new BlockTable();
  private final Map<Cid, Integer> loose = new LinkedHashMap<>();
  private long bytes;

  /** Borrows the block. */
  public void addLoose(Block block) {
    if (loose.remove(block.cid()) == null) {
      table.add(block);
      bytes += block.size();
    }
    loose.put(block.cid(), block.size());
    while (bytes > MAX_BYTES || loose.size() > MAX_BLOCKS) {
      removeLoose(loose.keySet().iterator().next());
    }
  }

  public void removeLoose(Cid cid) {
    Integer size = loose.remove(cid);
    if (size != null) {
      bytes -= size;
      table.remove(cid);
    }
  }

  public void clear() {
    loose.keySet().forEach(table::remove);
    loose.clear();
    bytes = 0;
  }
}
