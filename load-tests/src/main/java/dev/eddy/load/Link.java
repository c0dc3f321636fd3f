package dev.eddy.load;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;

/**
 * A TCP proxy on loopback that stands for a network path. Each direction can be shaped while it
 * runs. Safe on any thread: all links share a few event loops, and each lives on one of them.
 */
public final class Link implements AutoCloseable {
  static final String LOOPBACK = "127.0.0.1";

  private static final EventLoopGroup LOOPS =
      new MultiThreadIoEventLoopGroup(
          Math.max(1, Runtime.getRuntime().availableProcessors() / 2),
          new DefaultThreadFactory("eddy-link", true),
          NioIoHandler.newFactory());

  private final EventLoop loop = LOOPS.next();
  private final ChannelGroup connections = new DefaultChannelGroup(loop);
  private final Lane toTarget = new Lane(loop, 1);
  private final Lane fromTarget = new Lane(loop, 2);
  private volatile int targetPort;
  private final int port;
  private final Channel listener;
  private volatile boolean cut;

  private Link(ServerSocketChannel bound, int targetPort) {
    this.targetPort = targetPort;
    this.port = bound.socket().getLocalPort();
    ChannelFactory<ServerChannel> adopt = () -> new NioServerSocketChannel(bound);
    this.listener =
        new ServerBootstrap()
            .group(loop)
            .channelFactory(adopt)
            .childOption(ChannelOption.AUTO_READ, false)
            .childHandler(
                new ChannelInitializer<>() {
                  @Override
                  protected void initChannel(Channel client) {
                    connect(client);
                  }
                })
            .register()
            .channel();
  }

  /** A link to this port of 127.0.0.1. Waits for nothing, so an event loop may call it. */
  public static Link to(int targetPort) {
    return from(loopback(0), targetPort);
  }

  /** The same, listening at this address. */
  public static Link from(InetSocketAddress address, int targetPort) {
    try {
      return new Link(ServerSocketChannel.open().bind(address, 1_024), targetPort);
    } catch (IOException e) {
      throw new UncheckedIOException("cannot open a link: " + e.getMessage(), e);
    }
  }

  /** The port of 127.0.0.1 to connect to in place of the target's. */
  public int port() {
    return port;
  }

  /** Sends new connections to another port, such as that of a restarted node. */
  public void retarget(int port) {
    targetPort = port;
  }

  public Lane toTarget() {
    return toTarget;
  }

  public Lane fromTarget() {
    return fromTarget;
  }

  /** Closes every connection, with whatever is under way, and new ones as they come. */
  public void cut() {
    cut = true;
    loop.execute(connections::close);
  }

  /** Ends a cut, and leaves the shapes as they are. */
  public void reconnect() {
    cut = false;
  }

  /** Ends a cut, and clears both directions. */
  public void mend() {
    reconnect();
    toTarget.shape(Shape.CLEAR);
    fromTarget.shape(Shape.CLEAR);
  }

  /** Blocks until the link's sockets are closed. */
  @Override
  public void close() {
    cut();
    listener.close().awaitUninterruptibly();
  }

  static InetSocketAddress loopback(int port) {
    return new InetSocketAddress(NetUtil.LOCALHOST4, port);
  }

  private void connect(Channel client) {
    if (cut) {
      client.close();
      return;
    }
    ChannelFuture connecting =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.AUTO_READ, false)
            .handler(new ChannelInboundHandlerAdapter())
            .connect(loopback(targetPort));
    Channel target = connecting.channel();
    connections.add(client);
    connections.add(target);
    connecting.addListener(
        done -> {
          if (done.isSuccess()) {
            new ShapedRelay(toTarget, client, target).start();
            new ShapedRelay(fromTarget, target, client).start();
          } else {
            client.close();
          }
        });
  }
}
