package dev.eddy.gateway.delaylog;

import dev.eddy.p2p.BlockDelay;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A {@link BlockDelay} as it is stored. Latency is in microseconds, and times in microseconds since
 * 1970.
 */
public record DelayRow(
    String block,
    int size,
    String session,
    String localPeer,
    @Nullable String remotePeer,
    long requestedAt,
    @Nullable Long sentAt,
    long receivedAt,
    long latency,
    String strategy,
    boolean duplicate) {

  static DelayRow of(BlockDelay delay, String localPeer) {
    Instant sentAt = delay.sentAt();
    return new DelayRow(
        delay.block().toString(),
        delay.size(),
        delay.session().toString(),
        localPeer,
        delay.remotePeer(),
        micros(delay.requestedAt()),
        sentAt == null ? null : micros(sentAt),
        micros(delay.receivedAt()),
        TimeUnit.MICROSECONDS.convert(delay.latency()),
        delay.select(),
        delay.duplicate());
  }

  /** Cannot throw, whatever time a peer claims. */
  static long micros(Instant time) {
    return TimeUnit.SECONDS.toMicros(time.getEpochSecond()) + time.getNano() / 1_000;
  }
}
