package dev.eddy.gateway.internal.rehearsal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Body;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.internal.playlist.UriRewriter;
import dev.eddy.gateway.delivery.internal.request.Asker;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.internal.LruMap;
import io.netty.buffer.ByteBufUtil;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Asks the node's delivery as a player would ask its port, with cookies and redirects, and drops
 * the media.
 */
final class UnseenClient {
  /** Stands for the node in links. It is never dialled. */
  static final String NODE = "http://rehearsal.invalid";

  private static final int MAX_REDIRECTS = 8;
  private static final int MAX_COOKIES = 64;
  private static final int MAX_KEPT_BYTES = 16 << 20;

  private static final Asker ASKER =
      new Asker() {
        @Override
        public String client() {
          return ViewerTable.UNSEEN;
        }

        @Override
        public String node() {
          return NODE;
        }

        @Override
        public boolean isUnseen() {
          return true;
        }
      };

  /** {@code url} is after redirects; {@code bytes} is empty unless they were to be kept. */
  record Got(String url, long length, ByteArrayOutputStream bytes) {}

  private final Stage stage;
  private final Map<String, String> cookies = new LruMap<>(MAX_COOKIES);
  private final Set<Body> open = new HashSet<>();
  private boolean closed;

  UnseenClient(Stage stage) {
    this.stage = stage;
  }

  /**
   * Fails with an {@link IOException} that names the cause, and no token. Once closed, it never
   * completes.
   */
  CompletableFuture<Got> get(String url, @Nullable ByteRange range, boolean keep) {
    CompletableFuture<Got> got = new CompletableFuture<>();
    get(url, range, keep, 0, got);
    return got;
  }

  private void get(
      String url,
      @Nullable ByteRange range,
      boolean keep,
      int redirects,
      CompletableFuture<Got> got) {
    Headers headers = Headers.of("User-Agent", "Eddy rehearsal");
    headers =
        cookies.isEmpty() ? headers : headers.with("Cookie", String.join("; ", cookies.values()));
    headers = range == null ? headers : headers.with("Range", range.toHeader());
    String path =
        url.startsWith(NODE + "/") ? url.substring(NODE.length()) : stage.routes().pathFor(url);
    Request request = path == null ? null : stage.requests().apply(path, headers);
    if (request == null || redirects > MAX_REDIRECTS) {
      got.completeExceptionally(
          new IOException(
              request == null
                  ? "the stream leads to a host that it may not fetch from: add --allow-host "
                      + UriRewriter.hostOf(url)
                  : "the stream redirects without end"));
      return;
    }
    Delivery.Serving serving = stage.delivery().serve(request, ASKER);
    got.whenComplete((done, failure) -> serving.sent().accept(done == null ? 0 : done.length));
    serving
        .answer()
        .whenCompleteAsync(
            (answer, failure) -> {
              if (answer == null) {
                got.completeExceptionally(new IOException("the node failed; see its log", failure));
              } else if (closed) {
                answer.body().close();
              } else {
                keepCookies(answer.head());
                String location =
                    answer.head().status() / 100 == 3
                        ? answer.head().headers().get("Location")
                        : null;
                if (location != null) {
                  answer.body().close();
                  get(Urls.resolve(request.url(), location), range, keep, redirects + 1, got);
                } else {
                  take(NODE + path, answer, range, keep, got);
                }
              }
            },
            stage.loop());
  }

  /** The node marks each with its host, and gives it to no other. */
  private void keepCookies(Head head) {
    head.headers().keep("set-cookie"::equals).fields().stream()
        .map(field -> stage.routes().cookieFor(false, field.value()))
        .filter(Objects::nonNull)
        .map(field -> field.split(";", 2)[0].strip())
        .forEach(pair -> cookies.put(pair.split("=", 2)[0], pair));
  }

  private void take(
      String url,
      Answer answer,
      @Nullable ByteRange range,
      boolean keep,
      CompletableFuture<Got> got) {
    Body body = answer.body();
    Head head = answer.head();
    open.add(body);
    ByteRange cut = range != null && range.isClosed() && head.status() == 200 ? range : null;
    long from = cut == null ? 0 : cut.first();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    CompletableFuture<Long> end = new CompletableFuture<>();
    read(
        body,
        from,
        cut == null ? Long.MAX_VALUE : cut.last() + 1,
        keep || !head.hasContent() ? bytes : null,
        end);
    end.whenComplete(
        (last, failure) -> {
          open.remove(body);
          body.close();
          if (last != null && head.hasContent()) {
            got.complete(new Got(url, last - from, bytes));
          } else {
            got.completeExceptionally(
                new IOException(
                    head.hasContent()
                        ? "a response broke off"
                        : refusal(head, bytes.toString(UTF_8))));
          }
        });
  }

  private static String refusal(Head head, String text) {
    return text.startsWith("Eddy: ")
        ? text.substring("Eddy: ".length()).strip()
        : "the origin answered " + head.status();
  }

  private void read(
      Body body,
      long position,
      long to,
      @Nullable ByteArrayOutputStream kept,
      CompletableFuture<Long> end) {
    if (position >= to) {
      end.complete(position);
      return;
    }
    body.read(position, (int) Math.min(Block.SIZE, to - position))
        .whenCompleteAsync(
            (bytes, failure) -> {
              int count = bytes == null ? 0 : bytes.readableBytes();
              if (bytes != null) {
                if (kept != null && kept.size() < MAX_KEPT_BYTES) {
                  kept.writeBytes(ByteBufUtil.getBytes(bytes));
                }
                bytes.release();
              }
              if (closed) {
                return;
              }
              if (failure != null) {
                end.completeExceptionally(failure);
              } else {
                read(body, position + count, count == 0 ? position : to, kept, end);
              }
            },
            stage.loop());
  }

  void close() {
    closed = true;
    open.forEach(Body::close);
    open.clear();
    stage.delivery().viewers().dismiss(ViewerTable.UNSEEN);
  }
}
