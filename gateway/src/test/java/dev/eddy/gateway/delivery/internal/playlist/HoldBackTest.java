package dev.eddy.gateway.delivery.internal.playlist;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.hls.internal.stream.Extent;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class HoldBackTest {
  private static final int TARGET = 2000;

  private static PublicPlaylist upTo(int last) {
    PlaylistArrival arrival =
        new PlaylistArrival(
            new Head(200, Headers.NONE), 0, "", new byte[0], PlaylistArrival.From.ORIGIN);
    Extent extent =
        new Extent(Extent.State.LIVE, Duration.ofMillis(TARGET), null, last, last + 1, 0, null);
    return new PublicPlaylist(
        Audience.EVERYONE,
        new RewrittenPlaylist(
            extent,
            false,
            arrival,
            false,
            Headers.NONE,
            arrival.head(),
            new Freshness(0, 0, 1000, 0, 0),
            arrival.body()),
        null);
  }

  @Property(seed = "1")
  void anEntryShowsWhenItsSegmentIsHereOrItsTimeIsUpAndTheListNeverStepsBack(
      @ForAll @Size(8) List<@IntRange(max = 6000) Integer> takes,
      @ForAll @IntRange(min = 1, max = 2000) int slack) {
    HoldBack versions = new HoldBack();
    List<CompletableFuture<?>> arrivals = new ArrayList<>();
    long before = 0;
    for (int now = 0; now < takes.size() * TARGET; now += 100) {
      if (now % TARGET == 0) {
        arrivals.add(new CompletableFuture<>());
        versions.add(
            upTo(now / TARGET),
            new HoldBack.Terms(List.of(arrivals.get(now / TARGET)), 0, slack),
            now);
      }
      int due = 0;
      for (int i = 0; i < arrivals.size(); i++) {
        if (now >= i * TARGET + takes.get(i)) {
          arrivals.get(i).complete(null);
        }
        due = due >= i - 1 && now >= i * TARGET + Math.min(slack, takes.get(i)) ? i : due;
      }
      long shown = versions.show(now).extent().first();
      assertThat(shown).isGreaterThanOrEqualTo(before).isGreaterThanOrEqualTo(due);
      before = shown;
    }
  }

  @Test
  void anEntryWaitsForItsSegmentButTheListDoesNotStandStillForLong() {
    HoldBack versions = new HoldBack();
    versions.add(upTo(0), new HoldBack.Terms(List.of(), 0, 60_000), 0);
    versions.show(0);
    versions.add(
        upTo(1), new HoldBack.Terms(List.of(new CompletableFuture<>()), 0, 60_000), TARGET);
    assertThat(versions.show(2700).extent().first()).isZero();
    assertThat(versions.show(2900).extent().first()).isOne();
  }
}
