package dev.eddy.gateway.delivery.internal.fetch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class UnseenTest {
  @Property(seed = "1", tries = 300)
  void eachByteIsFirstOnceByTheWayThatItCame(@ForAll long seed) {
    Random random = new Random(seed);
    Unseen object = new Unseen();
    BitSet fromSwarm = new BitSet();
    BitSet had = new BitSet();
    for (int i = random.nextInt(6); i > 0; i--) {
      int from = random.nextInt(200);
      int count = 1 + random.nextInt(40);
      object.cameFromSwarm(from, count);
      fromSwarm.set(from, from + count);
    }
    for (int i = 0; i < 30; i++) {
      int from = random.nextInt(200);
      int count = 1 + random.nextInt(40);
      int[] fresh = IntStream.range(from, from + count).filter(at -> !had.get(at)).toArray();
      long swarm = IntStream.of(fresh).filter(fromSwarm::get).count();

      assertThat(object.take(from, count)).isEqualTo(new Unseen.First(swarm, fresh.length - swarm));
      had.set(from, from + count);
    }
  }
}
