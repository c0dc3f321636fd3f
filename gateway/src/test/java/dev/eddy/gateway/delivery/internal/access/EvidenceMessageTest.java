package dev.eddy.gateway.delivery.internal.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.delivery.internal.sharing.Evidence;
import dev.eddy.p2p.SessionId;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;

class EvidenceMessageTest {
  @Property(seed = "1", tries = 200)
  void survivesItsJourneyAndNoCutOfItIsAnError(
      @ForAll @StringLength(max = 50) @CharRange(from = 0, to = 0x2ff) String text,
      @ForAll boolean flag,
      @ForAll @IntRange(max = 150) int cut) {
    EvidenceMessage message =
        new EvidenceMessage(
            new SessionId(text), new Evidence(Set.of(text), Set.of("?q"), Set.of(), flag, !flag));
    String sent = message.encode();
    assertThat(EvidenceMessage.decode(sent)).isEqualTo(message);
    assertThat(EvidenceMessage.decode(sent.substring(0, Math.min(cut, sent.length() - 1))))
        .isNull();
  }
}
