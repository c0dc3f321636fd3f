package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.gateway.internal.viewers.PageFigures;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.websocketx.CloseWebSocketFrame;
import io.netty.handler.codec.http.websocketx.CorruptedWebSocketFrameException;
import io.netty.handler.codec.http.websocketx.PingWebSocketFrame;
import io.netty.handler.codec.http.websocketx.PongWebSocketFrame;
import io.netty.handler.codec.http.websocketx.TextWebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketCloseStatus;
import io.netty.handler.codec.http.websocketx.WebSocketDecoderConfig;
import io.netty.handler.codec.http.websocketx.WebSocketFrame;
import io.netty.handler.codec.http.websocketx.WebSocketFrameAggregator;
import io.netty.handler.codec.http.websocketx.WebSocketHandshakeException;
import io.netty.handler.codec.http.websocketx.WebSocketServerHandshaker13;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.handler.ssl.SslHandler;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.impl.HttpServerConnection;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A WebSocket's frames. It is taken from the players' event loop to one that only pages use, so a
 * crowd that joins at once delays no viewer's request.
 */
public final class PageChannel extends SimpleChannelInboundHandler<WebSocketFrame> {
  public static final int MAX_MESSAGE_BYTES = 24 * 1024;

  private static final long LINGER_MILLIS = 500;

  /** A page that leaves so much unread is closed. */
  private static final WriteBufferWaterMark UNREAD = new WriteBufferWaterMark(64 << 10, 128 << 10);

  private static final WebSocketDecoderConfig FRAMES =
      WebSocketDecoderConfig.newBuilder()
          .maxFramePayloadLength(MAX_MESSAGE_BYTES)
          .closeOnProtocolViolation(false)
          .build();

  /** What a channel tells, on its thread. */
  interface Listener {
    /** Null for a ping or a pong. */
    void heard(@Nullable String text);

    void broke(PageFigures.Count limit, String why);

    void closed();
  }

  private final Channel channel;
  private final AtomicBoolean closing = new AtomicBoolean();
  private @Nullable Listener listener;

  private PageChannel(Channel channel) {
    this.channel = channel;
  }

  /**
   * Takes over the connection of an HTTP/1.1 request for an upgrade. {@code opened} runs on its new
   * thread, before any frame is read.
   */
  public static void upgrade(
      HttpServerRequest http, EventLoop thread, Consumer<PageChannel> opened) {
    Channel channel = ((HttpServerConnection) http.connection()).channelHandlerContext().channel();
    FullHttpRequest request =
        new DefaultFullHttpRequest(
            HttpVersion.HTTP_1_1, HttpMethod.GET, http.uri(), Unpooled.EMPTY_BUFFER);
    http.headers().forEach((name, value) -> request.headers().add(name, value));
    // Once Vert.x has finished reading the request.
    channel
        .eventLoop()
        .execute(
            () -> {
              channel.config().setAutoRead(false).setWriteBufferWaterMark(UNREAD);
              channel.pipeline().toMap().values().stream()
                  .filter(handler -> !(handler instanceof SslHandler))
                  .forEach(channel.pipeline()::remove);
              channel
                  .deregister()
                  .addListener(
                      left ->
                          thread
                              .register(channel)
                              .addListener(
                                  moved -> new PageChannel(channel).open(request, opened)));
            });
  }

  private void open(FullHttpRequest request, Consumer<PageChannel> opened) {
    try {
      channel
          .pipeline()
          .addLast(
              new HttpServerCodec(),
              new FlushConsolidationHandler(32, true),
              new WebSocketFrameAggregator(MAX_MESSAGE_BYTES),
              this);
      new WebSocketServerHandshaker13(request.uri(), null, FRAMES)
          .handshake(channel, request)
          .addListener(
              answered -> {
                if (answered.isSuccess()) {
                  opened.accept(this);
                  channel.config().setAutoRead(true);
                } else {
                  drop();
                }
              });
    } catch (WebSocketHandshakeException malformed) {
      drop();
    }
  }

  void listen(Listener given) {
    listener = given;
    channel.closeFuture().addListener(closed -> given.closed());
  }

  Executor thread() {
    return channel.eventLoop();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
    if (frame instanceof CloseWebSocketFrame) {
      close(WebSocketCloseStatus.NORMAL_CLOSURE.code(), "");
      drop();
    } else if (listener == null || closing.get()) {
      return;
    } else if (frame instanceof TextWebSocketFrame text) {
      listener.heard(text.text());
    } else if (frame instanceof PongWebSocketFrame) {
      listener.heard(null);
    } else if (frame instanceof PingWebSocketFrame) {
      write(new PongWebSocketFrame(frame.content().retain()));
      listener.heard(null);
    } else {
      listener.broke(PageFigures.Count.MALFORMED, "messages are text");
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    boolean isTooLarge =
        error instanceof TooLongFrameException
            || (error instanceof CorruptedWebSocketFrameException frame
                && frame.closeStatus().equals(WebSocketCloseStatus.MESSAGE_TOO_BIG));
    if (listener != null && isTooLarge) {
      listener.broke(
          PageFigures.Count.TOO_LARGE, "a message is over " + MAX_MESSAGE_BYTES / 1024 + " KiB");
    } else {
      close(WebSocketCloseStatus.PROTOCOL_ERROR.code(), "");
    }
  }

  /** Any thread may call. */
  void send(String text) {
    write(new TextWebSocketFrame(text));
  }

  private void write(WebSocketFrame frame) {
    boolean isRead = channel.isWritable() || !channel.isActive();
    channel.writeAndFlush(frame).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    if (!isRead && listener != null) {
      listener.broke(PageFigures.Count.NOT_READING, "the page does not read");
    }
  }

  /**
   * Any thread may call. The reason is ASCII, and is cut to the 123 bytes that a frame has room
   * for.
   */
  void close(int status, String reason) {
    if (!closing.getAndSet(true)) {
      channel
          .writeAndFlush(
              new CloseWebSocketFrame(status, reason.substring(0, Math.min(reason.length(), 123))))
          .addListener(sent -> {});
      // Closing with bytes unread would reset the connection, and the page would never see the
      // reason.
      channel
          .eventLoop()
          .schedule(this::drop, LINGER_MILLIS, TimeUnit.MILLISECONDS)
          .addListener(dropped -> {});
    }
  }

  private void drop() {
    channel.close().addListener(closed -> {});
  }
}
