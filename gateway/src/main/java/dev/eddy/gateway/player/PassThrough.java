package dev.eddy.gateway.player;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.origin.HopByHop;
import dev.eddy.gateway.origin.NoAnswerException;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.OriginReason;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Passes on a request that may change something, such as for a licence or by an unknown method, and
 * caches nothing of it. On the connection's thread.
 */
record PassThrough(Origin origin, Delivery delivery) {
  static final int MAX_BODY_BYTES = 16 << 20;

  private static final Source SOURCE = Source.origin(OriginReason.PRIVATE);
  private static final List<String> KEPT =
      List.of("content-length", "if-match", "if-none-match", "if-unmodified-since");

  CompletableFuture<Answer> send(HttpServerRequest http, Request request) {
    Headers viewer = Headers.copyOf(http.headers());
    if (new Head(200, viewer).contentLength() > MAX_BODY_BYTES) {
      http.response().endHandler(sent -> http.connection().shutdown(Duration.ofSeconds(1)));
      return CompletableFuture.completedFuture(tooLong());
    }
    if ("100-continue".equalsIgnoreCase(viewer.get("Expect"))) {
      http.response().writeContinue();
    }
    boolean isSafe = http.method().equals(HttpMethod.GET) || http.method().equals(HttpMethod.HEAD);
    boolean bodiless =
        !viewer.has("Content-Length")
            && !viewer.has("Transfer-Encoding")
            && http.version() != HttpVersion.HTTP_2;
    Headers headers =
        request
            .headers()
            .updatedBy(
                bodiless
                    ? viewer.keep(KEPT::contains).with("Content-Length", "0")
                    : viewer.keep(KEPT::contains));
    BoundedStream body = new BoundedStream(http.pause(), MAX_BODY_BYTES);
    return origin
        .forward(http.method().name(), request.url(), headers, body, new InterimWriter(http)::write)
        .map(response -> answer(request, response, isSafe))
        .otherwise(
            error -> {
              http.resume();
              return body.isExceeded()
                  ? tooLong()
                  : error instanceof NoAnswerException none
                      ? Answer.error(none.status(), String.valueOf(none.getMessage()), SOURCE)
                      : UnexpectedErrors.answerTo(error);
            })
        .toCompletionStage()
        .toCompletableFuture();
  }

  private static Answer tooLong() {
    return Answer.error(
        413, "the request's body is over " + (MAX_BODY_BYTES >> 20) + " MiB", Source.NODE);
  }

  private Answer answer(Request request, HttpClientResponse response, boolean isSafe) {
    Head head = new Head(response.statusCode(), HopByHop.strip(Headers.copyOf(response.headers())));
    // RFC 9111, section 4.4.
    if (head.status() < 400 && !isSafe) {
      Stream.of("", head.headers().get("Location"), head.headers().get("Content-Location"))
          .filter(Objects::nonNull)
          .map(link -> Urls.resolve(request.key().url(), link))
          .filter(url -> Urls.resolve(url, "/").equals(Urls.resolve(request.url(), "/")))
          .distinct()
          .forEach(delivery::invalidate);
    }
    return new Answer(
        head,
        0,
        new StreamedBody(
            response, head.status() == 204 || head.status() == 304 ? 0 : head.contentLength()),
        SOURCE);
  }
}
