package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.internal.credentials.Queries;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a viewer, a peer or the node itself wants of the cache, the swarm or the origin.
 *
 * @param key with no variant
 * @param place the URL less its tokens of known schemes, by which playlists know it
 * @param url as the origin gets it, per-viewer parameters and all
 * @param headers those that the origin gets
 * @param tokens the credentials in its URL, each as {@code NAME=VALUE}
 * @param audience the widest that the answer can have; the answer itself may narrow it
 * @param notBefore a copy that the origin vouched for before this time, in milliseconds, will not
 *     do
 * @param alone to be put to the origin itself, with neither cache, joining nor swarm
 */
public record ObjectRequest(
    ObjectKey key,
    String place,
    String url,
    Headers headers,
    List<String> tokens,
    Audience audience,
    long notBefore,
    boolean alone) {

  public ObjectRequest {
    alone |= audience instanceof Audience.OneViewer;
  }

  /** A request with no credentials. */
  public static ObjectRequest of(ObjectKey key, Headers headers) {
    return new ObjectRequest(
        key, key.url(), key.url(), headers, List.of(), Audience.EVERYONE, 0, false);
  }

  /** Whether only this node can put it to the origin. */
  public boolean hasCredentials() {
    return !tokens.isEmpty() || !(audience instanceof Audience.Everyone);
  }

  /**
   * The same for all viewers of one entry of a playlist, as far as their tokens are of known
   * schemes.
   */
  public ObjectKey placeKey() {
    return ObjectKey.of(place).withRange(key.range());
  }

  public ObjectRequest toOriginAlone() {
    return new ObjectRequest(key, place, url, headers, tokens, audience, notBefore, true);
  }

  public ObjectRequest withRange(@Nullable ByteRange range) {
    return new ObjectRequest(
        key.withRange(range), place, url, headers, tokens, audience, notBefore, alone);
  }

  /** For another file, with the same viewer's credentials and for the same audience. */
  public ObjectRequest forFile(String other) {
    String query =
        tokens.isEmpty() ? "" : (other.contains("?") ? "&" : "?") + String.join("&", tokens);
    ObjectKey its =
        ObjectKey.of(audience instanceof Audience.Approved ? GuardedKeys.url(other) : other);
    return new ObjectRequest(its, other, other + query, headers, tokens, audience, 0, false);
  }

  public ObjectRequest notBefore(long time) {
    return time <= notBefore
        ? this
        : new ObjectRequest(key, place, url, headers, tokens, audience, time, alone);
  }

  /**
   * The head of its answer, less the fields that are this viewer's alone or repeat one of its
   * tokens.
   */
  public Head forOthers(Audience.Shared others, Head head) {
    if (others instanceof Audience.Approved approved) {
      return GuardedKeys.stored(head, approved.asker());
    }
    List<Headers.Field> fields = new ArrayList<>(Sharing.forOthers(head).headers().fields());
    fields.removeIf(field -> Queries.isEchoed(tokens, field.value()::contains));
    return head.withHeaders(new Headers(fields));
  }

  /** Never the credentials. */
  @Override
  public String toString() {
    return key.toString();
  }
}
