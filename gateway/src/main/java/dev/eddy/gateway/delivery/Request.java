package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a viewer, or a peer, wants.
 *
 * @param key with no variant
 * @param url as the origin gets it, per-viewer parameters and all
 * @param headers those that the origin gets
 * @param tokens the ignored parameters that it carries, each as {@code NAME=VALUE}
 * @param cut the range that the viewer will be sent; the key's may be wider
 * @param gzip whether the viewer takes gzip
 * @param notBefore a copy that the origin vouched for before this time, in milliseconds, will not
 *     do
 * @param alone to be put to the origin itself, with neither cache, joining nor swarm
 */
public record Request(
    ObjectKey key,
    String url,
    Headers headers,
    List<String> tokens,
    @Nullable ByteRange cut,
    boolean gzip,
    long notBefore,
    boolean alone) {

  /** A request with no credentials. */
  public static Request of(ObjectKey key, Headers headers) {
    return new Request(key, key.url(), headers, List.of(), null, false, 0, false);
  }

  /** As it is before the policy has routed it. */
  ObjectRequest object() {
    return new ObjectRequest(
        key, key.url(), url, headers, tokens, Audience.EVERYONE, notBefore, alone);
  }

  /** For another range of the same file; the viewer's cut stays. */
  Request withRange(@Nullable ByteRange range) {
    return new Request(key.withRange(range), url, headers, tokens, cut, gzip, notBefore, alone);
  }

  Request withCut(@Nullable ByteRange range) {
    return new Request(key, url, headers, tokens, range, gzip, notBefore, alone);
  }

  Request notBefore(long time) {
    return time <= notBefore
        ? this
        : new Request(key, url, headers, tokens, cut, gzip, time, alone);
  }

  public Request toOriginAlone() {
    return new Request(key, url, headers, tokens, cut, gzip, notBefore, true);
  }

  /** Never the credentials. */
  @Override
  public String toString() {
    return key.toString();
  }
}
