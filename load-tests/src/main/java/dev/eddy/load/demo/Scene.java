package dev.eddy.load.demo;

import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.load.Audience;
import dev.eddy.p2p.SwarmStatus;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The demo at one moment.
 *
 * @param originBytes counted at the origin, playlists included
 * @param news what has happened since the scene before
 */
public record Scene(
    Duration elapsed, List<Row> nodes, long originBytes, Audience.Tally viewers, List<Event> news) {

  /**
   * One node.
   *
   * @param session the stream's session; null until the node has one
   */
  public record Row(
      NodeStatus.Bytes bytes,
      SwarmStatus.@Nullable Session session,
      boolean slowed,
      long deliveredFromSwarm) {
    /** With all that peers have sent taken as delivered. */
    public Row(NodeStatus.Bytes bytes, SwarmStatus.@Nullable Session session, boolean slowed) {
      this(
          bytes,
          session,
          slowed,
          Math.min(bytes.fromSwarm(), bytes.delivered() - bytes.fromCache()));
    }
  }

  /** Something that happened to a node. */
  public record Event(Duration at, int node, Kind kind) {}

  /** What can happen to a node. */
  public enum Kind {
    SLOWED,
    FELL_BACK,
    MENDED,
    RETURNED
  }

  public long deliveredBytes() {
    return nodes.stream().mapToLong(row -> row.bytes().delivered()).sum();
  }

  /** The share of the delivered bytes that the origin did not have to send. */
  public double savings() {
    return deliveredBytes() == 0 ? 0 : 1 - (double) originBytes / deliveredBytes();
  }
}
