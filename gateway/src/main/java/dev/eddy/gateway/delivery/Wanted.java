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
  /** As it is, and with nobody to hear informational responses. */
  static Wanted of(ObjectRequest object, @Nullable ByteRange cut) {
    return new Wanted(object, cut, false, Wanted::ignore);
  }

  static void ignore(int status, Headers interim) {}

  Wanted with(ObjectRequest other) {
    return new Wanted(other, cut, gzip, interim);
  }

  Wanted toOriginAlone() {
    return with(object.toOriginAlone());
  }
}
