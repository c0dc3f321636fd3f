package dev.eddy.p2p.wire;

import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.wire.internal.keystream.Keystream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The private network layer: each side sends a nonce, then XSalsa20 under the swarm key. Buffers
 * are enciphered in place, so whoever writes one must be its only user. Lives on the socket thread.
 */
final class Pnet extends ChannelDuplexHandler {
  private static final int NONCE_BYTES = 24;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final List<SwarmKey> keys;
  private final byte[] nonce = new byte[NONCE_BYTES];

  /** The peer's nonce and, while the key is not known, the start of what follows it. */
  private final byte[] first;

  /** What has been written before the key was known. */
  private final List<Runnable> held = new ArrayList<>();

  private SwarmKey key;
  private @Nullable Keystream outbound;
  private @Nullable Keystream inbound;
  private long bytesReceived;

  /**
   * Of several keys it takes the one under which the peer's first bytes are multistream's header.
   */
  Pnet(List<SwarmKey> keys) {
    RANDOM.nextBytes(nonce);
    this.keys = keys;
    this.key = keys.get(0);
    this.first = new byte[NONCE_BYTES + (keys.size() == 1 ? 0 : Multistream.HEADER.length)];
    this.outbound = keys.size() == 1 ? Keystream.of(key.toBytes(), nonce) : null;
  }

  SwarmKey key() {
    return key;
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
    if (before < first.length) {
      bytes.readBytes(first, (int) before, (int) (Math.min(bytesReceived, first.length) - before));
      if (bytesReceived >= first.length) {
        begin(context);
      }
    }
    if (inbound != null) {
      inbound.apply(bytes);
    }
    context.fireChannelRead(bytes);
  }

  private void begin(ChannelHandlerContext context) {
    if (outbound != null) {
      inbound = Keystream.of(key.toBytes(), first);
      return;
    }
    key = keys.stream().filter(this::opensWithHeader).findFirst().orElse(key);
    inbound = Keystream.of(key.toBytes(), Arrays.copyOf(first, NONCE_BYTES));
    outbound = Keystream.of(key.toBytes(), nonce);
    held.forEach(Runnable::run);
    held.clear();
    context.flush();
    context.fireChannelRead(opening(inbound));
  }

  private boolean opensWithHeader(SwarmKey candidate) {
    return opening(Keystream.of(candidate.toBytes(), Arrays.copyOf(first, NONCE_BYTES)))
        .equals(Unpooled.wrappedBuffer(Multistream.HEADER));
  }

  private ByteBuf opening(Keystream keystream) {
    ByteBuf bytes = Unpooled.copiedBuffer(first, NONCE_BYTES, first.length - NONCE_BYTES);
    keystream.apply(bytes);
    return bytes;
  }

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (outbound == null) {
      // Only multistream's header, which is on the heap.
      held.add(() -> write(context, message, promise));
    } else {
      outbound.apply((ByteBuf) message);
      context.write(message, promise);
    }
  }
}
