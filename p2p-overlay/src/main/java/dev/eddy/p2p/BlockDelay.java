package dev.eddy.p2p;

import dev.eddy.cache.Cid;
import java.time.Duration;
import java.time.Instant;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One received block: a row of the delay log. All times are by this node's clock.
 *
 * @param remotePeer the sender's peer ID; null for a block from the origin
 * @param sentAt corrected by the peer's clock offset; null if the sender did not say
 * @param latency as the latency guard counts it
 * @param select the name of the strategy that chose the peer; empty for the origin
 */
public record BlockDelay(
    Cid block,
    int size,
    SessionId session,
    @Nullable String remotePeer,
    Instant requestedAt,
    @Nullable Instant sentAt,
    Instant receivedAt,
    Duration latency,
    String select,
    boolean duplicate) {

  /** The same by another clock. */
  public BlockDelay retimed(UnaryOperator<Instant> time) {
    Instant sent = sentAt == null ? null : time.apply(sentAt);
    return new BlockDelay(
        block,
        size,
        session,
        remotePeer,
        time.apply(requestedAt),
        sent,
        time.apply(receivedAt),
        latency,
        select,
        duplicate);
  }

  public @Nullable Duration requestDelay() {
    return sentAt == null ? null : Duration.between(requestedAt, sentAt);
  }

  public @Nullable Duration sendDelay() {
    return sentAt == null ? null : Duration.between(sentAt, receivedAt);
  }
}
