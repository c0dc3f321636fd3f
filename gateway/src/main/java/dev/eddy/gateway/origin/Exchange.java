package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.internal.recovery.Recovery;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Loop;
import io.netty.handler.codec.http2.Http2Error;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.StreamResetException;
import io.vertx.core.internal.buffer.BufferInternal;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One request through all its hops: redirects, a retry, the other origin. On its client's loop. */
final class Exchange implements Origin.Call {
  private static final int MAX_REDIRECTS = 5;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);

  /** The body of a redirect or an error up to this long is read out, to keep the connection. */
  private static final int DRAIN_BYTES = 64 * 1024;

  /** After about this much silence, an HTTP/2 connection is pinged. */
  private static final Duration PING_AFTER = Duration.ofSeconds(1);

  private final OriginClient client;
  private final String method;
  private final String url;
  private final Headers headers;
  private final Origin.Listener listener;

  /** The origin or its backup, whichever has not been tried. */
  private @Nullable String other;

  private @Nullable Hop hop;
  private int redirects;

  private boolean retried;
  private int staleConnections;
  private boolean over;
  private boolean paused;
  private long heardAt;
  private Loop.Timer watch = Loop.Timer.NONE;

  Exchange(
      OriginClient client, String method, String url, Headers headers, Origin.Listener listener) {
    this.client = client;
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.listener = listener;
  }

  void start() {
    if (over) {
      return;
    }
    String backup = client.routes.atBackup(url);
    boolean backupFirst =
        backup != null
            && client.failover.backupGoesFirst(
                new Asked(method, url, headers), client.loop.millis());
    other = backupFirst ? url : backup;
    go(backup != null && backupFirst ? backup : url, headers);
    watch =
        client.loop.schedule(
            Collections.min(List.of(PING_AFTER, client.settings.silence())), this::checkSilence);
  }

  private void go(String to, Headers with) {
    heardAt = client.loop.nanos();
    Hop next = new Hop(to, with);
    hop = next;
    Head refusal = client.waits.answerFor(next.asked, client.loop.millis());
    if (refusal == null) {
      next.send();
    } else if (!next.tryOther()) {
      client.loop.execute(() -> next.refuse(refusal));
    }
  }

  private void checkSilence() {
    Duration limit = client.settings.silence();
    Duration left = paused ? limit : limit.minusNanos(client.loop.nanos() - heardAt);
    boolean silent = left.isNegative() || left.isZero();
    watch =
        client.loop.schedule(
            Collections.min(List.of(PING_AFTER, silent ? limit : left)), this::checkSilence);
    if (hop != null && limit.minus(left).compareTo(PING_AFTER.dividedBy(2)) > 0) {
      hop.checkConnection();
    }
    if (silent && hop != null) {
      String cause = " sent nothing for " + limit.toMillis() + " ms; see --origin-timeout";
      hop.fail(new Origin.Failure(504, "the origin " + Routes.site(hop.to) + cause));
    }
  }

  @Override
  public void setPaused(boolean pause) {
    HttpClientResponse response = hop == null ? null : hop.response;
    if (pause == paused || response == null) {
      return;
    }
    paused = pause;
    heardAt = client.loop.nanos();
    if (pause) {
      response.pause();
    } else {
      response.resume();
    }
  }

  @Override
  public void cancel() {
    Hop last = hop;
    close();
    if (last != null) {
      last.reset();
    }
  }

  private void close() {
    over = true;
    hop = null;
    watch.cancel();
  }

  /** One request on the wire. Its events count only while it is the exchange's current hop. */
  private final class Hop {
    final String to;
    final Asked asked;
    private final Headers with;
    private final long answersBefore = client.failover.answers();
    private @Nullable HttpClientRequest request;
    private boolean reused;

    /** Set once the listener has its head. */
    @Nullable HttpClientResponse response;

    Hop(String to, Headers with) {
      this.to = to;
      this.with = with;
      this.asked = new Asked(method, to, with);
    }

    private boolean isCurrent() {
      return equals(hop);
    }

    void send() {
      long askedAt = System.nanoTime();
      Future.succeededFuture()
          .compose(unused -> client.open(method, to, with))
          .onFailure(this::broke)
          .onSuccess(
              opened -> {
                request = opened.exceptionHandler(unused -> {});
                // Or Vert.x would log what the request reports anyway.
                opened.connection().exceptionHandler(unused -> {});
                reused = client.connections.isReused(opened.connection(), askedAt);
                if (isCurrent()) {
                  InterimReader.listen(opened, this::interim);
                  opened.send().onSuccess(this::answered).onFailure(this::broke);
                } else {
                  reset();
                }
              });
    }

    private void interim(int status, Headers fields) {
      if (isCurrent()) {
        heardAt = client.loop.nanos();
        listener.interim(status, fields);
      }
    }

    private boolean hasBackup() {
      return client.routes.atBackup(to) != null;
    }

    void checkConnection() {
      if (request != null && request.version() == HttpVersion.HTTP_2) {
        client.connections.check(request.connection(), Routes.site(to));
      }
    }

    /** Answers in place of a host that has asked to be left alone. */
    void refuse(Head refusal) {
      if (isCurrent()) {
        listener.head(refusal, to);
      }
      if (isCurrent()) {
        close();
        listener.end();
      }
    }

    void reset() {
      if (request != null && response != null && paused) {
        // Vert.x leaks the buffers that a paused connection still holds when it closes.
        response.resume();
        client.loop.execute(request::reset);
      } else if (request != null) {
        request.reset();
      }
    }

    private void answered(HttpClientResponse answer) {
      answer.exceptionHandler(this::broke);
      HttpConnection connection = answer.request().connection();
      client.connections.heard(connection);
      if (!isCurrent()) {
        return;
      }
      heardAt = client.loop.nanos();
      if (answer.statusCode() < 200 || answer.statusCode() > 999) {
        // After a 101 the connection speaks something else, and must not go back to the pool.
        if (answer.version() != HttpVersion.HTTP_2) {
          connection.close();
        }
        fail(OriginErrors.invalidStatus(to));
        return;
      }
      if (answer.statusCode() == 407) {
        fail(new Origin.Failure(502, "a proxy wants another user or password; see --origin-proxy"));
        return;
      }
      Head head = headOf(answer);
      if (hasBackup()) {
        client.failover.answered(asked, head.status(), client.loop.millis());
      }
      long wait = client.waits.note(asked, head, client.loop.millis());
      if (wait > 0) {
        client.recoveries.note(
            Recovery.TOLD_TO_WAIT,
            "the origin " + Routes.site(to) + " has asked for a pause; waiting " + wait + " ms");
      }
      boolean outage = head.status() >= 500 || head.status() == 429;
      if (outage) {
        client.noteFailure("the origin " + Routes.site(to) + " answered " + head.status());
      }
      if ((outage && tryOther()) || followed(head)) {
        if (head.contentLength() < 0 || head.contentLength() > DRAIN_BYTES) {
          reset();
        }
        return;
      }
      response = answer;
      answer.handler(
          chunk -> {
            if (isCurrent()) {
              heardAt = client.loop.nanos();
              client.connections.heard(connection);
              listener.bytes(((BufferInternal) chunk).getByteBuf());
            }
          });
      answer.endHandler(
          unused -> {
            if (isCurrent()) {
              close();
              listener.end();
            }
          });
      listener.head(head, to);
    }

    private Head headOf(HttpClientResponse answer) {
      Headers fields = client.toViewer(url, to, HopByHop.strip(Headers.copyOf(answer.headers())));
      String location = fields.get("Location");
      if (location != null) {
        fields = fields.with("Location", Urls.resolve(to, location));
      }
      return new Head(answer.statusCode(), fields);
    }

    /**
     * A redirect that is one viewer's, sets a cookie, moves a DASH manifest, or leads to a host not
     * allowed, is the player's to follow.
     */
    private boolean followed(Head head) {
      String location = head.headers().get("Location");
      if (location == null
          || !REDIRECTS.contains(head.status())
          || method.equals("OPTIONS")
          || Urls.withoutQuery(location).endsWith(".mpd")
          || Urls.withoutQuery(url).endsWith(".mpd")
          || head.headers().has("Set-Cookie")
          || (!Sharing.allows(Headers.NONE, Sharing.forOthers(head))
              && !listener.followsPrivateRedirects())
          || !client.routes.follow(location)) {
        return false;
      }
      if (++redirects > MAX_REDIRECTS) {
        fail(
            new Origin.Failure(502, "the origin redirected more than " + MAX_REDIRECTS + " times"));
        return true;
      }
      boolean sameSite = Routes.site(location).equals(Routes.site(to));
      go(
          Urls.asRequested(location),
          sameSite ? with : with.without("Cookie").without("Authorization"));
      return true;
    }

    private boolean tryOther() {
      String next = other;
      other = null;
      if (next != null) {
        redirects = 0;
        go(next, headers);
      }
      return next != null;
    }

    private void broke(Throwable error) {
      if (!isCurrent()) {
        return;
      }
      // An idle connection may be closed just as it is reused (RFC 9112, section 9.3.1).
      // A refused stream was not acted on (RFC 9113, section 8.7).
      boolean unanswered =
          error instanceof StreamResetException reset
              ? reset.getCode() == Http2Error.REFUSED_STREAM.code()
              : reused && OriginErrors.isDrop(error);
      if (response == null
          && unanswered
          && ++staleConnections <= OriginConnections.MAX_STALE_CONNECTIONS) {
        client.recoveries.note(
            Recovery.CONNECTION_CLOSED,
            "a connection to " + Routes.site(to) + " was closed under a request; sending it again");
        go(to, with);
      } else if (response == null && !retried && OriginErrors.isDrop(error)) {
        retried = true;
        go(to, with);
      } else {
        fail(OriginErrors.describe(error, to, client.settings.proxy() != null));
      }
    }

    void fail(Origin.Failure failure) {
      client.noteFailure(failure.cause());
      if (hasBackup()) {
        client.failover.unanswered(asked, failure.status(), answersBefore, client.loop.millis());
      }
      if (response != null || !tryOther()) {
        close();
        listener.failed(failure);
      }
      reset();
    }
  }
}
