package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.p2p.SwarmStatus;
import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** A title that one node holds, and real nodes that join later, in its site and in others. */
class TwoSitesTest extends PatientSiteFixture {
  private static final int SEGMENTS = 4;

  private void play(int... nodes) {
    for (int i = 0; i < SEGMENTS; i++) {
      String path = "/title/" + i + ".ts";
      for (int node : nodes) {
        assertThat(Arrays.equals(get(node, path).body(), segment(path))).isTrue();
      }
    }
  }

  private void assertCopies(int copies) {
    for (int i = 0; i < SEGMENTS; i++) {
      assertThat(origin.requests("/title/" + i + ".ts")).hasSize(copies);
    }
  }

  /** Whether the node is connected to a member of this site, and has measured it as no nearer. */
  private boolean measured(int node, String name, Duration least) {
    return site.node(node).status().swarm().peers().stream()
        .filter(SwarmStatus.Peer::connected)
        .filter(peer -> peer.site().equals(name) && peer.roundTrip() != null)
        .anyMatch(peer -> peer.roundTrip().compareTo(least) >= 0);
  }

  @Test
  void aNearSiteTakesNoCopyFromTheOrigin() throws Exception {
    start(1, "site", "a");
    play(0);
    site.add(settings -> settings.with("role", "seeder"));
    site.add(settings -> settings.with("site", "b"));
    site.add(settings -> settings.with("site", "b").with("role", "consumer"));
    until(() -> measured(1, "a", Duration.ZERO) && measured(2, "a", Duration.ZERO));
    until(() -> measured(3, "b", Duration.ZERO));

    play(3, 2, 1);

    assertCopies(1);
    assertThat(site.node(3).status().swarm().uploaded()).isZero();
  }

  @Test
  void aFarSiteTakesOneCopy() throws Exception {
    start(1, "site", "a");
    play(0);
    for (int i = 0; i < 2; i++) {
      site.add(settings -> settings.with("site", "b").with("latency-threshold", "1s"));
    }
    until(() -> measured(1, "b", Duration.ZERO) && measured(2, "b", Duration.ZERO));
    site.shape(0, Shape.CLEAR, Shape.CLEAR.withDelay(Duration.ofMillis(2200)));
    Duration threshold = Duration.ofSeconds(1);
    until(() -> measured(1, "a", threshold) && measured(2, "a", threshold));

    play(1, 2);

    assertCopies(2);
    assertThat(site.node(0).status().swarm().uploaded()).isZero();
  }
}
