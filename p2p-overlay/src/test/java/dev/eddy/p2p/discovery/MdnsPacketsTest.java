package dev.eddy.p2p.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MdnsPacketsTest {
  private static final MdnsPackets OURS = new MdnsPackets("_p2p-0a._udp.local.");
  private static final List<Multiaddr> OWN =
      Stream.of("/ip4/192.0.2.1/tcp/1", "/dns4/eddy.test/tcp/2")
          .map(text -> Multiaddr.parse(text).withPeer(Identity.fromSeed(new byte[32]).peerId()))
          .toList();

  private static MdnsPackets.Heard read(MdnsPackets reader, byte[] packet) {
    return reader.read(packet, packet.length);
  }

  @Test
  void theServiceNameHasTheFingerprintThatRustLibp2pGives(@TempDir Path folder) throws IOException {
    String key = "6189c5cf0b87fb800c1a9feeda73c6ab5e998db48fb9e6a978575c770ceef683";
    Path file = Files.writeString(folder.resolve("key"), "/key/swarm/psk/1.0.0/\n/base16/\n" + key);
    assertThat(MdnsPackets.of(SwarmKey.read(file)).service())
        .isEqualTo("_p2p-45fc986bbc9388a11d939df26f730f0c._udp.local.");
  }

  @Test
  void anAnswerHasExactlyTheNodesAddressesAndMeansNothingToAnotherSwarm() {
    assertThat(read(OURS, OURS.query())).isEqualTo(new MdnsPackets.Heard(true, List.of()));
    assertThat(read(OURS, OURS.response("a", OWN))).isEqualTo(new MdnsPackets.Heard(false, OWN));
    MdnsPackets other = MdnsPackets.of(SwarmKey.generate());
    assertThat(read(other, OURS.query())).isEqualTo(MdnsPackets.Heard.NOTHING);
    assertThat(read(other, OURS.response("a", OWN))).isEqualTo(MdnsPackets.Heard.NOTHING);
  }

  @Property(seed = "1", tries = 500)
  void damageThrowsNothing(@ForAll @IntRange(max = 999) int at, @ForAll byte value) {
    byte[] packet = OURS.response("a", OWN);
    assertThat(OURS.read(packet, at % packet.length).addresses()).isSubsetOf(OWN);
    packet[at % packet.length] = value;
    assertThat(read(OURS, packet).addresses()).hasSizeLessThan(3).allMatch(a -> a.peer() != null);
  }
}
