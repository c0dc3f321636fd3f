package dev.eddy.p2p.select;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Tuning;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class DecisionsTest {
  private static final long MILLI = 1_000_000;
  private static final long THRESHOLD = 250 * MILLI;
  private static final SessionId SESSION = new SessionId("a");
  private static final PeerId NEAR = Identity.fromSeed(new byte[32]).peerId();
  private static final PeerId FAR = Identity.generate().peerId();

  private final LatencyGuard guard =
      new LatencyGuard(
          () -> 0,
          () -> new Tuning(Duration.ofNanos(THRESHOLD), Fallback.ALWAYS, Select.FASTEST),
          true);

  @Test
  void aNewSessionStartsAsTheLastStands() {
    guard.block(SESSION, 2 * THRESHOLD);
    guard.block(SESSION, 2 * THRESHOLD);
    assertThat(guard.onOrigin(new SessionId("b"))).isTrue();
  }

  @Property(seed = "1", tries = 200)
  void oneLateBlockNeverTripsTheGuard(
      @ForAll @Size(max = 10) List<@IntRange(max = 250) Integer> millis,
      @ForAll @IntRange(max = 10) int at,
      @ForAll @IntRange(min = 251, max = 60_000) int late) {
    List<Integer> all = new ArrayList<>(millis);
    all.add(Math.min(at, all.size()), late);
    all.forEach(each -> guard.block(SESSION, each * MILLI));
    assertThat(guard.fallbacks()).isZero();
    // The guard is shared by all tries; good blocks part one from the next.
    Collections.nCopies(3, 0L).forEach(none -> guard.block(SESSION, none));
  }

  @Test
  void onlyThreeProbesInARowUnderFourFifthsRestoreAPeer() {
    PeerMeter meter = new PeerMeter();
    meter.shun(THRESHOLD);
    for (long millis : new long[] {10, 10, 200, 199, 199}) {
      assertThat(meter.probe(millis * MILLI, THRESHOLD)).isFalse();
    }
    assertThat(meter.shunned()).isTrue();
    assertThat(meter.probe(199 * MILLI, THRESHOLD)).isTrue();
    assertThat(meter.shunned()).isFalse();
  }

  @Property(seed = "2", tries = 200)
  void theOffsetIsAsGoodAsTheShortestExchangeAndFollowsAClockThatIsSet(
      @ForAll @IntRange(min = -100_000, max = 100_000) int ahead,
      @ForAll @Size(max = 20) List<@IntRange(min = 1, max = 500) Integer> slowWaysThere) {
    ClockOffset clock = new ClockOffset();
    Instant now = Instant.EPOCH;
    clock.exchange(now, now.plusMillis(1L + ahead), now.plusMillis(2));
    slowWaysThere.forEach(
        there ->
            clock.exchange(now, now.plusMillis((long) there + ahead), now.plusMillis(there + 1L)));
    assertThat(clock.toLocal(now.plusMillis(ahead))).isEqualTo(now);
    clock.exchange(now, now.plusMillis(5001L + ahead), now.plusMillis(2));
    assertThat(clock.toLocal(now.plusMillis(5000L + ahead))).isEqualTo(now);
  }

  @Property(seed = "3", tries = 200)
  void aPaceThatFitsTheBudgetNeverMissesTheDeadline(
      @ForAll @IntRange(min = 1, max = 50) int got,
      @ForAll @IntRange(min = 1, max = 50) int missing,
      @ForAll @IntRange(min = 1, max = 2000) int perBlock) {
    Duration segment = Duration.ofMillis(2L * perBlock * (got + missing) + 2);
    assertThat(Deadline.missed(segment, THRESHOLD, MILLI * got * perBlock, got, missing)).isFalse();
  }

  @Test
  void fastestFillsTheBestPeerSpillsOverAndTriesTheUnmeasured() {
    Strategy fastest = Strategy.of(Select.FASTEST, new SplittableRandom(1), session -> false);
    Candidate idle = new Candidate(NEAR, MILLI, 100e6, 0);
    Candidate far = new Candidate(FAR, 10 * MILLI, 100e6, 0);
    assertThat(fastest.choose(SESSION, List.of(far, idle))).isEqualTo(idle);
    assertThat(
            fastest.choose(
                SESSION, List.of(new Candidate(NEAR, MILLI, 100e6, 4L * Block.SIZE), far)))
        .isEqualTo(far);
    int tries = 0;
    for (int i = 0; i < 800; i++) {
      tries +=
          fastest.choose(SESSION, List.of(idle, new Candidate(FAR, MILLI, 0, 0))).equals(idle)
              ? 0
              : 1;
    }
    assertThat(tries).isBetween(70, 130);
  }
}
