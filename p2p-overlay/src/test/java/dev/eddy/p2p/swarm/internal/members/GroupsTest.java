package dev.eddy.p2p.swarm.internal.members;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class GroupsTest {
  @Property(seed = "1")
  void aLargeSitesGroupsAreNeitherTooLargeForAMeshNorNeedlesslySmall(
      @ForAll @IntRange(min = 1, max = 16_384) int members) {
    long groups = PeerTable.maskFor(members) + 1;

    assertThat(Long.bitCount(groups)).isOne();
    assertThat(members / (double) groups)
        .isBetween(members <= 250 ? members : 100.0, members <= 250 ? members : 200.0);
  }
}
