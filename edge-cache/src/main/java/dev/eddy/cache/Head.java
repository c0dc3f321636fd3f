package dev.eddy.cache;

import dev.eddy.cache.proto.RecordProto;
import org.jspecify.annotations.Nullable;

/** A response's status and headers. */
public record Head(int status, Headers headers) {
  public Head {
    if (status < 200 || status > 999) {
      throw new IllegalArgumentException("not a final HTTP status: " + status);
    }
  }

  /** Whether the body is the object or a range of it, rather than an error or a redirect. */
  public boolean hasContent() {
    return status == 200 || status == 203 || status == 206;
  }

  /** The body's length in bytes, or -1 if the head does not say. */
  public long contentLength() {
    String value = headers.get("Content-Length");
    try {
      return value == null ? -1 : Math.max(-1, Long.parseLong(value.strip()));
    } catch (NumberFormatException e) {
      return -1;
    }
  }

  /** What may go in {@code If-Range}, if anything may (RFC 9110, sections 8.8.2.2 and 13.1.5). */
  public @Nullable String strongValidator() {
    String tag = headers.get("ETag");
    if (tag != null) {
      return tag.startsWith("W/") ? null : tag;
    }
    String modified = headers.get("Last-Modified");
    Long modifiedAt = HttpDate.parse(modified);
    Long sentAt = HttpDate.parse(headers.get("Date"));
    return modifiedAt != null && sentAt != null && sentAt - modifiedAt >= 1000 ? modified : null;
  }

  public Head withHeaders(Headers other) {
    return new Head(status, other);
  }

  public RecordProto.Head toProto() {
    return RecordProto.Head.newBuilder().setStatus(status).addAllHeaders(headers.toProto()).build();
  }

  /** A malformed head is an {@link IllegalArgumentException}. */
  public static Head fromProto(RecordProto.Head head) {
    return new Head(head.getStatus(), Headers.fromProto(head.getHeadersList()));
  }
}
