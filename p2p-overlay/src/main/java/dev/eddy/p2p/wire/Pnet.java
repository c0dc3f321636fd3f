package dev.eddy.p2p.wire;

import dev.eddy.p2p.SwarmKey;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.security.SecureRandom;
import org.bouncycastle.crypto.StreamCipher;
import org.bouncycastle.crypto.engines.XSalsa20Engine;
import org.bouncycastle.crypto.params.KeyParameter;
import org.bouncycastle.crypto.params.ParametersWithIV;

/**
 * The private network layer: each side sends a nonce, then XSalsa20 under the swarm key. Buffers
 * are enciphered in place, so whoever writes one must be its only user. Lives on the loop.
 */
final class Pnet extends ChannelDuplexHandler {
  private static final int NONCE_BYTES = 24;
  private static final SecureRandom RANDOM = new SecureRandom();

  /** The cipher works on arrays; this one stays in the processor's cache. */
  private static final ThreadLocal<byte[]> SCRATCH =
      ThreadLocal.withInitial(() -> new byte[16 << 10]);

  private final KeyParameter key;
  private final StreamCipher outbound = new XSalsa20Engine();
  private final StreamCipher inbound = new XSalsa20Engine();
  private final byte[] peerNonce = new byte[NONCE_BYTES];
  private long bytesReceived;

  Pnet(SwarmKey key) {
    this.key = new KeyParameter(key.toBytes());
  }

  long bytesReceived() {
    return bytesReceived;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    byte[] nonce = new byte[NONCE_BYTES];
    RANDOM.nextBytes(nonce);
    outbound.init(true, new ParametersWithIV(key, nonce));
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
        inbound.init(false, new ParametersWithIV(key, peerNonce));
      }
    }
    context.fireChannelRead(apply(inbound, bytes));
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    context.write(apply(outbound, (ByteBuf) message), promise);
  }

  private static ByteBuf apply(StreamCipher cipher, ByteBuf bytes) {
    byte[] scratch = SCRATCH.get();
    for (int at = bytes.readerIndex(); at < bytes.writerIndex(); at += scratch.length) {
      int count = Math.min(scratch.length, bytes.writerIndex() - at);
      bytes.getBytes(at, scratch, 0, count);
      cipher.processBytes(scratch, 0, count, scratch, 0);
      bytes.setBytes(at, scratch, 0, count);
    }
    return bytes;
  }
}
