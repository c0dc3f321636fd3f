package dev.eddy.gateway.player;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.player.Addressees.Addressee;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.AlphaChars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whom a request names, for a node at 127.0.0.1:8080 before origin.a.test. */
class AddresseesTest {
  private static Addressee of(String allowed, String serverName, String asked) {
    Addressees addressees =
        new Addressees(
            List.of("https://origin.a.test/base"),
            List.of(allowed),
            serverName == null ? List.of() : List.of(serverName));
    return asked.contains("://")
        ? addressees.ofTarget(asked, "127.0.0.1", 8080)
        : addressees.ofHost(asked, "127.0.0.1", 8080);
  }

  @ParameterizedTest
  @CsvSource({
    "b.test,, b.test, ALLOWED_HOST",
    "b.test,, B.Test.:0443, ALLOWED_HOST",
    "b.test,, b.test:, ALLOWED_HOST",
    "b.test:443,, b.test, ALLOWED_HOST",
    "b.test,, b.test:8080, NODE",
    "b.test:8443,, b.test, NODE",
    "[::1]:9000,, [::1]:9000, ALLOWED_HOST",
    "127.0.0.1:9000,, 127.0.0.1:9000, ALLOWED_HOST",
    "127.0.0.1:9000,, 127.0.0.1:8080, NODE",
    "localhost:9000, localhost, localhost:9000, ALLOWED_HOST",
    "b.test, *, b.test, ALLOWED_HOST",
    "b.test, b.test, b.test, NODE",
    "b.a.test, *.a.test, b.a.test, ALLOWED_HOST",
    "*.a.test,, node.a.test, PRESUMABLY_NODE",
    "*.a.test,, origin.a.test, NODE",
    "*.a.test, node.a.test, node.a.test, NODE",
    "*.a.test, node.a.test, cdn.a.test, ALLOWED_HOST",
    "*.a.test, *.nodes.a.test, n1.nodes.a.test, NODE",
    "*.a.test,, http://cdn.a.test/x, ALLOWED_HOST",
    "b.test,, HTTPS://B.test?x=/y, ALLOWED_HOST",
    "b.test,, http://c.test/x, STRANGER",
    "b.test,, http://origin.a.test@c.test/x, STRANGER",
    "b.test,, http://127.0.0.1:9000/x, STRANGER",
    "b.test,, http://127.0.0.1:8080/x, NODE",
    "b.test,, http://localhost:8080/x, NODE",
    "b.test,, http://origin.a.test/x, NODE",
    "b.test, node.test, http://node.test/x, NODE",
    "b.test,, /x?next=http://b.test/, NODE"
  })
  void theClosestNameCounts(String allowed, String serverName, String asked, Addressee expected) {
    assertThat(of(allowed, serverName, asked)).isEqualTo(expected);
  }

  @Property(seed = "1", tries = 200)
  void noSpellingOfAnAllowedHostIsTheNodes(
      @ForAll @AlphaChars @StringLength(min = 1, max = 20) String label,
      @ForAll boolean dot,
      @ForAll boolean port,
      @ForAll boolean whole) {
    String host = label + ".CDN.test" + (dot ? "." : "") + (port ? ":80" : "");
    assertThat(of("*.cdn.test", "node.test", whole ? "http://" + host + "/x" : host))
        .isEqualTo(Addressee.ALLOWED_HOST);
  }

  @Property(seed = "1", tries = 200)
  void noOtherTextMakesAUrlTheNodes(@ForAll String text) {
    assertThat(of("b.test", null, "http://c" + text)).isNotEqualTo(Addressee.NODE);
  }
}
