package dev.eddy.cache;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Which responses one viewer's request may bring for another (RFC 9111, sections 3 and 4.1). */
public final class Sharing {
  /** The node deals with these itself, so they never make two objects of one. */
  private static final Set<String> NOT_VARIANTS = Set.of("accept-encoding", "origin", "range");

  private Sharing() {}

  /** Whether a response to a request with these headers may go to others too. */
  public static boolean allows(Headers request, Head response) {
    Headers headers = response.headers();
    CacheControl control = CacheControl.of(headers);
    if (control.has("no-store")
        || control.hasBare("private")
        || headers.tokens("Vary").contains("*")
        || response.status() == 401
        || response.status() == 403) {
      return false;
    }
    if (request.has("Authorization")) {
      return control.has("public") || control.has("s-maxage") || control.has("must-revalidate");
    }
    if (request.has("Cookie") || headers.has("Set-Cookie")) {
      Long lifetime = Freshness.statedLifetime(headers, Long.MAX_VALUE / 2);
      return control.has("public") || (lifetime != null && lifetime > 0);
    }
    return true;
  }

  /** The head less the fields that are for the first viewer alone. */
  public static Head forOthers(Head response) {
    CacheControl control = CacheControl.of(response.headers());
    List<String> own = new ArrayList<>(List.of("set-cookie", "set-cookie2", "authentication-info"));
    own.addAll(control.fields("private"));
    own.addAll(control.fields("no-cache"));
    return response.withHeaders(response.headers().keep(name -> !own.contains(name)));
  }

  /**
   * The part of a key that {@code Vary} asks for. Values stand as hashes, since a key reaches the
   * disk and peers, and a value may be a cookie.
   */
  public static Headers variant(Headers request, Head response) {
    List<Headers.Field> fields = new ArrayList<>();
    for (String name : new TreeSet<>(response.headers().tokens("Vary"))) {
      if (!NOT_VARIANTS.contains(name) && Headers.Field.isValid(name, "")) {
        fields.add(new Headers.Field(name, digest(request, name)));
      }
    }
    return new Headers(fields);
  }

  /** This request's variant, by the names in another's. */
  public static Headers variant(Headers request, Headers other) {
    return new Headers(
        other.fields().stream()
            .map(field -> new Headers.Field(field.name(), digest(request, field.name())))
            .toList());
  }

  /** Whether an object of this variant answers a request with these headers. */
  public static boolean matches(Headers variant, Headers request) {
    for (Headers.Field field : variant.fields()) {
      if (!field.value().equals(digest(request, field.name()))) {
        return false;
      }
    }
    return true;
  }

  private static String digest(Headers request, String name) {
    String value = request.get(name);
    return value == null
        ? ""
        : Cid.of(ByteBuffer.wrap(value.getBytes(StandardCharsets.ISO_8859_1))).toString();
  }
}
