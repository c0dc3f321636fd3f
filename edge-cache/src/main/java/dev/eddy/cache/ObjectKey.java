package dev.eddy.cache;

import dev.eddy.cache.proto.RecordProto;
import org.jspecify.annotations.Nullable;

/**
 * What tells one object from another.
 *
 * @param url at the origin, less per-viewer parameters
 * @param range null for the whole object
 * @param variant the request's values of the headers that the response's {@code Vary} names
 */
public record ObjectKey(String url, @Nullable ByteRange range, Headers variant) {
  /** The whole object at this URL. */
  public static ObjectKey of(String url) {
    return new ObjectKey(url, null, Headers.NONE);
  }

  public ObjectKey withRange(@Nullable ByteRange other) {
    return new ObjectKey(url, other, variant);
  }

  public ObjectKey withVariant(Headers other) {
    return other.equals(variant) ? this : new ObjectKey(url, range, other);
  }

  /** Whether this object holds what was asked for: the same URL, and that range or all of it. */
  public boolean answers(ObjectKey asked) {
    return url.equals(asked.url) && (range == null || range.equals(asked.range));
  }

  public RecordProto.Key toProto() {
    return RecordProto.Key.newBuilder()
        .setUrl(url)
        .setRange(range == null ? "" : range.toString())
        .addAllVariant(variant.toProto())
        .build();
  }

  /** A malformed key is an {@link IllegalArgumentException}. */
  public static ObjectKey fromProto(RecordProto.Key key) {
    ByteRange range = ByteRange.fromHeader("bytes=" + key.getRange());
    if (range == null && !key.getRange().isEmpty()) {
      throw new IllegalArgumentException("a key has a malformed range");
    }
    return new ObjectKey(key.getUrl(), range, Headers.fromProto(key.getVariantList()));
  }
}
