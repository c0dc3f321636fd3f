package dev.eddy.gateway.internal.browser.ice;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.NetUtil;
import io.vertx.core.json.JsonObject;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IceTest {
  /** The transaction of RFC 5769, sections 2.2 and 2.3. */
  private static final String TRANSACTION = "2112a442b7e7a701bc34d686fa87dfae";

  @ParameterizedTest
  @CsvSource({
    "192.0.2.1, 000c, 002000080001a147e112a643",
    "2001:db8:1234:5678:11:2233:4455:6677, 0018, 002000140002a1470113a9faa5d3f179bc25f4b5bed2b9d9"
  })
  void stunTellsTheSendersAddress(String address, String length, String attribute) {
    byte[] request = HexFormat.of().parseHex("00010000" + TRANSACTION);

    assertThat(
            StunBinding.answer(request, NetUtil.createByteArrayFromIpAddressString(address), 32853))
        .isEqualTo(HexFormat.of().parseHex("0101" + length + TRANSACTION + attribute));
  }

  @Property(seed = "1")
  void nothingElseIsAnswered(@ForAll byte[] datagram) {
    assertThat(StunBinding.answer(datagram, new byte[4], 1)).isNull();
  }

  @Test
  void anAnswerIsNotAnsweredSoTwoServersCannotBeSetAgainstEachOther() {
    byte[] answer =
        StunBinding.answer(HexFormat.of().parseHex("00010000" + TRANSACTION), new byte[4], 1);

    assertThat(StunBinding.answer(answer, new byte[4], 1)).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    "0.0.0.0, stun:eddy.test:3478",
    "10.0.0.1, stun:eddy.test:3478",
    "192.0.2.9, stun:192.0.2.9:3478"
  })
  void pagesAreToldOfStunByTheNodesNameUnlessItIsElsewhere(String bound, String url) {
    IceServers servers = new IceServers(List.of(), null, new InetSocketAddress(bound, 3478));

    assertThat(servers.forPage(1, "eddy.test", "10.0.0.1", 0).getJsonObject(0).getString("urls"))
        .isEqualTo(url);
  }

  @Test
  void aTurnPasswordIsOnePagesAndExpiresWithinTwoHours() {
    IceServers servers =
        new IceServers(List.of("turn:relay.test", "turn:u:p@fixed.test"), "secret", null);

    assertThat(servers.forPage(7, "", "", servers.period(Instant.ofEpochSecond(1_800_000_001))))
        .containsExactly(
            JsonObject.of(
                "urls",
                "turn:relay.test",
                "username",
                "1800007200:page7",
                "credential",
                "gIgZvX6KJ2C+3nCBdBXjwxmw3S0="),
            JsonObject.of("urls", "turn:fixed.test", "username", "u", "credential", "p"));
  }
}
