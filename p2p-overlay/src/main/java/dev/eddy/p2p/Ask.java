package dev.eddy.p2p;

import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import java.time.Duration;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one node asks of another. It holds no secret.
 *
 * @param key the URL and range; its variant is empty, being unknown before the fetch
 * @param headers those of the viewer's that {@link #HEADERS} lists; any other is dropped
 * @param maxAge the longest time since the origin vouched for the object; null for any fresh copy
 * @param credentialed the viewer brought credentials, so the owner grants a lease, not a fetch
 * @param playlistsToo the asker cannot reach the origin, so it gets playlists, and pinned objects
 *     of any age
 * @param session the media playlist or folder that the object belongs to
 * @param duration how long the segment plays, if known
 */
public record Ask(
    ObjectKey key,
    Headers headers,
    @Nullable Duration maxAge,
    boolean credentialed,
    boolean playlistsToo,
    SessionId session,
    @Nullable Duration duration) {

  /** The request headers that travel between nodes, in lower case. */
  public static final Set<String> HEADERS = Set.of("referer", "user-agent", "origin");

  public Ask {
    headers = headers.keep(HEADERS::contains);
  }
}
