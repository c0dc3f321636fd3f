package dev.eddy.gateway.player.internal.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.eddy.gateway.delivery.Answer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.AttributeKey;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.impl.HttpServerConnection;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Stands before a new connection's HTTP decoder, and sees what comes: plain HTTP, TLS, or a {@code
 * CONNECT} and then TLS. The node ends each tunnel itself, so none leads elsewhere.
 */
public final class ProxyDoor extends ByteToMessageDecoder {
  private static final AttributeKey<String> TUNNEL = AttributeKey.valueOf("eddy.tunnel");
  private static final String CONNECT = "CONNECT ";
  private static final Pattern REQUEST =
      Pattern.compile("(?s)CONNECT ([\\w.:\\[\\]-]+:\\d{1,5}) HTTP/1\\.[01]\\r\\n.*");
  private static final byte TLS_HANDSHAKE = 22;
  private static final int MAX_HEAD_BYTES = 16 * 1024;

  private final ProxyHosts hosts;
  private final BooleanSupplier isAllowed;
  private boolean refused;

  private ProxyDoor(ProxyHosts hosts, BooleanSupplier isAllowed) {
    this.hosts = hosts;
    this.isAllowed = isAllowed;
  }

  /** {@code isAllowed} says whether the client may play here. */
  public static void install(
      HttpConnection connection, ProxyHosts hosts, BooleanSupplier isAllowed) {
    channelOf(connection).pipeline().addFirst(new ProxyDoor(hosts, isAllowed));
  }

  private static Channel channelOf(HttpConnection connection) {
    return ((HttpServerConnection) connection).channelHandlerContext().channel();
  }

  /** The URL that a request stands for if it is made of a proxy, whatever its host; else null. */
  public static @Nullable String urlOf(HttpServerRequest http) {
    String tunnel = channelOf(http.connection()).attr(TUNNEL).get();
    return tunnel != null
        ? (http.uri().startsWith("/") ? tunnel + http.uri() : "")
        : http.uri().startsWith("/") ? null : http.uri();
  }

  public static boolean isInTunnel(HttpServerRequest http) {
    return channelOf(http.connection()).attr(TUNNEL).get() != null;
  }

  /** Vert.x does not know of TLS that began after it took the connection. */
  public static boolean isEncrypted(HttpServerRequest http) {
    return http.isSSL() || channelOf(http.connection()).pipeline().first() instanceof SslHandler;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    SslContext tls = hosts.tls();
    String head =
        in.toString(in.readerIndex(), Math.min(in.readableBytes(), MAX_HEAD_BYTES), ISO_8859_1);
    int end = head.indexOf("\r\n\r\n");
    if (refused) {
      in.skipBytes(in.readableBytes());
    } else if (tls != null
        && (head.charAt(0) == TLS_HANDSHAKE || context.channel().attr(TUNNEL).get() != null)) {
      context.pipeline().replace(this, null, tls.newHandler(context.alloc()));
    } else if (!head.startsWith(CONNECT) && !CONNECT.startsWith(head)) {
      context.pipeline().remove(this);
    } else if (end >= 0 || head.length() == MAX_HEAD_BYTES) {
      in.skipBytes(end < 0 ? head.length() : end + 4);
      connect(context, REQUEST.matcher(end < 0 ? "" : head));
    }
  }

  private void connect(ChannelHandlerContext context, Matcher request) {
    String root = request.matches() ? hosts.own("https://" + request.group(1) + "/") : null;
    if (!isAllowed.getAsBoolean()) {
      refuse(context, "this address may not play here; see --allow-client");
    } else if (root == null) {
      refuse(context, "this node is a proxy only for --origin and --allow-host");
    } else if (hosts.tls() == null) {
      refuse(context, "for HTTPS this node needs --tls-cert and --tls-key, for that host's name");
    } else {
      context.channel().attr(TUNNEL).set(root.substring(0, root.length() - 1));
      context
          .writeAndFlush(Unpooled.copiedBuffer("HTTP/1.1 200 OK\r\n\r\n", US_ASCII))
          .addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    }
  }

  private void refuse(ChannelHandlerContext context, String why) {
    refused = true;
    String text = Answer.errorText(why);
    String response =
        "HTTP/1.1 403 Forbidden\r\nConnection: close\r\nContent-Type: text/plain\r\nContent-Length: "
            + text.length()
            + "\r\n\r\n"
            + text;
    context
        .writeAndFlush(Unpooled.copiedBuffer(response, US_ASCII))
        .addListener(ChannelFutureListener.CLOSE);
  }
}
