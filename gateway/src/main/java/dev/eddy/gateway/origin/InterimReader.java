package dev.eddy.gateway.origin;

import dev.eddy.cache.Headers;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameListener;
import io.netty.handler.codec.http2.Http2FrameListenerDecorator;
import io.netty.handler.codec.http2.Http2Headers;
import io.vertx.core.http.HttpClientRequest;
import java.util.NoSuchElementException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

/**
 * Reads an origin's 1xx responses. Vert.x takes all but 100 and 103 for the final response, so each
 * is shown to it as a 103 that carries its true status in a field.
 */
final class InterimReader {
  /** For each request, so that an origin can neither fill a viewer's buffer nor stall for ever. */
  static final int MAX_RESPONSES = 16;

  private static final String STATUS = "eddy-status";

  /** A node answers {@code Expect} by itself, and asks for no upgrade. */
  private static final Pattern PASSED_ON = Pattern.compile("1(?!00|01)\\d\\d");

  private InterimReader() {}

  /**
   * Once for each connection, before its first request; the context is that of Vert.x's handler.
   */
  static void install(ChannelHandlerContext last) {
    Http2ConnectionHandler http2 = last.pipeline().get(Http2ConnectionHandler.class);
    if (http2 == null) {
      try {
        last.pipeline().addBefore(last.name(), null, new Http1());
      } catch (NoSuchElementException closed) {
        // The connection has closed, which its request is about to report.
      }
    } else {
      Http2ConnectionDecoder decoder = http2.decoder();
      decoder.frameListener(new Http2(decoder.frameListener()));
    }
  }

  /** The listener gets each status and its end-to-end fields, on the request's thread. */
  static void listen(HttpClientRequest request, BiConsumer<Integer, Headers> listener) {
    AtomicInteger heard = new AtomicInteger();
    request.earlyHintsHandler(
        fields -> {
          String status = fields.get(STATUS);
          if (status != null && heard.incrementAndGet() <= MAX_RESPONSES) {
            // A cookie would not be kept apart by host, and a 1xx has no body to measure.
            listener.accept(
                Integer.parseInt(status),
                HopByHop.strip(Headers.copyOf(fields))
                    .without("Set-Cookie")
                    .without("Content-Length"));
          }
        });
  }

  private static final class Http1 extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      if (message instanceof HttpResponse response
          && PASSED_ON.matcher(response.status().codeAsText()).matches()) {
        response.headers().set(STATUS, response.status().codeAsText());
        response.setStatus(HttpResponseStatus.EARLY_HINTS);
      }
      context.fireChannelRead(message);
    }
  }

  private static final class Http2 extends Http2FrameListenerDecorator {
    Http2(Http2FrameListener vertx) {
      super(vertx);
    }

    @Override
    public void onHeadersRead(
        ChannelHandlerContext context,
        int stream,
        Http2Headers headers,
        int dependency,
        short weight,
        boolean exclusive,
        int padding,
        boolean end)
        throws Http2Exception {
      // Netty's decoder gives every HEADERS frame to this one of the two overloads.
      CharSequence status = headers.status();
      if (status != null && PASSED_ON.matcher(status).matches()) {
        headers.set(STATUS, status).status(HttpResponseStatus.EARLY_HINTS.codeAsText());
      }
      super.onHeadersRead(context, stream, headers, dependency, weight, exclusive, padding, end);
    }
  }
}
