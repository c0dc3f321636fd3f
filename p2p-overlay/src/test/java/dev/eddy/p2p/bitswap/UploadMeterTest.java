package dev.eddy.p2p.bitswap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UploadMeterTest {
  private static final long SECOND = 1_000_000_000;

  private static PeerId peer(int number) {
    return Identity.fromSeed(ByteBuffer.allocate(32).putInt(number).array()).peerId();
  }

  @Property(seed = "1", tries = 50)
  void ofBlocksFarApartTheBestOfTheLastThreeCounts(
      @ForAll @Size(min = 1, max = 12) List<@IntRange(min = 20, max = 2000) Integer> millis) {
    UploadMeter meter = new UploadMeter(() -> false);
    for (int i = 0; i < millis.size(); i++) {
      meter.whole(peer(0), Block.SIZE, i * 10L * SECOND, millis.get(i) * 1_000_000L);
    }
    int best = Collections.min(millis.subList(Math.max(0, millis.size() - 3), millis.size()));
    assertThat(meter.rate()).isEqualTo(Block.SIZE * 1e9 / (best * 1_000_000L));
  }

  @Test
  void oneBlockThatSeemsToHaveTakenNoTimeIsNotBelieved() {
    UploadMeter meter = new UploadMeter(() -> false);
    meter.whole(peer(0), Block.SIZE, 0, 0);
    meter.whole(peer(0), Block.SIZE, SECOND, SECOND / 100);
    assertThat(meter.rate()).isEqualTo(200.0 * Block.SIZE);
  }

  @Test
  void blocksThatGoSideBySideAddUp() {
    UploadMeter meter = new UploadMeter(() -> false);
    for (int receiver = 0; receiver < 4; receiver++) {
      meter.whole(peer(receiver), Block.SIZE, 0, SECOND);
    }
    assertThat(meter.rate()).isEqualTo(4.0 * Block.SIZE);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itTakesThreeSlowReceiversAtOnceToBlameThisNodeAndASeederIsNeverBlamed(boolean seeder) {
    UploadMeter meter = new UploadMeter(() -> seeder);
    meter.whole(peer(0), Block.SIZE, 0, SECOND / 50);
    meter.partial(peer(1), 1000, SECOND, 0, 3);
    meter.partial(peer(2), 1000, SECOND, 0, 3);
    assertThat(meter.rate()).isEqualTo(50.0 * Block.SIZE);
    meter.partial(peer(3), 1000, SECOND, 0, 3);
    assertThat(meter.rate()).isEqualTo(seeder ? 50.0 * Block.SIZE : 3000);
  }
}
