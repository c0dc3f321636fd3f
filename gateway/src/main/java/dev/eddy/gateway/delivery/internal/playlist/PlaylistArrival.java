package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.cache.Head;

/**
 * A playlist that has come.
 *
 * @param url where it came from, after redirects
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record PlaylistArrival(Head head, long validatedAt, String url, byte[] body, From from) {
  /** With this plain text for its body. */
  PlaylistArrival withText(byte[] text) {
    return new PlaylistArrival(
        head.withHeaders(head.headers().without("Content-Encoding")), validatedAt, url, text, from);
  }

  /** Who has given it. */
  public enum From {
    ORIGIN,
    /** A peer, who gets only what is for everyone, and whose links widen nothing. */
    PEER,
    /** This node's cache, which holds only what is for everyone. */
    CACHE
  }
}
