package dev.eddy.p2p;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A node's swarm at one moment.
 *
 * @param addresses each ends in {@code /p2p/ID}
 * @param members how many other members are connected
 * @param uploaded bytes of blocks sent to peers
 * @param received bytes of blocks received from peers, duplicates included
 * @param fallbacks how often a session has turned to the origin
 */
public record SwarmStatus(
    PeerId id,
    List<Multiaddr> addresses,
    int members,
    long uploaded,
    long received,
    long duplicateBlocks,
    long badBlocks,
    long fallbacks,
    List<Peer> peers,
    List<Session> sessions) {

  /**
   * Another member.
   *
   * @param bytesPerSecond its measured rate; 0 until it has sent a block
   * @param clockKnown whether its clock's offset has been measured
   * @param unreached why it is not connected, if that is known; else empty
   */
  public record Peer(
      PeerId id,
      String site,
      Role role,
      boolean connected,
      @Nullable Duration roundTrip,
      double bytesPerSecond,
      long sent,
      long received,
      boolean banned,
      boolean clockKnown,
      String unreached) {
    /** With no word of why it may be unreached. */
    public Peer(
        PeerId id,
        String site,
        Role role,
        boolean connected,
        @Nullable Duration roundTrip,
        double bytesPerSecond,
        long sent,
        long received,
        boolean banned,
        boolean clockKnown) {
      this(
          id,
          site,
          role,
          connected,
          roundTrip,
          bytesPerSecond,
          sent,
          received,
          banned,
          clockKnown,
          "");
    }
  }

  /** One session, as the latency guard sees it. Its latency is null until measured. */
  public record Session(
      SessionId id, @Nullable Duration latency, boolean onOrigin, long fallbacks, long returns) {}
}
