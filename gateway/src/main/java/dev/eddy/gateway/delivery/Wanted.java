package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A viewer's request as the policy has routed it, and the form in which that viewer takes the
 * answer.
 *
 * @param cut the range that the viewer will be sent; the key's may be wider
 * @param gzip whether a playlist is sent in gzip
 * @param interim hears the origin's informational responses to it
 */
record Wanted(
    ObjectRequest object,
    @Nullable ByteRange cut,
    boolean gzip,
    BiConsumer<Integer, Headers> interim) {
  Wanted with(ObjectRequest other) {
    return new Wanted(other, cut, gzip, interim);
  }

  Wanted toOriginAlone() {
    return with(object.toOriginAlone());
  }
}
