package dev.eddy.p2p.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.p2p.Identity;
import java.security.cert.CertificateException;
import java.time.Instant;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PeerCertificateTest {
  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
  private final Identity identity = Identity.fromSeed(new byte[32]);
  private final byte[] encoded;

  PeerCertificateTest() throws Exception {
    encoded = PeerCertificate.issue(identity).certificate().getEncoded();
  }

  @Test
  void provesItsPeerUntilItExpires() throws Exception {
    assertThat(PeerCertificate.verify(encoded, NOW)).isEqualTo(identity.peerId());
    assertThatThrownBy(() -> PeerCertificate.verify(encoded, Instant.parse("2201-01-01T00:00:00Z")))
        .hasMessageContaining("not valid now");
  }

  /** The signed part is longer than 300 bytes. */
  @Property(seed = "5", tries = 50)
  void aChangedByteIsRefused(@ForAll @IntRange(min = 8, max = 300) int at) {
    byte[] changed = encoded.clone();
    changed[at] ^= 1;
    assertThatThrownBy(() -> PeerCertificate.verify(changed, NOW))
        .isInstanceOf(CertificateException.class);
  }
}
