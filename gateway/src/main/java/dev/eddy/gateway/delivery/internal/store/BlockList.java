package dev.eddy.gateway.delivery.internal.store;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.p2p.SessionId;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * A segment as a page checks it: its length, and the CID of each block. The head is as its viewer
 * would get it.
 */
public record BlockList(
    Head head, SessionId session, long length, int blockSize, List<Cid> blocks) {
  public int sizeOf(int index) {
    return (int) Math.min(blockSize, length - (long) index * blockSize);
  }

  /** The CID of all its CIDs, which only the bytes or the node can tell. */
  public Cid digest() {
    return Cid.of(
        blocks.stream().map(cid -> ByteBuffer.wrap(cid.toBytes())).toArray(ByteBuffer[]::new));
  }
}
