package dev.eddy.p2p.wire;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Takes a new socket through pnet, TLS and the choice of a muxer, then puts the {@link Inlet} of a
 * {@link TcpConnection} in its own place. Lives on the socket thread.
 */
final class Handshake extends ChannelInboundHandlerAdapter {
  private final HostContext node;
  private final boolean dialled;
  private final @Nullable PeerId expected;
  private final Pnet pnet;
  private final CompletableFuture<TcpConnection> result = new CompletableFuture<>();
  private @Nullable Multistream security;
  private @Nullable Multistream muxer;
  private @Nullable SslHandler tls;
  private @Nullable Multiaddr remote;

  Handshake(HostContext node, boolean dialled, @Nullable PeerId expected) {
    this.node = node;
    this.dialled = dialled;
    this.expected = expected;
    this.pnet = new Pnet(dialled ? node.keys().all().subList(0, 1) : node.keys().all());
  }

  /** Called before the channel is active. The result completes before any stream is handled. */
  CompletableFuture<TcpConnection> begin(Channel channel) {
    channel.pipeline().addLast(pnet, this);
    return result;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    remote = Multiaddr.of((InetSocketAddress) context.channel().remoteAddress());
    long millis = node.limits().handshake().toMillis();
    Future<?> deadline =
        context
            .executor()
            .schedule(
                () -> brokeOff(context, "did not finish the handshake in " + millis + " ms"),
                millis,
                TimeUnit.MILLISECONDS);
    result.whenComplete((connection, failure) -> deadline.cancel(false));
    security = select(context, Tls.PROTOCOL);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) throws IOException {
    ByteBuf bytes = (ByteBuf) message;
    try {
      if (result.isDone()) {
        return;
      }
      if (tls == null && security != null && security.read(bytes) != null) {
        tls = node.tls().newHandler(context.alloc(), dialled);
        context.pipeline().addBefore(context.name(), null, tls);
        context.pipeline().context(pnet).fireChannelRead(bytes.retain());
      } else if (tls != null && muxer != null && muxer.read(bytes) != null) {
        finish(context, tls, Yamux.SPEC_WINDOW);
        context.fireChannelRead(bytes.retain());
      }
    } finally {
      bytes.release();
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws IOException {
    if (tls == null || result.isDone() || !(event instanceof SslHandshakeCompletionEvent done)) {
      return;
    }
    if (!done.isSuccess()) {
      exceptionCaught(context, done.cause());
    } else if (Tls.WIDE_YAMUX.equals(tls.applicationProtocol())) {
      finish(context, tls, Yamux.WINDOW);
    } else if (Tls.YAMUX.equals(tls.applicationProtocol())) {
      finish(context, tls, Yamux.SPEC_WINDOW);
    } else {
      muxer = select(context, Tls.YAMUX);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    brokeOff(context, "closed the connection during the handshake");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (keyIsProven()) {
      fail(
          context,
          new IOException(
              "the handshake with " + remote + " failed: " + SocketErrors.describe(cause), cause));
    } else if (cause instanceof ProtocolException) {
      fail(
          context,
          new WrongSwarmKeyException(
              remote
                  + " has a different swarm key, or is no libp2p node; every member needs the same key file"));
    } else {
      brokeOff(context, "reset the connection during the handshake");
    }
  }

  private void finish(ChannelHandlerContext context, SslHandler secured, int initialWindow)
      throws IOException {
    PeerId peer = PeerTrust.peerOf(secured.engine());
    if (peer.equals(node.identity().peerId())) {
      throw new OwnAddressException();
    }
    if (expected != null && !expected.equals(peer)) {
      throw new IOException("it is " + peer + ", not " + expected);
    }
    TcpConnection connection =
        new TcpConnection(node, context.channel(), peer, dialled, initialWindow, pnet.key());
    node.loop().execute(connection::start);
    context.pipeline().replace(this, null, new Inlet(node.loop(), connection, pnet::bytesReceived));
    result.complete(connection);
  }

  private Multistream select(ChannelHandlerContext context, String protocol) {
    return dialled
        ? Multistream.propose(protocol, context::writeAndFlush)
        : Multistream.answer(protocol::equals, context::writeAndFlush);
  }

  private boolean keyIsProven() {
    return security != null && security.sawHeader();
  }

  /** With another key, js-libp2p sends its nonce and then only hangs up or falls silent. */
  private void brokeOff(ChannelHandlerContext context, String how) {
    String message = remote + " " + how;
    fail(
        context,
        keyIsProven() || pnet.bytesReceived() == 0
            ? new IOException(message)
            : new WrongSwarmKeyException(message + "; it probably has a different swarm key"));
  }

  private void fail(ChannelHandlerContext context, IOException cause) {
    if (result.completeExceptionally(cause)) {
      context.close();
    }
  }
}
