package dev.eddy.gateway.player;

import dev.eddy.cache.Headers;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2Headers;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.impl.ConnectionBase;
import io.vertx.core.net.impl.VertxConnection;
import java.util.Locale;

/**
 * Sends a viewer 1xx responses ahead of the final one (RFC 9110, section 15.2). It goes through
 * Netty, since Vert.x can write only 100 and 103.
 */
record InterimWriter(HttpServerRequest http) {
  /**
   * Any thread may call. Nothing is sent to an HTTP/1.0 client, which would take it for the answer,
   * or once the final response has begun.
   */
  void write(int status, Headers headers) {
    if (http.version() == HttpVersion.HTTP_1_0 || status < 102 || status > 199) {
      return;
    }
    ChannelHandlerContext channel = ((ConnectionBase) http.connection()).channelHandlerContext();
    if (!channel.executor().inEventLoop()) {
      channel.executor().execute(() -> write(status, headers));
      return;
    }
    HttpServerResponse response = http.response();
    if (response.headWritten() || response.closed()) {
      return;
    }
    if (http.version() == HttpVersion.HTTP_2) {
      writeHttp2(channel, status, headers);
    } else {
      FullHttpResponse head =
          new DefaultFullHttpResponse(
              io.netty.handler.codec.http.HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(status));
      headers.fields().forEach(field -> head.headers().add(field.name(), field.value()));
      // Vert.x's queue may still hold the end of the response before this one.
      ((VertxConnection) http.connection()).writeToChannel(head);
    }
  }

  private void writeHttp2(ChannelHandlerContext channel, int status, Headers headers) {
    Http2ConnectionHandler http2 = channel.pipeline().get(Http2ConnectionHandler.class);
    int stream = (int) http.streamId();
    if (http2 == null || http2.connection().stream(stream) == null) {
      return;
    }
    Http2Headers head = new DefaultHttp2Headers().status(Integer.toString(status));
    headers
        .fields()
        .forEach(field -> head.add(field.name().toLowerCase(Locale.ROOT), field.value()));
    http2.encoder().writeHeaders(channel, stream, head, 0, false, channel.newPromise());
    channel.channel().flush();
  }
}
