package dev.eddy.p2p.select;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Tuning;
import dev.eddy.testkit.Bytes;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class StrategiesTest {
  private static final SessionId SESSION = new SessionId("a");
  private static final List<PeerId> PEERS =
      IntStream.range(0, 6).mapToObj(i -> Identity.fromSeed(Bytes.random(i, 32)).peerId()).toList();

  private boolean strained;

  private Strategy strategy(Select select) {
    return Strategy.of(select, new SplittableRandom(1), session -> strained);
  }

  /** With these round trips in milliseconds; 0 is unmeasured. */
  private static List<Candidate> at(int... millis) {
    return IntStream.range(0, millis.length)
        .mapToObj(i -> new Candidate(PEERS.get(i), millis[i] * 1_000_000L, 0, 0))
        .toList();
  }

  private static List<Integer> choices(Strategy strategy, List<Candidate> candidates, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> candidates.indexOf(strategy.choose(SESSION, candidates)))
        .toList();
  }

  private static void assertWeights(Strategy strategy, List<Candidate> candidates, int... weights) {
    List<Integer> chosen = choices(strategy, candidates, 20_000);
    for (int i = 0; i < weights.length; i++) {
      Integer peer = i;
      assertThat(chosen.stream().filter(peer::equals).count() / 20_000.0)
          .isCloseTo((double) weights[i] / IntStream.of(weights).sum(), within(0.01));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVED", "SERVED_CLOSEST"})
  void servedWeighsByBlocksServedInThisSessionAndAtLeastOne(Select select) {
    Strategy strategy = strategy(select);
    IntStream.of(0, 0, 0, 0, 0, 0, 1, 1, 2)
        .forEach(peer -> strategy.served(SESSION, PEERS.get(peer)));
    IntStream.range(0, 50).forEach(i -> strategy.served(new SessionId("other"), PEERS.get(3)));

    assertWeights(strategy, at(300, 10, 10, 10), 6, 2, 1, 1);
  }

  @ParameterizedTest
  @EnumSource(names = {"LATENCY", "LATENCY_CLOSEST"})
  void latencyWeighsByBand(Select select) {
    assertWeights(strategy(select), at(49, 50, 100, 249, 250, 0), 8, 4, 2, 2, 1, 1);
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVED_CLOSEST", "LATENCY_CLOSEST"})
  void underStrainTheClosestGetsFourInARowAndTheNextOne(Select select) {
    strained = true;
    assertThat(choices(strategy(select), at(0, 90, 5, 30), 11))
        .containsExactly(2, 2, 2, 2, 3, 2, 2, 2, 2, 3, 2);
    assertThat(choices(strategy(select), at(7), 6)).containsOnly(0);
  }

  @Test
  void shortlistTakesTheThreeClosestInTurn() {
    assertThat(choices(strategy(Select.SHORTLIST), at(0, 90, 5, 30, 20), 7))
        .containsExactly(2, 4, 3, 2, 4, 3, 2);
  }

  @ParameterizedTest
  @CsvSource({"true, 120, false", "true, 130, true", "false, 130, false", "false, 260, true"})
  void strainBeginsAtHalfTheThresholdOrWithNoOriginAtAllOfIt(
      boolean originAccess, int millis, boolean expected) {
    Tuning tuning = new Tuning(Duration.ofMillis(250), Fallback.ALWAYS, Select.FASTEST);
    LatencyGuard guard = new LatencyGuard(() -> 0, () -> tuning, originAccess);
    IntStream.range(0, 20).forEach(i -> guard.block(SESSION, millis * 1_000_000L));

    assertThat(guard.strained(SESSION)).isEqualTo(expected);
  }

  @Property(seed = "1")
  void everyStrategyChoosesACandidateAndTheSameForOneSeed(
      @ForAll Select select,
      @ForAll boolean underStrain,
      @ForAll @Size(min = 1, max = 6) List<@IntRange(max = 400) Integer> millis) {
    strained = underStrain;
    List<Candidate> candidates = at(millis.stream().mapToInt(i -> i).toArray());

    assertThat(choices(strategy(select), candidates, 12))
        .doesNotContain(-1)
        .isEqualTo(choices(strategy(select), candidates, 12));
  }

  @ParameterizedTest
  @CsvSource({
    "FASTEST, 2, 1, true",
    "FASTEST, 2, 2, false",
    "FASTEST, 200, 10, true",
    "FASTEST, 200, 11, false",
    "SERVED, 2, 15, true"
  })
  void fastestKeepsOnlyThePathFull(Select select, int millis, long blocksOut, boolean asks) {
    Candidate idle = at(millis).get(0);
    Candidate busy = new Candidate(idle.peer(), idle.roundTrip(), 12.5e6, blocksOut * Block.SIZE);

    assertThat(strategy(select).asksNow(busy)).isEqualTo(asks);
  }
}
