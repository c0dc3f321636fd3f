package dev.eddy.testkit;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a {@link TestOrigin} answers: an ordinary file server's reply, unless told otherwise. */
public final class Reply {
  private static final Pattern RANGE = Pattern.compile("bytes=(\\d*)-(\\d*)");

  /** A body that is made as it is sent. */
  public interface Source {
    void fill(long position, byte[] into, int count);
  }

  private final int status;
  private final long length;
  private final Source source;
  private final Headers headers = new Headers();
  private boolean ranges = true;
  private boolean chunked;
  private long stopAt = -1;
  private CountDownLatch gate = new CountDownLatch(0);
  private boolean drop;
  private @Nullable Feed feed;

  private Reply(int status, long length, Source source) {
    this.status = status;
    this.length = length;
    this.source = source;
  }

  public static Reply file(byte[] body) {
    return of(200, body);
  }

  /**
   * With its MD5 as its {@code ETag}, as from Amazon S3. Such a stream's first match costs no
   * second copy.
   */
  public static Reply hashTagged(byte[] body) {
    try {
      return file(body)
          .etag(HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(body)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  public static Reply file(long length, Source source) {
    return new Reply(200, length, source);
  }

  /**
   * A body with no end, of which the next part comes every 20 ms. {@code sending} counts the
   * connections that it is being sent on.
   */
  public static Reply endless(AtomicInteger sending, Supplier<String> next) {
    Reply reply = file(new byte[0]);
    reply.feed = new Feed(sending, next);
    return reply;
  }

  private record Feed(AtomicInteger sending, Supplier<String> next) {
    void send(HttpExchange exchange) throws IOException, InterruptedException {
      exchange.sendResponseHeaders(200, 0);
      sending.incrementAndGet();
      try {
        while (true) {
          exchange.getResponseBody().write(next.get().getBytes(StandardCharsets.ISO_8859_1));
          exchange.getResponseBody().flush();
          Thread.sleep(20);
        }
      } finally {
        sending.decrementAndGet();
      }
    }
  }

  public static Reply text(String body) {
    return of(200, body.getBytes(StandardCharsets.ISO_8859_1));
  }

  /** A 206, whose {@code Content-Range} the test gives. */
  public static Reply partial(byte[] body) {
    return of(206, body);
  }

  public static Reply status(int status) {
    return of(status, ("status " + status).getBytes(StandardCharsets.US_ASCII));
  }

  public static Reply redirect(String location) {
    return status(302).header("Location", location);
  }

  private static Reply of(int status, byte[] body) {
    return new Reply(
        status, body.length, (at, into, count) -> System.arraycopy(body, (int) at, into, 0, count));
  }

  public Reply header(String name, String value) {
    headers.add(name, value);
    return this;
  }

  public Reply cacheControl(String value) {
    return header("Cache-Control", value);
  }

  public Reply etag(String tag) {
    return header("ETag", '"' + tag + '"');
  }

  public Reply ignoringRanges() {
    ranges = false;
    return this;
  }

  /** With no {@code Content-Length}. */
  public Reply chunked() {
    chunked = true;
    return this;
  }

  /** Sends the body up to this position, and the rest once the gate opens. */
  public Reply pausingAt(long position, CountDownLatch until) {
    stopAt = position;
    gate = until;
    return this;
  }

  /** Drops the connection at this position, or at the end of a pause there. */
  public Reply droppingAt(long position) {
    stopAt = position;
    drop = true;
    return this;
  }

  void send(HttpExchange exchange, AtomicLong sent) throws IOException, InterruptedException {
    Headers asked = exchange.getRequestHeaders();
    Headers out = exchange.getResponseHeaders();
    out.putAll(headers);
    if (feed != null) {
      feed.send(exchange);
    }
    if (status == 200 && isUnchanged(asked)) {
      exchange.sendResponseHeaders(304, -1);
      return;
    }
    long from = 0;
    long to = length;
    int code = status;
    Matcher range = RANGE.matcher(String.valueOf(asked.getFirst("Range")));
    String version = asked.getFirst("If-Range");
    if (status == 200 && ranges) {
      out.set("Accept-Ranges", "bytes");
      if (range.matches() && (version == null || version.equals(headers.getFirst("ETag")))) {
        boolean suffix = range.group(1).isEmpty();
        from =
            suffix
                ? Math.max(0, length - Long.parseLong(range.group(2)))
                : Long.parseLong(range.group(1));
        to =
            suffix || range.group(2).isEmpty()
                ? length
                : Math.min(length, Long.parseLong(range.group(2)) + 1);
        code = from < to ? 206 : 416;
        out.set(
            "Content-Range", "bytes " + (from < to ? from + "-" + (to - 1) : "*") + "/" + length);
      }
    }
    boolean empty = from >= to || exchange.getRequestMethod().equals("HEAD");
    exchange.sendResponseHeaders(code, empty ? -1 : chunked ? 0 : to - from);
    if (!empty) {
      write(exchange.getResponseBody(), from, to, sent);
    }
  }

  private boolean isUnchanged(Headers asked) {
    String tag = asked.getFirst("If-None-Match");
    String date = asked.getFirst("If-Modified-Since");
    return tag != null
        ? tag.equals(headers.getFirst("ETag"))
        : date != null && date.equals(headers.getFirst("Last-Modified"));
  }

  private void write(OutputStream body, long from, long to, AtomicLong sent)
      throws IOException, InterruptedException {
    byte[] chunk = new byte[64 * 1024];
    for (long at = from; at < to; ) {
      if (at == stopAt) {
        body.flush();
        if (!gate.await(60, TimeUnit.SECONDS) || drop) {
          throw new IOException("dropped, as the test asked");
        }
      }
      int count = (int) Math.min(chunk.length, (at < stopAt ? Math.min(stopAt, to) : to) - at);
      source.fill(at, chunk, count);
      sent.addAndGet(count);
      body.write(chunk, 0, count);
      at += count;
    }
  }
}
