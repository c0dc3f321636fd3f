package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.internal.Whereabouts.Spread;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** With whom a node shares, as it is moved from place to place. */
class PlacesOfNodesTest {
  private final VirtualSite site = new VirtualSite();

  @AfterEach
  void close() {
    site.close();
  }

  private void place(int node, String name, Spread sharing, String network) {
    site.node(node).overlay.roaming().moveTo(new Whereabouts(name, sharing, true, network));
  }

  /** Those that took an object from the origin, when all have played it in turn. */
  private long copies() {
    site.pass(15_000);
    long before = site.nodes.stream().mapToLong(node -> node.status().received()).sum();
    String url = site.url();
    site.nodes.forEach(node -> site.play(node, url));
    return site.nodes.size()
        - (site.nodes.stream().mapToLong(node -> node.status().received()).sum() - before)
            / (4 * Block.SIZE);
  }

  private List<String> names() {
    return site.nodes.stream().map(node -> node.overlay.roaming().place().site()).toList();
  }

  @ParameterizedTest
  @CsvSource({"NEAR, NEAR, 1", "NEAR, INSIDE, 2", "INSIDE, INSIDE, 2", "INSIDE, OFF, 3"})
  void mediaLeavesASiteOnlyIfBothSitesAllowIt(Spread lyon, Spread porto, int copies) {
    site.grow(4);
    IntStream.range(0, 4)
        .forEach(node -> place(node, node < 2 ? "lyon" : "porto", node < 2 ? lyon : porto, ""));

    assertThat(copies()).isEqualTo(copies);
  }

  @Test
  void aLaptopThatMovesJoinsItsNewSiteAndTakesItsSettings() {
    site.grow(4);
    IntStream.range(0, 4)
        .forEach(node -> place(node, node < 2 ? "lyon" : "porto", Spread.INSIDE, ""));
    site.pass(15_000);
    Order order = new Order.Settings("porto", Map.of("prefetch", "1"));
    site.node(2).overlay.give(order);
    site.pass(1000);
    assertThat(site.node(1).orders).isEmpty();

    place(1, "porto", Spread.INSIDE, "");

    assertThat(copies()).isEqualTo(2);
    assertThat(site.node(1).orders).containsExactly(order);
  }

  @Test
  void nearNetworksBecomeOneSiteAndALaptopThatMovesJoinsNoTwo() {
    site.grow(4);
    List<String> networks = List.of("10.1.0.0/24", "10.1.1.0/24", "10.1.1.0/24", "10.2.0.0/24");
    site.links(site.node(3), link -> link.delay(Duration.ofMillis(10)));
    IntStream.range(0, 4)
        .forEach(node -> place(node, networks.get(node), Spread.INSIDE, networks.get(node)));
    assertThat(copies()).isEqualTo(2);
    assertThat(names()).containsExactly("10.1.0.0/24", "10.1.0.0/24", "10.1.0.0/24", "10.2.0.0/24");

    site.links(site.node(2), link -> link.delay(Duration.ofMillis(10)));
    place(2, networks.get(3), Spread.INSIDE, networks.get(3));
    site.pass(60_000);

    assertThat(names()).containsExactly("10.1.0.0/24", "10.1.0.0/24", "10.2.0.0/24", "10.2.0.0/24");
  }
}
