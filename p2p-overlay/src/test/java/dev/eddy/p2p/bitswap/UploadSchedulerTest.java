package dev.eddy.p2p.bitswap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.RateBudget;
import dev.eddy.p2p.memory.VirtualLoop;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class UploadSchedulerTest {
  private static final Duration BLOCK_TIME = Duration.ofMillis(200);

  private final VirtualLoop loop = new VirtualLoop();
  private final Map<PeerId, Double> uploadRates = new HashMap<>();
  private final List<Offer> offers = new ArrayList<>();
  private final UploadScheduler scheduler =
      new UploadScheduler(loop, new HasAll(), new RateBudget(loop::nanos), 1);

  private record Offer(Neighbour to, Cid cid) {}

  private final class HasAll implements BlockSource {
    @Override
    public boolean has(Cid cid) {
      return true;
    }

    @Override
    public void read(Cid cid, Consumer<Block> reader) {
      throw new AssertionError("the scheduler reads no block");
    }

    @Override
    public double uploadRate(PeerId peer) {
      return uploadRates.getOrDefault(peer, 0.0);
    }
  }

  private final class Neighbour implements UploadScheduler.Asker {
    private final PeerId id;

    Neighbour(int number) {
      id = Identity.fromSeed(ByteBuffer.allocate(32).putInt(number).array()).peerId();
    }

    @Override
    public PeerId id() {
      return id;
    }

    @Override
    public void offer(Cid cid) {
      offers.add(new Offer(this, cid));
    }
  }

  private static Cid cid(int number) {
    Block block = Block.adopt(Unpooled.copyInt(number));
    block.release();
    return block.cid();
  }

  private void upload(Neighbour to, Cid cid) {
    assertThat(scheduler.admits(to, cid)).isTrue();
    scheduler.sent(to, cid, Block.SIZE);
    loop.advance(BLOCK_TIME);
    scheduler.receipt(to, cid, Block.SIZE, BLOCK_TIME.toNanos(), true);
  }

  @BeforeEach
  void measureTheLink() {
    upload(new Neighbour(0), cid(0));
  }

  @Test
  void aBusyLinkQueuesNothingAndOffersTheNextBlockWhenThereIsRoom() {
    Neighbour second = new Neighbour(2);
    assertThat(scheduler.admits(new Neighbour(1), cid(1))).isTrue();
    assertThat(scheduler.admits(second, cid(1))).isFalse();

    scheduler.want(second, cid(1), false);
    scheduler.dispatch();
    assertThat(offers).isEmpty();
    loop.advance(BLOCK_TIME);
    assertThat(offers).containsExactly(new Offer(second, cid(1)));
    assertThat(scheduler.admits(second, cid(1))).isTrue();
  }

  @Test
  void aBlockThatHasNotLeftYetGoesBeforeOneThatHas() {
    Neighbour neighbour = new Neighbour(1);
    scheduler.want(neighbour, cid(0), false);
    scheduler.want(neighbour, cid(1), false);
    scheduler.dispatch();
    assertThat(offers).containsExactly(new Offer(neighbour, cid(1)));
  }

  @Test
  void aWaitingViewerGoesBeforeAFetchAhead() {
    Neighbour waiting = new Neighbour(2);
    scheduler.want(new Neighbour(1), cid(1), false);
    scheduler.want(waiting, cid(2), true);
    scheduler.dispatch();
    assertThat(offers).containsExactly(new Offer(waiting, cid(2)));
  }

  @Test
  void aBlockGoesFirstToWhoeverCanPassItOnFastest() {
    List<Neighbour> crowd = IntStream.range(1, 9).mapToObj(Neighbour::new).toList();
    crowd.forEach(each -> uploadRates.put(each.id, 10_000.0));
    uploadRates.put(crowd.get(5).id, 1e7);
    crowd.forEach(each -> scheduler.want(each, cid(1), false));
    scheduler.dispatch();
    assertThat(offers).containsExactly(new Offer(crowd.get(5), cid(1)));
  }

  @Property(seed = "1", tries = 20)
  void offersThatNobodyTakesUpStarveNobody(@ForAll @IntRange(min = 1, max = 20) int peers) {
    List<Neighbour> crowd = IntStream.rangeClosed(1, peers).mapToObj(Neighbour::new).toList();
    offers.clear();
    crowd.forEach(each -> scheduler.want(each, cid(1), false));
    scheduler.dispatch();
    loop.advance(Duration.ofSeconds(10));
    assertThat(offers).extracting(Offer::to).containsExactlyInAnyOrderElementsOf(crowd);
  }
}
