package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.hls.playlist.Urls;
import java.util.Set;

/**
 * The keys and heads of objects whose audience is {@link Audience.Approved}. Keys and records of
 * format 1 have no field for an audience, so these keys have a form that no viewer's URL has.
 */
public final class GuardedKeys {
  /** Every release answers no viewer from such a key, and fetches none for a peer. */
  private static final String MARK = "?eddy-guarded=";

  /**
   * The version of the keys' meaning. A request cannot name its last character, since bytes beyond
   * ASCII are percent-encoded. Keys with no version were made from a file's last bytes.
   */
  private static final String CURRENT = MARK + "2\u00b7";

  /** Any other field may repeat a credential. */
  private static final Set<String> STORED_FIELDS =
      Set.of(
          "accept-ranges",
          "content-encoding",
          "content-length",
          "content-range",
          "content-type",
          "date",
          "etag",
          "last-modified");

  private GuardedKeys() {}

  /** {@code selection} is whatever picks one object among those at the place's path. */
  public static String url(String place, String... selection) {
    return Urls.withoutQuery(place) + CURRENT + Digests.of(selection);
  }

  public static boolean isGuarded(String url) {
    return url.contains(MARK);
  }

  /** Whether the key is of the kind that could stand for several different files. */
  public static boolean isUnsound(String url) {
    return isGuarded(url) && !url.contains(CURRENT);
  }

  private static Headers ofBody(Head head) {
    return head.headers()
        .keep(name -> STORED_FIELDS.contains(name) || name.startsWith("eddy-"))
        .without(Imprint.FIELD);
  }

  /** The head as it is stored and sent to peers. */
  static Head stored(Head head, Imprint asker) {
    return head.withHeaders(ofBody(head).with(Imprint.FIELD, asker.toField()));
  }

  /**
   * The head for one viewer: the body's own fields, and the rest as the origin gave them to that
   * viewer.
   */
  public static Head forViewer(Head object, Head approval) {
    Headers own =
        approval
            .headers()
            .keep(
                name ->
                    !STORED_FIELDS.contains(name)
                        && !name.endsWith("digest")
                        && !name.equals("content-md5"));
    return object.withHeaders(ofBody(object).updatedBy(own));
  }
}
