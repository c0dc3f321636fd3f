package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import io.netty.buffer.ByteBuf;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.streams.ReadStream;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/** Makes requests of origins, following redirects to the hosts that are allowed. */
public interface Origin {
  /** Called on the node's loop, as is the listener, though never before this returns. */
  Call send(String method, String url, Headers headers, Listener listener);

  /**
   * A response's head alone. Any thread may call; the future completes on the node's loop, and
   * fails with a {@link NoAnswerException} if the origin does not answer.
   */
  CompletableFuture<Head> headOf(String method, String url, Headers headers);

  /**
   * The head that a GET would bring, by HEAD; or where that is refused, as signed URLs refuse it,
   * by one byte.
   */
  default CompletableFuture<Head> probe(String url, Headers headers) {
    return headOf("HEAD", url, headers)
        .thenCompose(
            head ->
                head.status() / 100 == 4 || head.status() == 501
                    ? headOf("GET", url, headers.with("Range", "bytes=0-0"))
                    : CompletableFuture.completedFuture(head));
  }

  /**
   * Sends a request with a body as it is: once, with no redirect followed and none of the
   * operator's headers. Any thread may call; the response is paused.
   */
  default Future<HttpClientResponse> forward(
      String method, String url, Headers headers, ReadStream<Buffer> body) {
    return Future.failedFuture(
        new NoAnswerException(new Failure(504, "this node has no origin access")));
  }

  /** The same, telling {@code interim} the status and fields of each 1xx on the caller's thread. */
  default Future<HttpClientResponse> forward(
      String method,
      String url,
      Headers headers,
      ReadStream<Buffer> body,
      BiConsumer<Integer, Headers> interim) {
    return forward(method, url, headers, body);
  }

  /** Who goes first when the node is at its {@code --origin-limit}. */
  enum Urgency {
    /** Counted, but never held back: a playlist that is late stalls every viewer. */
    AT_ONCE,
    VIEWER,
    BACKGROUND
  }

  /** A request in progress. */
  interface Call {
    /** Stops or resumes reading the body. */
    void setPaused(boolean paused);

    /** The listener hears nothing more. */
    void cancel();
  }

  /** Hears one response, which closes with {@link #end} or {@link #failed}. */
  interface Listener {
    /**
     * A 1xx response before the head, other than 100 and 101. It is for the viewer who caused the
     * request alone, and is never stored.
     */
    default void interim(int status, Headers headers) {}

    /**
     * The head, less hop-by-hop fields, with any {@code Location} made absolute and cookies as the
     * viewer is to hold them.
     *
     * @param url where it came from, after redirects
     */
    void head(Head head, String url);

    /** Borrowed. */
    void bytes(ByteBuf bytes);

    void end();

    void failed(Failure failure);

    /** It may change while the call lasts. */
    default Urgency urgency() {
      return Urgency.VIEWER;
    }
  }

  /**
   * Why there is no whole response.
   *
   * @param status for the viewer
   * @param cause one line that holds no secret
   */
  record Failure(int status, String cause) {}
}
