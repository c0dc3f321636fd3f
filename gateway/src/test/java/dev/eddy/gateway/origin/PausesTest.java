package dev.eddy.gateway.origin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Headers;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

/** Who waits after a failure, and when the backup goes first. */
class PausesTest {
  private static final Pauses.Pause MINUTE = new Pauses.Pause(503, 0, 60_000);

  private final Pauses pauses = new Pauses();

  private static Asked get(String target, String... headers) {
    return new Asked("GET", "http://a.test/" + target, Headers.of(headers));
  }

  @Test
  void aHostThatFailsAsAWholeGetsOneTrialASecondUntilOneSucceeds() {
    List.of("a", "b", "c").forEach(file -> pauses.failed(get(file), MINUTE));
    assertThat(pauses.holding(get("d?_HLS_msn=4", "Range", "bytes=0-1"), 999)).isNotNull();
    assertThat(pauses.holding(get("d"), 1000)).isNull();
    assertThat(pauses.holding(get("e"), 1000)).isNotNull();

    pauses.succeeded("http://a.test", 1001);
    assertThat(pauses.holding(get("e"), 1001)).isNull();
    assertThat(pauses.holding(get("a"), 1001)).isNotNull();
  }

  @Test
  void failuresWithASuccessBetweenThemAreNotTheHosts() {
    List.of("a", "a", "b").forEach(file -> pauses.failed(get(file), MINUTE));
    pauses.succeeded("http://a.test", 0);
    pauses.failed(get("c"), MINUTE);
    assertThat(pauses.holding(get("d"), 0)).isNull();
  }

  @Test
  void theTableKeepsItsLimitUnderManyThreads() {
    int many = 2 * Pauses.MAX_ENTRIES;
    IntStream.range(0, many).parallel().forEach(i -> pauses.failed(get("a?t=" + i), MINUTE));
    assertThat(IntStream.range(0, many).filter(i -> pauses.holding(get("a?t=" + i), 0) != null))
        .hasSize(Pauses.MAX_ENTRIES);
  }

  @Test
  void silenceSendsEveryoneToTheBackupOnlyIfNothingElseWasAnswered() {
    Failover failover = new Failover();
    long before = failover.answers();
    failover.answered(get("b"), 200, 0);
    failover.unanswered(get("a"), 504, before, 0);
    assertThat(failover.backupGoesFirst(get("a"), 0)).isTrue();
    assertThat(failover.backupGoesFirst(get("b"), 0)).isFalse();

    failover.unanswered(get("a"), 504, failover.answers(), 0);
    assertThat(failover.backupGoesFirst(get("b?t=1"), 0)).isTrue();
    assertThat(failover.backupGoesFirst(get("b"), Failover.REST)).isFalse();
  }

  @Property(seed = "1", tries = 100)
  void nobodyWaitsForAnothersFailures(
      @ForAll @Size(max = 20) List<@IntRange(max = 5) Integer> files,
      @ForAll @IntRange(max = 2) int place) {
    Pauses table = new Pauses();
    files.forEach(file -> table.failed(withToken(file, place, "Aa"), MINUTE));
    for (int file : files) {
      assertThat(table.holding(withToken(file, place, "Aa"), 0)).isNotNull();
      // These two tokens have one String.hashCode.
      assertThat(table.holding(withToken(file, place, "BB"), 0)).isNull();
      assertThat(table.holding(get("s" + file), 0)).isNull();
    }
  }

  private static Asked withToken(int file, int place, String token) {
    return place == 0
        ? get("s" + file + "?t=" + token)
        : get("s" + file, place == 1 ? "Cookie" : "X-Token", token);
  }
}
