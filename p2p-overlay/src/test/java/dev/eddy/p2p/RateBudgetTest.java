package dev.eddy.p2p;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class RateBudgetTest {
  @Property(seed = "1", tries = 100)
  void aGreedyAskerGetsTheRateAndNoMore(
      @ForAll @IntRange(min = 1, max = 200) int megabits,
      @ForAll @IntRange(min = 1000, max = Block.SIZE) int size) {
    long[] now = {-7};
    RateBudget budget = new RateBudget(() -> now[0]);
    budget.limit(megabits * 1_000_000L);
    double rate = megabits * 125_000.0;
    now[0] += Duration.ofHours(1).toNanos();
    long start = now[0];
    double sent = 0;
    while (now[0] - start < Duration.ofSeconds(5).toNanos()) {
      Duration pause = budget.pause();
      if (pause.isZero()) {
        budget.spend(size);
        sent += size;
      }
      now[0] += pause.toNanos();
    }
    assertThat(sent).isBetween(5 * rate, 5.25 * rate + size + 1);
  }

  @Test
  void onlyAChangedLimitClearsTheDebt() {
    RateBudget budget = new RateBudget(() -> 0);
    budget.limit(8);
    budget.spend(Block.SIZE);
    budget.limit(8);
    assertThat(budget.pause()).isEqualTo(RateBudget.LONGEST_PAUSE);
    budget.limit(0);
    budget.spend(Block.SIZE);
    assertThat(budget.pause()).isZero();
  }
}
