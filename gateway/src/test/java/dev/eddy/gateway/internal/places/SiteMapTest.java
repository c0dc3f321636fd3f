package dev.eddy.gateway.internal.places;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.gateway.settings.SettingsException;
import io.netty.util.NetUtil;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SiteMapTest {
  private static String placeOf(String text, String... addresses) {
    SiteMap.Row row =
        SiteMap.parse("sites.csv", text)
            .find(Stream.of(addresses).map(NetUtil::createInetAddressFromIpAddressString).toList());
    return row == null ? "none" : row.place().site() + " " + row.place().label();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "site,subnets,sharing\nlyon,10.1.0.0/16 fd00:1::/32,on\nvpn,10.1.8.0/24,off\n",
        "Our offices;;\n\nSite;Subnets;Sharing\nLYON ; 10.1.0.0/16, FD00:1::/32 ; On\n;;\nvpn;10.1.8.0 / 24;OFF",
        "sep=\t\nsharing\tsite\tnote\tsubnets\non\tlyon\t\t10.1.2.3/16\n# wifi\non\tLyon\t\tfd00:1::/32\noff\tvpn\tx\t10.1.8.0/24",
        "Group Id,Subnets,P2P,WAN,Label\nlyon,\"10.1.0.0/16,fd00:1::/32\",On,Off,wired\nvpn,10.1.8.0/24,Off,,",
        "#group-id,#subnets,#p2p\nlyon,\"10.1.0.0/16\nfd00:1::/32\",p2p-on\nvpn,10.1.8.0/24,p2p-off"
      })
  void itIsReadAsSpreadsheetsSaveIt(String text) {
    assertThat(placeOf(text, "10.1.0.9")).isEqualTo("lyon on");
    assertThat(placeOf(text, "fd00:1::9")).isEqualTo("lyon on");
    assertThat(placeOf(text, "10.1.0.9", "10.1.8.9")).isEqualTo("vpn off");
    assertThat(placeOf(text, "10.2.0.9")).isEqualTo("none");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "porto,10.2.0.0/33,on | not a subnet",
        "porto,10.2.0/16,on | not a subnet",
        "porto,10.2.0.0/16,maybe | give on, near, consume or off",
        "porto,10.2.0.0/16 | give on, near, consume or off",
        ",10.2.0.0/16,on | a name",
        "porto,,on | no subnet",
        "porto,10.2.0.0/16,10.3.0.0/16,on | more cells",
        "porto,10.1.9.9/16,on | also in line 2"
      })
  void aWrongRowIsRefusedWithItsLine(String row, String cure) {
    assertThatThrownBy(
            () -> SiteMap.parse("sites.csv", "site,subnets,sharing\nlyon,10.1.0.0/16,on\n\n" + row))
        .hasMessageContainingAll("sites.csv, line 4", cure);
  }

  @Property(seed = "1", tries = 300)
  void anyTextIsReadOrRefusedWithACause(
      @ForAll @Chars({'a', ',', ';', '"', '\n', '1', '.', '/', ':', ' '}) String rows) {
    try {
      assertThat(SiteMap.parse("sites.csv", "site,subnets,sharing\n" + rows).rows()).isNotEmpty();
    } catch (SettingsException e) {
      assertThat(e).hasMessageStartingWith("sites.csv");
    }
  }
}
