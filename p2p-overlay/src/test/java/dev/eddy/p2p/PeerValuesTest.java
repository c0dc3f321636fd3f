package dev.eddy.p2p;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PeerValuesTest {
  @Property(seed = "1", tries = 200)
  void aPeerIdSurvivesBothForms(@ForAll @Size(min = 1, max = 80) byte[] publicKey) {
    PeerId id = PeerId.fromPublicKey(publicKey);
    assertThat(PeerId.parse(id.toString())).isEqualTo(id).isEqualTo(PeerId.fromBytes(id.toBytes()));
  }

  @Property(seed = "2", tries = 200)
  void aMultiaddrSurvivesBothFormsAndNoPrefixPassesForIt(
      @ForAll @Size(16) byte[] ip,
      @ForAll @IntRange(max = 65535) int port,
      @ForAll @IntRange(max = 2) int kind)
      throws Exception {
    Multiaddr bare =
        kind == 2
            ? Multiaddr.parse("/dns4/a.example/tcp/" + port)
            : Multiaddr.of(
                new InetSocketAddress(
                    InetAddress.getByAddress(Arrays.copyOf(ip, kind == 0 ? 4 : 16)), port));
    Multiaddr address = bare.withPeer(PeerId.fromPublicKey(ip));
    assertThat(Multiaddr.parse(address.toString()))
        .isEqualTo(address)
        .isEqualTo(Multiaddr.fromBytes(address.toBytes()));
    byte[] cut = Arrays.copyOf(bare.toBytes(), port % bare.toBytes().length);
    assertThatThrownBy(() -> Multiaddr.fromBytes(cut)).isInstanceOf(IllegalArgumentException.class);
  }

  @ParameterizedTest
  @CsvSource({
    "host:4001,write it like",
    "/ip4/host/tcp/1,needs /dns4",
    "/ip6/::1/tcp/70000,over 65535",
    "/ip6/::1/tcp/1/p2p/12D3,not a whole peer ID"
  })
  void aBadMultiaddrIsExplained(String text, String fault) {
    assertThatThrownBy(() -> Multiaddr.parse(text)).hasMessageContaining(fault);
  }

  @Test
  void aSwarmKeySurvivesAnEditorAndIsNeverOverwritten(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("swarm.key");
    SwarmKey key = SwarmKey.generate();
    key.writeNew(file);
    assertThatThrownBy(() -> SwarmKey.generate().writeNew(file))
        .hasMessageEndingWith("already exists");
    String text = Files.readString(file);
    Files.writeString(file, "\uFEFF" + text.replace("\n", " \r\n") + "\r\n");
    assertThat(SwarmKey.read(file).toBytes()).isEqualTo(key.toBytes());
    Files.writeString(file, text.substring(0, text.length() - 2));
    assertThatThrownBy(() -> SwarmKey.read(file)).hasMessageContaining("64 hexadecimal digits");
  }

  @Test
  void anIdentityLastsAndSigns(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("identity");
    Identity identity = Identity.loadOrCreate(file);
    assertThat(Identity.loadOrCreate(file).peerId()).isEqualTo(identity.peerId());
    byte[] signature = identity.sign(new byte[] {1});
    assertThat(Identity.verify(identity.publicKey(), new byte[] {1}, signature)).isTrue();
    assertThat(Identity.verify(identity.publicKey(), new byte[] {2}, signature)).isFalse();
    Files.writeString(file, "x");
    assertThatThrownBy(() -> Identity.loadOrCreate(file)).hasMessageContaining("damaged");
  }
}
