package dev.eddy.gateway.delivery.internal.request;

import java.util.Set;

/**
 * Who may have a response. What is one viewer's is not {@link Shared}, so no shared table takes it.
 */
public sealed interface Audience {
  Everyone EVERYONE = new Everyone();

  /** More viewers than the one who asked. It may be stored, joined and sent to peers. */
  sealed interface Shared extends Audience {}

  /** Whoever names its URL. */
  record Everyone() implements Shared {}

  /**
   * Each viewer to whom the origin would give the same bytes, as shown by that viewer's own
   * request.
   *
   * @param asker the credentials with which it is fetched
   * @param selecting the parts of a request that were known to pick the file, and so are in its key
   */
  record Approved(Imprint asker, Set<String> selecting) implements Shared {}

  /** The viewer who asked, and nobody else. */
  record OneViewer(Reason reason) implements Audience {}

  /** Why a response is one viewer's. */
  enum Reason {
    /** It was asked for with a credential, and is a playlist, a page or other data. */
    NOT_MEDIA,
    /** It is a refusal, a redirect, or an error in answer to a credential. */
    NO_CONTENT,
    /** It is a decryption key. */
    KEY,
    /** The origin marks it {@code private} or {@code no-store}. */
    MARKED_PRIVATE,
    /** Its {@code Vary} names something in which viewers' requests are not known to agree. */
    VARIES,
    /** Its body repeats a credential. */
    ECHOES_CREDENTIAL,
    /** It is a playlist that sets a cookie, or leads to a session. */
    OPENS_SESSION,
    /** Viewers of its stream have been given different bytes for one place. */
    DIFFERS;

    /** Whether the same request from another viewer may well bring something that can be shared. */
    public boolean saysNothingOfOthers() {
      return this == NOT_MEDIA || this == NO_CONTENT;
    }
  }
}
