package dev.eddy.load;

import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An ordinary HLS server on loopback that sends {@link LoopedClip} as a live stream, and counts
 * what it sends. It answers on an event loop of its own; its methods are for other threads.
 */
public final class LiveOrigin implements AutoCloseable {
  /** The playlist's path. */
  public static final String PLAYLIST = "/live/index.m3u8";

  private static final int LISTED_SEGMENTS = 8;
  private static final Pattern SEGMENT = Pattern.compile("/live/(\\d{1,15})\\.ts");
  private static final Pattern RANGE = Pattern.compile("bytes=(\\d{1,9})-(\\d{0,9})");

  private final Vertx vertx = SmallVertx.start();
  private final long startedAt = System.nanoTime();
  private final AtomicLong mediaBytes = new AtomicLong();
  private final AtomicLong playlistBytes = new AtomicLong();
  private final int port;

  /** Blocks until it listens, on a free port. */
  public LiveOrigin() {
    port =
        vertx
            .createHttpServer()
            .requestHandler(this::answer)
            .listen(0, Link.LOOPBACK)
            .await()
            .actualPort();
  }

  public int port() {
    return port;
  }

  public String url() {
    return "http://" + Link.LOOPBACK + ":" + port;
  }

  /** The bytes of segments sent so far. */
  public long mediaBytes() {
    return mediaBytes.get();
  }

  public long playlistBytes() {
    return playlistBytes.get();
  }

  /** The sequence number of the latest segment. The playlist is full from the start. */
  public long newest() {
    return LISTED_SEGMENTS - 1 + (System.nanoTime() - startedAt) / LoopedClip.SEGMENT.toNanos();
  }

  @Override
  public void close() {
    vertx.close().await();
  }

  private void answer(HttpServerRequest request) {
    HttpServerResponse response = request.response().putHeader("Access-Control-Allow-Origin", "*");
    long newest = newest();
    Matcher segment = SEGMENT.matcher(request.path());
    if (request.method().equals(HttpMethod.OPTIONS)) {
      response.putHeader("Access-Control-Allow-Headers", "*").setStatusCode(204).end();
    } else if (request.path().equals(PLAYLIST)) {
      response.putHeader("Content-Type", "application/vnd.apple.mpegurl");
      response.putHeader("Cache-Control", "max-age=1");
      String playlist = LoopedClip.playlist(newest - LISTED_SEGMENTS + 1, newest);
      send(request, Buffer.buffer(playlist), playlistBytes);
    } else if (segment.matches() && Long.parseLong(segment.group(1)) <= newest) {
      sendSegment(request, Long.parseLong(segment.group(1)));
    } else {
      response.putHeader("Cache-Control", "no-store").setStatusCode(404).end();
    }
  }

  private void sendSegment(HttpServerRequest request, long sequence) {
    byte[] body = LoopedClip.segment(sequence);
    String etag = "\"" + sequence + "\"";
    HttpServerResponse response = request.response();
    response.putHeader("Content-Type", "video/mp2t").putHeader("Cache-Control", "max-age=60");
    response.putHeader("ETag", etag).putHeader("Accept-Ranges", "bytes");
    Matcher range = RANGE.matcher(String.valueOf(request.getHeader("Range")));
    String ifRange = request.getHeader("If-Range");
    if (range.matches() && (ifRange == null || ifRange.equals(etag))) {
      int first = Integer.parseInt(range.group(1));
      int asked = range.group(2).isEmpty() ? body.length : Integer.parseInt(range.group(2));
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
