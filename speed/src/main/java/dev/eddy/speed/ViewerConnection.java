package dev.eddy.speed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.NetUtil;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One viewer's kept-alive connection, which is dialled again when it has closed. It takes one
 * request at a time, and lives on its event loop, with which it closes.
 */
final class ViewerConnection {
  /** This holds a live playlist or an error's text. The rest of a body is only counted. */
  private static final int KEPT_BYTES = 1024;

  /** How a request ended. */
  sealed interface Outcome {}

  /** A whole response, with the start of its body and the time to its last byte. */
  record Answered(int status, String start, long length, Duration waited) implements Outcome {}

  record TimedOut(Duration waited) implements Outcome {}

  record Broken(String cause) implements Outcome {}

  private final EventLoop loop;
  private final int port;
  private final Duration patience;
  private @Nullable Channel channel;
  private @Nullable Call call;

  ViewerConnection(EventLoop loop, int port, Duration patience) {
    this.loop = loop;
    this.port = port;
    this.patience = patience;
  }

  /** Tells the listener exactly once, and no later than the patience allows. */
  void get(String target, Consumer<Outcome> listener) {
    call =
        new Call(
            listener,
            loop.schedule(
                () -> abandon(new TimedOut(patience)), patience.toNanos(), TimeUnit.NANOSECONDS));
    if (channel != null) {
      send(channel, target);
      return;
    }
    ChannelFuture dialling = dial();
    channel = dialling.channel();
    dialling.addListener(
        done -> {
          if (done.isSuccess()) {
            send(dialling.channel(), target);
          } else {
            broke(dialling.channel(), "no connection: " + done.cause().getMessage());
          }
        });
  }

  private ChannelFuture dial() {
    HttpDecoderConfig decoding = new HttpDecoderConfig().setMaxChunkSize(Integer.MAX_VALUE);
    return new Bootstrap()
        .group(loop)
        .channel(NioSocketChannel.class)
        .handler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel fresh) {
                fresh.pipeline().addLast(new HttpResponseDecoder(decoding), new Reader());
              }
            })
        .connect(NetUtil.LOCALHOST4, port);
  }

  private static void send(Channel to, String target) {
    to.writeAndFlush(Unpooled.wrappedBuffer(RawHttpClient.request(target)));
  }

  /** A connection that was given up earlier must not fail the request on its successor. */
  private void broke(Channel which, String cause) {
    if (which.equals(channel)) {
      abandon(new Broken(cause));
    }
  }

  private void abandon(Outcome outcome) {
    hangUp();
    finish(outcome);
  }

  private void hangUp() {
    Channel old = channel;
    channel = null;
    if (old != null) {
      old.close();
    }
  }

  private void finish(Outcome outcome) {
    Call ended = call;
    call = null;
    if (ended != null) {
      ended.timer.cancel(false);
      ended.listener.accept(outcome);
    }
  }

  private static final class Call {
    final long began = System.nanoTime();
    final StringBuilder start = new StringBuilder();
    final Consumer<Outcome> listener;
    final Future<?> timer;
    int status;
    boolean keepAlive;
    long length;

    Call(Consumer<Outcome> listener, Future<?> timer) {
      this.listener = listener;
      this.timer = timer;
    }

    /** The caller releases the bytes. */
    void take(ByteBuf bytes) {
      int kept = Math.min(bytes.readableBytes(), KEPT_BYTES - start.length());
      start.append(bytes.toString(bytes.readerIndex(), kept, ISO_8859_1));
      length += bytes.readableBytes();
    }

    Answered answered() {
      Duration waited = Duration.ofNanos(System.nanoTime() - began);
      return new Answered(status, start.toString(), length, waited);
    }
  }

  private final class Reader extends SimpleChannelInboundHandler<HttpObject> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
      Call current = call;
      if (current == null || !context.channel().equals(channel)) {
        return;
      }
      if (message.decoderResult().isFailure()) {
        abandon(new Broken("the response was malformed or cut short"));
        return;
      }
      if (message instanceof HttpResponse head) {
        current.status = head.status().code();
        current.keepAlive = HttpUtil.isKeepAlive(head);
      }
      if (message instanceof HttpContent content) {
        current.take(content.content());
      }
      if (message instanceof LastHttpContent) {
        if (!current.keepAlive) {
          hangUp();
        }
        finish(current.answered());
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      broke(context.channel(), "the connection was closed");
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      broke(context.channel(), "the connection failed: " + cause.getMessage());
    }
  }
}
