package dev.eddy.gateway.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class ParsersTest {
  @Property(seed = "1", tries = 100)
  void unitsTakeAnyCaseAndASpace(@ForAll @IntRange(min = 1) int n, @ForAll boolean spaced) {
    String amount = n + (spaced ? " " : "");
    assertThat(Units.duration(amount + "MS")).isEqualTo(Duration.ofMillis(n));
    assertThat(Units.duration(n + ".5s")).isEqualTo(Duration.ofMillis(n * 1_000L + 500));
    assertThat(Units.bytes(amount + "mib")).isEqualTo((long) n << 20);
    assertThat(Units.bytes(n + ".5GB")).isEqualTo(n * 1_000_000_000L + 500_000_000);
    assertThat(Units.bytes(amount)).isEqualTo(n);
    assertThat(Units.bitsPerSecond(amount + "Mbit")).isEqualTo(n * 1_000_000L);
  }

  @Test
  void whatCouldMeanTwoThingsIsRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> Units.bitsPerSecond("50MB/s"));
    assertThatIllegalArgumentException().isThrownBy(() -> Units.bitsPerSecond("50"));
    assertThatIllegalArgumentException().isThrownBy(() -> Units.bytes("1,500MB"));
    assertThatIllegalArgumentException().isThrownBy(() -> Units.bytes("-1"));
  }

  @Property(seed = "1", tries = 100)
  void anAddressReadsAsItIsWritten(@ForAll @IntRange(max = 65_535) int port) {
    for (String host : List.of("localhost", "127.0.0.2", "::1")) {
      HostPort address = new HostPort(host, port);
      assertThat(HostPort.parse(address.toString())).isEqualTo(address);
      assertThat(address.isLoopback()).isTrue();
    }
  }

  @Property(seed = "1", tries = 300)
  void aRangeHoldsWhatDiffersOnlyAfterItsPrefix(
      @ForAll @Size(16) byte[] random,
      @ForAll boolean v4,
      @ForAll @IntRange(max = 128) int anyPrefix,
      @ForAll @IntRange(max = 127) int anyBit)
      throws UnknownHostException {
    byte[] bytes = Arrays.copyOf(random, v4 ? 4 : 16);
    bytes[1] = 0x55; // So that no IPv6 address is a mapped IPv4 one.
    int prefix = anyPrefix % (8 * bytes.length + 1);
    int bit = anyBit % (8 * bytes.length);
    Cidr range = Cidr.parse(InetAddress.getByAddress(bytes).getHostAddress() + "/" + prefix);
    bytes[bit / 8] ^= (byte) (0x80 >> (bit % 8));
    assertThat(range.contains(InetAddress.getByAddress(bytes))).isEqualTo(bit >= prefix);
  }

  @Test
  void aBareAddressIsARangeOfOneAndFamiliesStayApart() {
    assertThat(Cidr.parse("10.1.2.3")).hasToString("10.1.2.3/32");
    assertThat(Cidr.parse("::ffff:10.0.0.0/104")).hasToString("10.0.0.0/8");
    assertThat(Cidr.parse("::/0").contains(Cidr.parse("10.1.2.3").address())).isFalse();
    assertThatIllegalArgumentException().isThrownBy(() -> Cidr.parse("10.0.0.0/33"));
  }
}
