package dev.eddy.gateway.delivery;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import java.nio.charset.StandardCharsets;

/**
 * What a request gets. Whoever receives it closes the body.
 *
 * @param head of status 206 if the body is the range that was asked for; else the body is whole
 * @param age in milliseconds
 */
public record Answer(Head head, long age, Body body, Source source) {

  /** The node's own refusal, with its cause as the body. */
  public static Answer error(int status, String cause, Source source) {
    byte[] text = errorText(cause).getBytes(StandardCharsets.UTF_8);
    return new Answer(errorHead(status), 0, Body.of(text), source);
  }

  static Answer of(RewrittenPlaylist playlist, Wanted wanted, Source source, long now) {
    RewrittenPlaylist shown = playlist.shown(now);
    RewrittenPlaylist.Form form =
        wanted.asker().isProxied()
            ? shown.withOwnLinks()
            : shown.form(wanted.gzip(), wanted.asker()::node);
    return new Answer(form.head(), playlist.freshness().age(now), Body.of(form.body()), source);
  }

  public static Head errorHead(int status) {
    Headers headers =
        Headers.of(
            "Content-Type", "text/plain; charset=utf-8",
            "X-Content-Type-Options", "nosniff",
            "Cache-Control", "no-store");
    return new Head(status, status == 503 ? headers.with("Retry-After", "1") : headers);
  }

  public static String errorText(String cause) {
    return "Eddy: " + cause + "\n";
  }

  public Answer withHead(Head other) {
    return new Answer(other, age, body, source);
  }

  /** A guarded object, with the fields that the origin gave this viewer in its approval. */
  Answer approvedBy(Head approval) {
    return head.hasContent()
        ? new Answer(
            GuardedKeys.forViewer(head, approval),
            Freshness.of(approval.headers(), 0, 0).priorAge(),
            body,
            source)
        : this;
  }

  /** Whether its body counts as media that was delivered, as a playlist or a message does not. */
  public boolean isMedia() {
    return head.hasContent()
        && (body instanceof ObjectBody || body instanceof SlicedBody || body instanceof PacedBody);
  }
}
