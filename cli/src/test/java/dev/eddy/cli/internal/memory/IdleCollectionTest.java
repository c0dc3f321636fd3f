package dev.eddy.cli.internal.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class IdleCollectionTest {
  @Property(seed = "1", tries = 100)
  void aHeapIsCollectedOnlyAtRestSeldomAndOnceAfterAllWork(@ForAll List<Boolean> busy) {
    IdleCollection rule = new IdleCollection();
    long work = 0;
    long collectedAfter = -1;
    int last = -IdleCollection.PERIODS_BETWEEN;
    for (int period = 0; period < busy.size() + 200; period++) {
      boolean works = period < busy.size() && busy.get(period);
      work += works ? 1 : 0;
      if (rule.isDue(work)) {
        assertThat(works).isFalse();
        assertThat(work).isGreaterThan(collectedAfter);
        assertThat(period - last).isGreaterThanOrEqualTo(IdleCollection.PERIODS_BETWEEN);
        collectedAfter = work;
        last = period;
      }
    }
    assertThat(collectedAfter).isEqualTo(work);
  }
}
