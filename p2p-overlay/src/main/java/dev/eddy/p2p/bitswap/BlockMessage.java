package dev.eddy.p2p.bitswap;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.WrappedByteBuf;

/**
 * A block's message, together with what it says. Only a network inside this process can deliver one
 * as it was sent, and then the block need not be copied and hashed again.
 */
final class BlockMessage extends WrappedByteBuf {
  /** Its block is good for as long as the message is. */
  final Arrival arrival;

  BlockMessage(ByteBuf encoded, Arrival arrival) {
    super(encoded);
    this.arrival = arrival;
  }
}
