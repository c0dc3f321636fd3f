package dev.eddy.p2p.wire;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoEventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import io.netty.util.internal.PlatformDependent;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Makes TCP channels, and has the socket thread on which they live. That thread runs the ciphers,
 * so that they hold up nothing on the node's loop.
 */
final class Sockets {
  /** What waits here or in the kernel can no longer be overtaken by a small message. */
  private static final int UNSENT_BYTES = 128 << 10;

  private static final int MAX_READ_BYTES = 256 << 10;
  private static final int CLOSING_SECONDS = 5;

  final EventLoop thread;
  private final EventLoopGroup group;
  private final boolean epoll;

  /** Of the same kind as the node's loop: epoll or NIO. */
  Sockets(EventLoop loop) {
    this.epoll = loop instanceof IoEventLoop io && io.isIoType(EpollIoHandler.class);
    this.group =
        new MultiThreadIoEventLoopGroup(
            1,
            new DefaultThreadFactory("eddy-p2p-sockets", true),
            epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    this.thread = group.next();
  }

  /** Closes every channel. Their ports are free when the result is done. */
  Future<?> close() {
    return group.shutdownGracefully(0, CLOSING_SECONDS, TimeUnit.SECONDS);
  }

  ChannelFuture listen(InetSocketAddress address, Consumer<Channel> accepted) {
    ChannelFactory<ServerChannel> factory =
        () -> epoll ? new EpollServerSocketChannel() : new NioServerSocketChannel();
    return new ServerBootstrap()
        .group(thread)
        .channelFactory(factory)
        .childHandler(tuned(accepted))
        .bind(address);
  }

  /**
   * {@code created} is called before the channel connects. Other sockets may share a local port
   * that is given; 0 picks one, and -1 is for an ordinary dial.
   */
  ChannelFuture connect(
      InetSocketAddress address, int sharedPort, Duration timeout, Consumer<Channel> created) {
    ChannelFactory<Channel> factory =
        () -> epoll ? new EpollSocketChannel() : new NioSocketChannel();
    Bootstrap dial =
        new Bootstrap()
            .group(thread)
            .channelFactory(factory)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) timeout.toMillis())
            .handler(tuned(created));
    if (sharedPort >= 0) {
      dial.option(ChannelOption.SO_REUSEADDR, true).localAddress(sharedPort);
      if (PlatformDependent.isOsx()) {
        dial.option(NioChannelOption.of(StandardSocketOptions.SO_REUSEPORT), true);
      }
    }
    return dial.connect(address);
  }

  private ChannelInitializer<Channel> tuned(Consumer<Channel> next) {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(Channel channel) {
        channel.config().setOption(ChannelOption.TCP_NODELAY, true);
        channel
            .config()
            .setWriteBufferWaterMark(new WriteBufferWaterMark(UNSENT_BYTES / 2, UNSENT_BYTES));
        // Four reads at most, so that one busy peer leaves the thread to the others in time.
        channel
            .config()
            .setRecvByteBufAllocator(
                new AdaptiveRecvByteBufAllocator(2048, 16 << 10, MAX_READ_BYTES)
                    .maxMessagesPerRead(4));
        if (epoll) {
          channel.config().setOption(EpollChannelOption.TCP_NOTSENT_LOWAT, (long) UNSENT_BYTES);
        }
        next.accept(channel);
      }
    };
  }
}
