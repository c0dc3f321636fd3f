package dev.eddy.p2p.wire;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.AbstractChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** A relayed stream as a socket, so that it is secured as any other. Lives on the node's loop. */
final class CircuitChannel extends AbstractChannel implements StreamListener {
  /** A circuit has no address of its own. */
  private static final SocketAddress NOWHERE = new InetSocketAddress(0);

  private final ChannelConfig config = new DefaultChannelConfig(this);
  private final MessageStream stream;
  private boolean open = true;

  CircuitChannel(MessageStream stream) {
    super(null);
    this.stream = stream;
    stream.passOn(this);
  }

  @Override
  public void data(ByteBuf bytes) {
    pipeline()
        .fireChannelRead(alloc().directBuffer(bytes.readableBytes()).writeBytes(bytes))
        .fireChannelReadComplete();
  }

  @Override
  public void ended(@Nullable Throwable failure) {
    unsafe().close(unsafe().voidPromise());
  }

  @Override
  protected void doWrite(ChannelOutboundBuffer waiting) {
    for (; waiting.current() instanceof ByteBuf bytes; waiting.remove()) {
      stream.sendRaw(Unpooled.copiedBuffer(bytes));
    }
  }

  @Override
  protected void doClose() {
    open = false;
    stream.close();
  }

  @Override
  protected void doDisconnect() {
    doClose();
  }

  @Override
  protected void doBeginRead() {}

  @Override
  protected void doBind(SocketAddress address) {
    throw new UnsupportedOperationException();
  }

  @Override
  protected AbstractUnsafe newUnsafe() {
    return new AbstractUnsafe() {
      @Override
      public void connect(SocketAddress remote, SocketAddress local, ChannelPromise promise) {
        promise.setFailure(new UnsupportedOperationException());
      }
    };
  }

  @Override
  protected boolean isCompatible(EventLoop loop) {
    return true;
  }

  @Override
  protected SocketAddress localAddress0() {
    return NOWHERE;
  }

  @Override
  protected SocketAddress remoteAddress0() {
    return NOWHERE;
  }

  @Override
  public ChannelConfig config() {
    return config;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public boolean isActive() {
    return open;
  }

  @Override
  public ChannelMetadata metadata() {
    return new ChannelMetadata(false);
  }
}
