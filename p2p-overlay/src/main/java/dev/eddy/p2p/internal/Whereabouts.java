package dev.eddy.p2p.internal;

/**
 * Where a node is, and with whom it shares from there.
 *
 * @param uploads false makes it a consumer, whatever its role
 * @param network with {@code --site auto} its subnet, from which the site follows; else empty
 */
public record Whereabouts(String site, Spread sharing, boolean uploads, String network) {
  /** How far media may go. */
  public enum Spread {
    /** Inside the site, and to sites within the threshold that allow the same. */
    NEAR,
    INSIDE,
    OFF
  }

  /** As {@code --site} gives it. */
  public static Whereabouts named(String site) {
    return new Whereabouts(site, Spread.NEAR, true, "");
  }

  public Whereabouts withSite(String other) {
    return new Whereabouts(other, sharing, uploads, network);
  }

  public Whereabouts withoutUploads() {
    return new Whereabouts(site, sharing, false, network);
  }

  /** As a site map spells it. */
  public String label() {
    return sharing == Spread.OFF
        ? "off"
        : !uploads ? "consume" : sharing == Spread.NEAR ? "near" : "on";
  }
}
