package dev.eddy.p2p.wire;

import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.wire.internal.keystream.Keystream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.security.SecureRandom;
import org.jspecify.annotations.Nullable;

/**
 * The private network layer: each side sends a nonce, then XSalsa20 under the swarm key. Buffers
 * are enciphered in place, so whoever writes one must be its only user. Lives on the socket thread.
 */
final class Pnet extends ChannelDuplexHandler {
  private static final int NONCE_BYTES = 24;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final byte[] key;
  private final byte[] nonce = new byte[NONCE_BYTES];
  private final byte[] peerNonce = new byte[NONCE_BYTES];
  private final Keystream outbound;
  private @Nullable Keystream inbound;
  private long bytesReceived;

  Pnet(SwarmKey key) {
    RANDOM.nextBytes(nonce);
    this.key = key.toBytes();
    this.outbound = Keystream.of(this.key, nonce);
  }

  long bytesReceived() {
    return bytesReceived;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    context.write(Unpooled.wrappedBuffer(nonce));
    context.fireChannelActive();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    long before = bytesReceived;
    bytesReceived += bytes.readableBytes();
    if (before < NONCE_BYTES) {
      bytes.readBytes(
          peerNonce, (int) before, (int) (Math.min(bytesReceived, NONCE_BYTES) - before));
      if (bytesReceived >= NONCE_BYTES) {
        inbound = Keystream.of(key, peerNonce);
      }
    }
    if (inbound != null) {
      inbound.apply(bytes);
    }
    context.fireChannelRead(bytes);
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    outbound.apply((ByteBuf) message);
    context.write(message, promise);
  }
}
