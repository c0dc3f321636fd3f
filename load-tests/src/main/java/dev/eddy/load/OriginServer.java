package dev.eddy.load;

import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.internal.ViewerTokens;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An ordinary HLS and DASH server on loopback that counts what it sends. It answers on an event
 * loop of its own; its methods are for other threads.
 */
public final class OriginServer implements AutoCloseable {
  /** What it serves, by path; null for what is not there. */
  public interface Files {
    @Nullable String playlist(String path);

    byte @Nullable [] segment(String path);

    /** In nanoseconds, until the request is answered. For Eddy's own use; not public API. */
    default long hold(String uri, boolean ranged) {
      return 0;
    }

    /** A segment that is being made, with times from now. For Eddy's own use; not public API. */
    default List<LiveEdge.Chunk> growing(String path) {
      return List.of();
    }
  }

  private static final Pattern RANGE = Pattern.compile("bytes=(?=.*\\d)(\\d{0,9})-(\\d{0,9})");

  private final Vertx vertx = SmallVertx.start();
  private final AtomicLong mediaBytes = new AtomicLong();
  private final AtomicLong playlistBytes = new AtomicLong();
  private final Files files;
  private final long playlistSeconds;
  private final long segmentSeconds;
  private final int port;
  private volatile boolean wantsTokens;
  private volatile boolean wantsCookies;

  /** Blocks until it listens, on a free port. The times are how long answers may be cached. */
  public OriginServer(Files files, long playlistSeconds, long segmentSeconds) {
    this.files = files;
    this.playlistSeconds = playlistSeconds;
    this.segmentSeconds = segmentSeconds;
    port =
        vertx
            .createHttpServer()
            .requestHandler(this::answer)
            .listen(0, Link.LOOPBACK)
            .await()
            .actualPort();
  }

  /** Whether a request with no viewer's token is refused. */
  public void wantTokens(boolean wanted) {
    wantsTokens = wanted;
  }

  /** Whether a request with no viewer's cookie is refused. */
  public void wantCookies(boolean wanted) {
    wantsCookies = wanted;
  }

  public int port() {
    return port;
  }

  /** The bytes of segments sent so far. An answer counts in full even if it is broken off. */
  public long mediaBytes() {
    return mediaBytes.get();
  }

  public long playlistBytes() {
    return playlistBytes.get();
  }

  @Override
  public void close() {
    vertx.close().await();
  }

  private void after(long nanos, Runnable task) {
    if (nanos <= 0) {
      task.run();
    } else {
      vertx.setTimer(nanos / 1_000_000 + 1, timer -> task.run());
    }
  }

  private void answer(HttpServerRequest request) {
    long held = files.hold(request.uri(), request.getHeader("Range") != null);
    if (held > 0) {
      after(held, () -> answer(request));
      return;
    }
    List<LiveEdge.Chunk> chunks = files.growing(request.path());
    HttpServerResponse response = request.response().putHeader("Access-Control-Allow-Origin", "*");
    String playlist = files.playlist(request.path());
    byte[] segment = files.segment(request.path());
    if (request.method().equals(HttpMethod.OPTIONS)) {
      response.putHeader("Access-Control-Allow-Headers", "*").setStatusCode(204).end();
    } else if ((wantsTokens && !ViewerTokens.isIn(request.uri()))
        || (wantsCookies && !ViewerTokens.isInCookie(request.getHeader("Cookie")))) {
      response.setStatusCode(403).end();
    } else if (playlist != null) {
      response.putHeader(
          "Content-Type",
          request.path().endsWith(".mpd")
              ? "application/dash+xml"
              : "application/vnd.apple.mpegurl");
      response.putHeader("Cache-Control", "max-age=" + playlistSeconds);
      send(request, Buffer.buffer(playlist), playlistBytes);
    } else if (!chunks.isEmpty()) {
      sendFrom(describe(request).setChunked(true), chunks, 0, System.nanoTime());
    } else if (segment != null) {
      sendSegment(request, segment);
    } else {
      response.putHeader("Cache-Control", "no-store").setStatusCode(404).end();
    }
  }

  private void sendFrom(
      HttpServerResponse response, List<LiveEdge.Chunk> chunks, int next, long since) {
    if (next == chunks.size()) {
      response.end();
      return;
    }
    after(
        since + chunks.get(next).madeAt() - System.nanoTime(),
        () -> {
          if (!response.closed()) {
            mediaBytes.addAndGet(chunks.get(next).bytes().length);
            response.write(Buffer.buffer(chunks.get(next).bytes()));
            sendFrom(response, chunks, next + 1, since);
          }
        });
  }

  private HttpServerResponse describe(HttpServerRequest segment) {
    return segment
        .response()
        .putHeader("Content-Type", "video/mp2t")
        .putHeader("Cache-Control", "max-age=" + segmentSeconds)
        .putHeader("ETag", "\"" + segment.path().replaceAll(".*/|\\.ts", "") + "\"")
        .putHeader("Accept-Ranges", "bytes");
  }

  private void sendSegment(HttpServerRequest request, byte[] whole) {
    byte[] body = whole;
    HttpServerResponse response = describe(request);
    String etag = response.headers().get("ETag");
    Matcher range = RANGE.matcher(String.valueOf(request.getHeader("Range")));
    String ifRange = request.getHeader("If-Range");
    if (range.matches() && (ifRange == null || ifRange.equals(etag))) {
      boolean suffix = range.group(1).isEmpty();
      int first =
          suffix
              ? Math.max(0, body.length - Integer.parseInt(range.group(2)))
              : Integer.parseInt(range.group(1));
      int asked =
          suffix || range.group(2).isEmpty() ? body.length : Integer.parseInt(range.group(2));
      int last = Math.min(asked, body.length - 1);
      if (first > last) {
        response.putHeader("Content-Range", "bytes */" + body.length).setStatusCode(416).end();
        return;
      }
      response.putHeader("Content-Range", "bytes " + first + "-" + last + "/" + body.length);
      response.setStatusCode(206);
      body = Arrays.copyOfRange(body, first, last + 1);
    }
    send(request, Buffer.buffer(body), mediaBytes);
  }

  private static void send(HttpServerRequest request, Buffer body, AtomicLong count) {
    request.response().putHeader("Content-Length", Integer.toString(body.length()));
    if (request.method().equals(HttpMethod.HEAD)) {
      request.response().end();
    } else {
      count.addAndGet(body.length());
      request.response().end(body);
    }
  }
}
