package dev.eddy.gateway.internal.browser.v2;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.browser.socket.PageCounter;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.internal.viewers.PageFigures.Count;
import dev.eddy.p2p.SessionId;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class IntroductionsTest {
  private final Map<Count, Long> counts = new EnumMap<>(Count.class);
  private int sharing;
  private long now;
  private int joined;
  private Introductions introductions = fresh(1);

  private Introductions fresh(long seed) {
    counts.clear();
    sharing = 0;
    return new Introductions(
        () -> now,
        new Random(seed),
        new PageCounter() {
          @Override
          public void add(Count count, long amount) {
            counts.merge(count, amount, Long::sum);
          }

          @Override
          public void sharing(boolean begun) {
            sharing += begun ? 1 : -1;
          }
        });
  }

  private static BlockList segment(int number) {
    return new BlockList(
        new Head(200, Headers.NONE),
        new SessionId("v"),
        4,
        4,
        List.of(Cid.of(ByteBuffer.allocate(4).putInt(0, number))));
  }

  private Guest page(String network) {
    return new Guest(++joined, network, text -> {});
  }

  private Guest asker(String network, int segment) {
    Guest page = page(network);
    introductions.want(page, segment(segment), 1);
    return page;
  }

  private Set<Guest> meet(Guest page, int count, boolean live) {
    introductions.meet(page, page.lastSegment().id, count, live);
    return page.links.keySet();
  }

  @Test
  void onlyPagesThatCanPassASegmentOnAreWaitedFor() {
    Guest first = asker("a", 0);
    Guest second = asker("b", 0);
    meet(second, 1, true);
    introductions.want(page("c"), segment(1), 1);
    assertThat(introductions.want(page("d"), segment(1), 1).turn())
        .as("after a page with no link")
        .isZero();

    introductions.opened(second, first.number);
    introductions.want(first, segment(1), 0.5);
    assertThat(introductions.want(first, segment(1), 0.5).turn()).as("after half a copy").isZero();
    assertThat(introductions.want(second, segment(1), 0.5).turn())
        .as("a page counts once")
        .isZero();
    assertThat(introductions.want(page("e"), segment(1), 1).turn()).isOne();
  }

  @Test
  void aPageMeetsNobodyOverASegmentThatItWasNotToldOf() {
    Guest holder = asker("a", 0);
    Guest stranger = asker("a", 1);

    assertThat(introductions.meet(stranger, holder.lastSegment().id, 5, true)).isEmpty();
    assertThat(introductions.signal(stranger, holder.number, "{}")).isEmpty();
  }

  @Test
  void ownNetworkGoesFirstThenTheLatestAndNeverOneThatHasLeftOrDoesNotUpload() {
    Guest near = asker("a", 0);
    asker("b", 0);
    Guest latest = asker("c", 0);
    introductions.leave(asker("a", 0));
    introductions.want(page("a"), segment(0), 0);

    assertThat(meet(asker("a", 0), 2, false)).containsExactlyInAnyOrder(near, latest);
  }

  @Test
  void aFailedLinkIsTriedAgainMuchLaterAndOneWithAWrongBlockIsNot() {
    Guest other = asker("a", 0);
    Guest page = asker("b", 0);
    meet(page, 1, true);
    introductions.drop(page, other.number, "no-address");
    assertThat(meet(other, 1, true)).isEmpty();

    now += Duration.ofMinutes(3).toNanos();
    assertThat(meet(page, 1, true)).containsExactly(other);
    introductions.opened(page, other.number);
    introductions.drop(page, other.number, "wrong-block");
    now += Duration.ofMinutes(30).toNanos();
    assertThat(meet(page, 1, true)).isEmpty();
    assertThat(counts)
        .isEqualTo(
            Map.of(Count.TRIED, 2L, Count.OPENED, 1L, Count.NO_ADDRESS, 1L, Count.WRONG_BLOCK, 1L));
  }

  @Test
  void viewersSpreadOverAFilmAreEachGivenAPageJustAhead() {
    int viewers = 200;
    int segments = 1350;
    List<Guest> pages = IntStream.range(0, viewers).mapToObj(n -> page("n" + n)).toList();
    int[] at = new Random(1).ints(viewers, 0, segments).sorted().toArray();
    // A page holds about 40 segments.
    for (int step = 0; step < 40; step++) {
      for (int n = 0; n < viewers; n++) {
        introductions.want(pages.get(n), segment(at[n] + step), 1);
      }
    }

    assertThat(
            IntStream.range(0, viewers)
                .filter(
                    n ->
                        meet(pages.get(n), 3, false).stream()
                            .anyMatch(other -> at[pages.indexOf(other)] > at[n])))
        .hasSizeGreaterThan(viewers * 95 / 100);
  }

  @Property(seed = "1", tries = 30)
  void whateverPagesSayLinksAreMutualAndBoundedAndEachHasOneOutcome(@ForAll long seed) {
    introductions = fresh(seed);
    Random random = new Random(seed);
    List<Guest> pages = IntStream.range(0, 40).mapToObj(n -> asker("n" + n % 3, 0)).toList();
    List<String> causes =
        List.of("no-address", "unreachable", "wrong-block", "silent", "idle", "x");
    for (int step = 0; step < 3000; step++) {
      Guest page = pages.get(random.nextInt(pages.size()));
      int other = pages.get(random.nextInt(pages.size())).number;
      switch (random.nextInt(4)) {
        case 0 -> introductions.want(page, segment(random.nextInt(3)), random.nextDouble());
        case 1 -> meet(page, random.nextInt(30), random.nextBoolean());
        case 2 -> introductions.opened(page, other);
        default -> introductions.drop(page, other, causes.get(random.nextInt(causes.size())));
      }
    }
    for (Guest page : pages) {
      assertThat(page.links)
          .hasSizeLessThanOrEqualTo(Introductions.MAX_LINKS)
          .doesNotContainKey(page);
      page.links.forEach((other, open) -> assertThat(other.links.get(page)).isEqualTo(open));
    }
    assertThat(sharing)
        .isEqualTo(pages.stream().filter(page -> page.links.containsValue(true)).count());

    pages.forEach(introductions::leave);
    PageFigures figures = new PageFigures(0, sharing, counts);
    assertThat(sharing).isZero();
    assertThat(figures.get(Count.OPENED) + figures.total(PageFigures.Group.FAILED))
        .isEqualTo(figures.get(Count.TRIED));
  }

  @Property(seed = "1")
  void aSegmentHasAtMost32Blocks(@ForAll @IntRange(min = 1, max = 32 << 20) int length) {
    assertThat(32L * SegmentLine.blockSizeFor(length)).isBetween((long) length, 32L << 20);
  }
}
