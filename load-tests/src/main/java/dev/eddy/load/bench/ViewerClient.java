package dev.eddy.load.bench;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.load.internal.ViewerTokens;
import dev.eddy.load.internal.playing.PlayerHost;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.RequestOptions;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One viewer's requests, and only to the server that it was sent to. Lives on its crowd's event
 * loop.
 */
final class ViewerClient {
  private static final long PATIENCE_MILLIS = 20_000;
  private static final int MOST_REDIRECTS = 5;
  private static final int LARGEST_PLAYLIST = 16 << 20;

  private final HttpClient client;
  private final String server;
  private final ViewerTokens.Credentials credentials;
  private final Set<HttpClientRequest> open = new HashSet<>();

  ViewerClient(HttpClient client, String firstUrl, ViewerTokens.Credentials credentials) {
    this.credentials = credentials;
    URI url = URI.create(firstUrl);
    this.client = client;
    this.server = url.getScheme() + "://" + url.getRawAuthority();
  }

  /** The URL from its path on, which is the same at every node. */
  String name(String url) {
    return url.startsWith(server) ? url.substring(server.length()) : url;
  }

  Future<PlayerHost.Loaded> whole(String url, @Nullable ByteRange range) {
    Buffer text = Buffer.buffer();
    return get(
            url,
            range,
            chunk -> {
              if (text.appendBuffer(chunk).length() > LARGEST_PLAYLIST) {
                abort();
              }
            })
        .map(found -> new PlayerHost.Loaded(found, text.getBytes()));
  }

  /** Gives the URL that answered, once the whole body has gone to the handler. */
  Future<String> get(String url, @Nullable ByteRange range, Handler<Buffer> body) {
    return get(url, range, body, MOST_REDIRECTS);
  }

  void abort() {
    List.copyOf(open).forEach(HttpClientRequest::reset);
  }

  private Future<String> get(
      String url, @Nullable ByteRange range, Handler<Buffer> body, int redirects) {
    if (!url.startsWith(server + "/")) {
      return Future.failedFuture("the stream leads to another host; give the node --allow-host");
    }
    // Inside a future, since a closed client and a malformed URL throw.
    return Future.succeededFuture(url)
        .map(
            text ->
                new RequestOptions()
                    .setAbsoluteURI(credentials.addedTo(text))
                    .setIdleTimeout(PATIENCE_MILLIS))
        .compose(client::request)
        .compose(
            request -> {
              open.add(request);
              credentials
                  .headers()
                  .fields()
                  .forEach(field -> request.putHeader(field.name(), field.value()));
              if (range != null) {
                request.putHeader("Range", range.toHeader());
              }
              return request
                  .send()
                  .compose(answer -> read(answer, url, range, body, redirects))
                  .andThen(done -> open.remove(request));
            });
  }

  private Future<String> read(
      HttpClientResponse answer,
      String url,
      @Nullable ByteRange range,
      Handler<Buffer> body,
      int redirects) {
    String location = answer.getHeader("Location");
    if (answer.statusCode() / 100 == 3 && location != null && redirects > 0) {
      return get(Urls.resolve(url, location), range, body, redirects - 1);
    }
    return answer.statusCode() == (range == null ? 200 : 206)
        ? answer.handler(body).end().map(url)
        : Future.failedFuture("status " + answer.statusCode());
  }
}
