package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.gateway.delivery.internal.request.Asker;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import org.jspecify.annotations.Nullable;

/**
 * A viewer's request as the policy has routed it, and the form in which that viewer takes the
 * answer.
 *
 * @param cut the range that the viewer will be sent; the key's may be wider
 * @param gzip whether a playlist is sent in gzip
 * @param neededBy when the viewer would stall without it, in milliseconds; 0 if that is not known
 */
record Wanted(
    ObjectRequest object, @Nullable ByteRange cut, boolean gzip, Asker asker, long neededBy) {
  /** As it is, for a viewer of whom nothing is known. */
  static Wanted of(ObjectRequest object, @Nullable ByteRange cut) {
    return new Wanted(object, cut, false, Asker.UNKNOWN, 0);
  }

  Wanted with(ObjectRequest other) {
    return new Wanted(other, cut, gzip, asker, neededBy);
  }

  Wanted toOriginAlone() {
    return with(object.toOriginAlone());
  }
}
