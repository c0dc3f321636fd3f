package dev.eddy.gateway.delivery.internal.playlist;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.hls.playlist.Playlist;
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
    byte[] text =
        ("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:"
                + last
                + "\n#EXTINF:2,\n"
                + last
                + ".ts\n")
            .getBytes(UTF_8);
    return new PublicPlaylist(
        Audience.EVERYONE,
        new RewrittenPlaylist(
            Playlist.parse(text),
            null,
            Headers.NONE,
            new Head(200, Headers.NONE),
            new Freshness(0, 0, 1000, 0, 0),
            text,
            false));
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
      long shown = versions.show(now).playlist().firstSequence();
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
    assertThat(versions.show(2700).playlist().firstSequence()).isZero();
    assertThat(versions.show(2900).playlist().firstSequence()).isOne();
  }
}
