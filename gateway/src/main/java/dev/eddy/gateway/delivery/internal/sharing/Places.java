package dev.eddy.gateway.delivery.internal.sharing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import dev.eddy.gateway.delivery.internal.request.Imprint;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.internal.credentials.CredentialHeaders;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.hls.playlist.Urls;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Tells the parts of a request that say where it stands from those that say who asks. Immutable.
 */
final class Places {
  /** A shorter value is too easily guessed to guard anything. */
  static final int SHORTEST_TOKEN = 8;

  private static final String HEADER = ":";

  private final String origin;

  private static final String PASSWORD = "password";
  private static final Pattern PASSWORD_PARAMETER = Pattern.compile("(?i)\\?(passw(or)?d|pwd)");

  /** A password may be guessed from its digest, so that digest is of use on this node only. */
  private final String secret = UUID.randomUUID().toString();

  Places(String origin) {
    this.origin = origin;
  }

  Imprint imprint(
      ObjectRequest asked, String place, boolean mirrored, CredentialHeaders credentials) {
    Map<String, String> digests = new HashMap<>(QueryParts.imprint(asked.key().url()).digests());
    String path = Urls.withoutQuery(asked.key().url());
    if (!path.equals(Urls.withoutQuery(place))) {
      digests.put(Imprint.PATH, Digests.of(path.substring(Urls.resolve(path, "/").length() - 1)));
    }
    if (mirrored) {
      digests.put(Imprint.HOST, Digests.of(Urls.resolve(path, "/")));
    }
    digests.replaceAll(
        (part, digest) ->
            PASSWORD_PARAMETER.matcher(part).matches() ? Digests.of(secret, digest) : digest);
    for (Headers.Field field : credentials.only(asked.headers()).fields()) {
      String user = field.name().equalsIgnoreCase("Authorization") ? userIn(field.value()) : null;
      if (user != null) {
        digests.merge(PASSWORD, Digests.of(secret, field.value()), Digests::of);
      }
      digests.merge(
          HEADER + field.name().toLowerCase(Locale.ROOT),
          Digests.of(user != null ? user : field.value()),
          Digests::of);
    }
    return new Imprint(digests);
  }

  /** The user's name, if the value holds one with a password, as in RFC 7617; else null. */
  private static @Nullable String userIn(String authorization) {
    String login = authorization.substring(authorization.indexOf(' ') + 1).strip();
    try {
      boolean basic = authorization.regionMatches(true, 0, "Basic ", 0, "Basic ".length());
      String plain = basic ? new String(Base64.getDecoder().decode(login), ISO_8859_1) : login;
      return plain.indexOf(':') < 0 ? null : plain.substring(0, plain.indexOf(':'));
    } catch (IllegalArgumentException malformed) {
      return null;
    }
  }

  /** Whether the stream varies by a header that is a credential of this viewer's. */
  static boolean selectsByCredential(Imprint asker, Evidence evidence) {
    return evidence.selecting().stream()
        .anyMatch(part -> part.startsWith(HEADER) && asker.digests().containsKey(part));
  }

  /** The key under which viewers meet whose requests may be for one object. */
  ObjectKey key(
      ObjectRequest asked, String place, Imprint asker, Evidence evidence, boolean matching) {
    SortedMap<String, String> selection =
        new TreeMap<>(matching ? selectingQuery(place, asker, evidence) : asker.digests());
    for (String part : evidence.selecting()) {
      if (part.startsWith(HEADER)) {
        selection.put(part, Digests.of(asked.headers().keep(part.substring(1)::equals)));
      }
    }
    // Mirrors have the same paths, so their files stand under the origin's name.
    boolean elsewhere =
        matching && asker.digests().containsKey(Imprint.HOST) && !place.startsWith(origin + "/");
    String path =
        elsewhere ? origin + place.substring(Urls.resolve(place, "/").length() - 1) : place;
    ByteRange range = asked.key().range();
    return ObjectKey.of(GuardedKeys.url(path, String.valueOf(range), selection.toString()))
        .withRange(range);
  }

  /**
   * The parameters that are part of the place. One of no known scheme is left out, until its files
   * are seen to differ, only if it can be a token: it is long, or has differed between viewers of
   * one entry, or nothing else in the request can be.
   */
  private static Map<String, String> selectingQuery(
      String place, Imprint asker, Evidence evidence) {
    Map<String, String> unknown = QueryParts.of(place);
    Predicate<String> likeToken =
        part ->
            unknown.getOrDefault(part, "").length() >= SHORTEST_TOKEN
                || evidence.perViewer().contains(part);
    boolean hasToken =
        asker.digests().keySet().stream()
            .anyMatch(
                part ->
                    !evidence.selecting().contains(part)
                        && (!unknown.containsKey(part) || likeToken.test(part)));
    Map<String, String> selecting = new HashMap<>(asker.digests());
    selecting
        .keySet()
        .removeIf(
            part ->
                !unknown.containsKey(part)
                    || !(evidence.selecting().contains(part)
                        || (hasToken && !likeToken.test(part))));
    return selecting;
  }

  /** The headers that the response varies by, as parts. */
  static Set<String> varying(Head head) {
    return Sharing.variant(Headers.NONE, head).fields().stream()
        .map(field -> HEADER + field.name())
        .collect(Collectors.toSet());
  }
}
