package dev.eddy.gateway.player;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Headers;
import dev.eddy.cache.HttpDate;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.internal.request.Asker;
import dev.eddy.gateway.internal.credentials.Digests;
import io.netty.handler.codec.DateFormatter;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.util.Date;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One request of a player, as the delivery sees it. It is served on the connection's thread. */
final class Viewing implements Asker {
  /** A longer description of a player is kept as its digest. */
  private static final int LONGEST_NAME = 256;

  final HttpServerRequest http;
  final Headers headers;
  private final InterimWriter interim;
  private final boolean proxied;
  private Delivery.@Nullable Serving serving;

  Viewing(HttpServerRequest http, Headers headers) {
    this(http, headers, false);
  }

  Viewing(HttpServerRequest http, Headers headers, boolean proxied) {
    this.proxied = proxied;
    this.http = http;
    this.headers = headers;
    this.interim = new InterimWriter(http);
  }

  CompletableFuture<Answer> serve(Delivery delivery, Request request) {
    serving = delivery.serve(request, this);
    return http.method().equals(HttpMethod.HEAD)
        ? serving.answer().thenApply(Viewing::datedNow)
        : serving.answer();
  }

  /** Players set their clocks by the date of a {@code HEAD}. */
  @SuppressWarnings("JavaUtilDate") // Netty takes no other.
  private static Answer datedNow(Answer answer) {
    Headers fields = answer.head().headers();
    Long date = HttpDate.parse(fields.get("Date"));
    long held = answer.age() - Freshness.of(fields, 0, 0).priorAge();
    return date == null || held < 1000
        ? answer
        : answer.withHead(
            answer
                .head()
                .withHeaders(fields.with("Date", DateFormatter.format(new Date(date + held)))));
  }

  void sent(long bytes) {
    if (serving != null) {
      serving.sent().accept(http.response().getStatusCode() < 300 ? bytes : 0);
    }
  }

  @Override
  public String client() {
    String name =
        String.join(
            " ",
            http.connection().remoteAddress().hostAddress(),
            headers.get("User-Agent"),
            headers.get("X-Forwarded-For"),
            headers.get("X-Playback-Session-Id"));
    return name.length() <= LONGEST_NAME ? name : Digests.of(name);
  }

  @Override
  public boolean isProxied() {
    return proxied;
  }

  @Override
  public String node() {
    return NodeAddress.of(http);
  }

  @Override
  public void interim(int status, Headers fields) {
    interim.write(status, fields);
  }
}
