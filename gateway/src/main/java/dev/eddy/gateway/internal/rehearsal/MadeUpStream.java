package dev.eddy.gateway.internal.rehearsal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Order;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.streams.ReadStream;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The origin, and beside it the live stream of each rehearsal that has no URL. Every member makes
 * the same playlist and segments. A segment is handed on as fast as filler comes from another site,
 * so that it loads the uplink as the origin's would.
 */
public final class MadeUpStream implements Origin {
  private static final String FOLDER = "/eddy-rehearsal/";
  private static final Pattern FILE =
      Pattern.compile("([a-z0-9]+)/(?:index\\.m3u8|(\\d{1,9})\\.ts)");
  private static final int SEGMENT_SECONDS = 2;
  private static final int LISTED = 10;
  private static final byte SYNC_BYTE = 0x47;

  /** Brings so many bytes over the uplink, as {@link Filler#draw}. */
  interface Uplink {
    CompletableFuture<Void> draw(Order.Rehearsal order, int bytes, IntConsumer got);
  }

  private final Origin origin;
  private final String base;
  private final Loop loop;
  private Function<String, Order.@Nullable Rehearsal> orders = id -> null;
  private Uplink uplink = (order, bytes, got) -> new CompletableFuture<>();

  public MadeUpStream(Origin origin, Routes routes, Loop loop) {
    this.origin = origin;
    this.base = Objects.requireNonNull(routes.urlFor(FOLDER));
    this.loop = loop;
  }

  void serve(Function<String, Order.@Nullable Rehearsal> byId, Uplink over) {
    orders = byId;
    uplink = over;
  }

  static String pathOf(Order.Rehearsal order) {
    return FOLDER + order.id() + "/index.m3u8";
  }

  Predicate<String> urlsOf(Order.Rehearsal order) {
    return url -> url.startsWith(base + order.id() + "/");
  }

  @Override
  public Call send(String method, String url, Headers headers, Listener listener) {
    Matcher file = url.startsWith(base) ? FILE.matcher(url.substring(base.length())) : null;
    Order.Rehearsal order = file != null && file.matches() ? orders.apply(file.group(1)) : null;
    if (file == null || order == null) {
      return origin.send(method, url, headers, listener);
    }
    Sending sending = new Sending(url, listener);
    String number = file.group(2);
    loop.execute(
        () -> {
          if (number == null) {
            sending.playlist(order);
          } else {
            sending.segment(
                order, Long.parseLong(number), ByteRange.fromHeader(headers.get("Range")));
          }
        });
    return sending;
  }

  private final class Sending implements Call {
    private final String url;
    private final Listener listener;
    private CompletableFuture<Void> drawn = new CompletableFuture<>();
    private boolean cancelled;

    Sending(String url, Listener listener) {
      this.url = url;
      this.listener = listener;
    }

    void playlist(Order.Rehearsal order) {
      long first =
          Math.max(0, loop.millis() - order.start().toEpochMilli()) / (1000 * SEGMENT_SECONDS);
      StringBuilder text =
          new StringBuilder(
              "#EXTM3U\n#EXT-X-VERSION:3\n#EXT-X-TARGETDURATION:"
                  + SEGMENT_SECONDS
                  + "\n#EXT-X-MEDIA-SEQUENCE:"
                  + first
                  + "\n");
      LongStream.range(first, first + LISTED)
          .forEach(number -> text.append("#EXTINF:" + SEGMENT_SECONDS + ",\n" + number + ".ts\n"));
      ByteBuf body = Unpooled.wrappedBuffer(text.toString().getBytes(UTF_8));
      pass(
          new Head(
              200,
              Headers.of(
                  "Content-Type", "application/vnd.apple.mpegurl", "Cache-Control", "max-age=1")),
          body,
          body.readableBytes());
    }

    void segment(Order.Rehearsal order, long number, @Nullable ByteRange range) {
      byte[] bytes = new byte[(int) (order.bitrate() * SEGMENT_SECONDS / 8)];
      new SplittableRandom(31L * order.id().hashCode() + number).nextBytes(bytes);
      bytes[0] = SYNC_BYTE;
      ByteRange asked =
          range != null && range.first() >= 0 && range.first() < bytes.length ? range : null;
      int first = asked == null ? 0 : (int) asked.first();
      int last =
          (int)
              Math.min(
                  bytes.length - 1,
                  asked != null && asked.isClosed() ? asked.last() : Long.MAX_VALUE);
      Headers fields =
          Headers.of(
              "Content-Type",
              "video/mp2t",
              "Cache-Control",
              "max-age=60",
              "Accept-Ranges",
              "bytes",
              "ETag",
              "\"" + order.id() + number + "\"",
              "Content-Length",
              Integer.toString(last - first + 1));
      Head head =
          asked != null
              ? new Head(
                  206,
                  fields.with("Content-Range", "bytes " + first + "-" + last + "/" + bytes.length))
              : new Head(200, fields);
      ByteBuf body = Unpooled.wrappedBuffer(bytes, first, last - first + 1);
      if (!cancelled) {
        drawn = uplink.draw(order, body.readableBytes(), count -> pass(head, body, count));
        drawn.thenRun(
            () -> {
              if (!cancelled) {
                listener.failed(
                    new Failure(
                        502,
                        "the member that stands in for the origin did not send the made-up stream"));
              }
            });
      }
    }

    /** The listener may cancel at each step. */
    private void pass(Head head, ByteBuf body, int count) {
      if (!cancelled && body.readerIndex() == 0 && count > 0) {
        listener.head(head, url);
      }
      if (!cancelled) {
        listener.bytes(body.readSlice(Math.min(count, body.readableBytes())));
      }
      if (!cancelled && !body.isReadable()) {
        cancelled = true;
        listener.end();
      }
    }

    /** A segment is short enough to be taken whole. */
    @Override
    public void setPaused(boolean paused) {}

    @Override
    public void cancel() {
      cancelled = true;
      drawn.cancel(false);
    }
  }

  @Override
  public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
    return origin.headOf(method, url, headers);
  }

  @Override
  public CompletableFuture<Head> probe(String url, Headers headers) {
    return origin.probe(url, headers);
  }

  @Override
  public Future<HttpClientResponse> forward(
      String method, String url, Headers headers, ReadStream<Buffer> body) {
    return origin.forward(method, url, headers, body);
  }

  @Override
  public Future<HttpClientResponse> forward(
      String method,
      String url,
      Headers headers,
      ReadStream<Buffer> body,
      BiConsumer<Integer, Headers> interim) {
    return origin.forward(method, url, headers, body, interim);
  }

  @Override
  public Call adopt(Function<Listener, Call> underWay, Listener listener) {
    return origin.adopt(underWay, listener);
  }
}
