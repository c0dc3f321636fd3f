package dev.eddy.gateway.delivery;

import dev.eddy.gateway.delivery.internal.fetch.Provenance;
import dev.eddy.p2p.OriginReason;
import org.jspecify.annotations.Nullable;

/**
 * Where an answer's first byte came from.
 *
 * @param reason why the origin was asked, if it was
 * @param collapsed the fetch had been started for somebody else
 */
public record Source(Kind kind, @Nullable OriginReason reason, boolean collapsed) {
  static final Source CACHE = new Source(Kind.CACHE, null, false);

  /** The node answered by itself, with an error. */
  public static final Source NODE = new Source(Kind.NODE, null, false);

  /** The ways. */
  public enum Kind {
    CACHE,
    SWARM,
    ORIGIN,
    /** From the cache, after the origin said that it had not changed. */
    VALIDATED,
    NODE
  }

  public static Source origin(OriginReason reason) {
    return new Source(Kind.ORIGIN, reason, false);
  }

  static Source of(Provenance fetch, boolean joined) {
    Kind kind = Kind.valueOf(fetch.kind().name());
    return new Source(kind, fetch.reason(), joined && kind != Kind.CACHE && kind != Kind.NODE);
  }

  /** Whether the origin made this head for this very request. */
  public boolean isFirstHand() {
    return kind == Kind.ORIGIN && !collapsed;
  }

  /** Whether it is the origin's word to this very request, or the node's own refusal. */
  boolean isOwnAnswer() {
    return kind == Kind.NODE || (!collapsed && (kind == Kind.ORIGIN || kind == Kind.VALIDATED));
  }

  /** Whether no bytes had to be fetched for this viewer. */
  public boolean isReuse() {
    return collapsed || kind == Kind.CACHE || kind == Kind.VALIDATED;
  }

  /** The node's member of {@code Cache-Status} (RFC 9211); its own refusals carry none. */
  public String cacheStatus() {
    if (kind == Kind.CACHE) {
      return "Eddy; hit";
    }
    return (kind == Kind.VALIDATED ? "Eddy; fwd=stale; fwd-status=304" : "Eddy; fwd=miss")
        + (collapsed ? "; collapsed" : "")
        + (reason == null ? "; detail=swarm" : "; detail=origin-" + reason.label());
  }
}
