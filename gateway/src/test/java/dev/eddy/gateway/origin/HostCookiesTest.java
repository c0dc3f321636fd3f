package dev.eddy.gateway.origin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Headers;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which host gets which cookie, from a viewer that sends the node every cookie that it holds. */
class HostCookiesTest {
  private static final String ORIGIN = "https://o.a.test";
  private static final String OTHER = "https://b.a.test";

  private final HostCookies cookies =
      new Routes(ORIGIN, "https://backup.test", List.of("*.a.test", "c.test")).cookies();
  private final Map<String, String> jar = new LinkedHashMap<>();

  private List<String> set(String from, String cookie) {
    List<String> fields =
        cookies.toViewer(from, from, null, Headers.of("Set-Cookie", cookie)).fields().stream()
            .map(Headers.Field::value)
            .toList();
    for (String field : fields) {
      SetCookie held = SetCookie.parse(field);
      jar.put(held.name(), held.name().isEmpty() ? held.value() : held.pair());
      if (field.contains("Max-Age=0")) {
        jar.remove(held.name());
      }
    }
    return fields;
  }

  private String sentTo(String url) {
    Headers viewer = Headers.of("Cookie", String.join("; ", jar.values()));
    return Objects.requireNonNullElse(
        cookies.toHost(url, cookies.select(url, viewer)).get("Cookie"), "");
  }

  @ParameterizedTest
  @CsvSource({
    "https://o.a.test/x, k=v; Path=/, https://o.a.test/y, true",
    "https://o.a.test/x, k=v; Path=/, https://backup.test/y, true",
    "https://o.a.test/x, k=v; Path=/, https://b.a.test/y, false",
    "https://o.a.test/x, k=v; Path=/, http://o.a.test/y, false",
    "https://o.a.test/x, k=v; Domain=.A.test, https://o.a.test/y, true",
    "https://o.a.test/x, k=v; Domain=.A.test, https://b.a.test/y, true",
    "https://o.a.test/x, k=v; Domain=a.test; Path=/v, https://b.a.test/y, false",
    "https://o.a.test/x, k=v; Domain=a.test, https://c.test/y, false",
    "https://b.a.test/x, k=v; Path=/, https://o.a.test/y, false",
    "https://b.a.test/x, k=v; Path=/, https://d.b.a.test/y, false",
    "https://b.a.test/x, k=v; Domain=a.test, https://o.a.test/y, true",
    "https://b.a.test/x, k=v; Domain = a.test, https://d.a.test/y, true",
    "https://c.test/x, k=v; Domain=a.test, https://o.a.test/y, false",
    "https://c.test/x, k=v; Domain=test, https://b.a.test/y, false",
    "https://c.test/v/x?a=/b/c, k=v, https://c.test/v/y, true",
    "https://c.test/v/x, k=v, https://c.test/vv/y, false",
    "https://c.test/x, k=v, http://c.test/y, true",
    "https://c.test/x, k=v; Secure, http://c.test/y, false",
    "https://c.test/x, __Host-k=v; Secure; Path=/, https://c.test/y, true",
    "https://c.test/x, __Host-k=v; Secure; Path=/y, https://c.test/y, false",
    "https://b.a.test/x, __Host-k=v; Secure; Path=/; Domain=a.test, https://o.a.test/y, false"
  })
  void aCookieGoesWhereABrowserWouldSendIt(String from, String cookie, String to, boolean sent) {
    set(from, cookie);
    assertThat(sentTo(to)).isEqualTo(sent ? SetCookie.parse(cookie).pair() : "");
  }

  @Test
  void aHostDeletesOnlyItsOwnAndLongerPathsGoFirst() {
    set(ORIGIN + "/", "k=origin; Path=/");
    set(OTHER + "/", "k=short; Path=/; Secure");
    set(OTHER + "/", "k=long; Path=/v");
    assertThat(sentTo(OTHER + "/v/x")).isEqualTo("k=long; k=short");

    set(OTHER + "/", "k=; Path=/; Max-Age=0");
    assertThat(sentTo(OTHER + "/v/x")).isEqualTo("k=long");
    assertThat(sentTo(ORIGIN + "/v/x")).isEqualTo("k=origin");
  }

  @Test
  void aPrefixStaysInFrontForTheBrowserToEnforce() {
    assertThat(set(OTHER + "/", "__Secure-k=v; Secure; HttpOnly").get(0))
        .startsWith("__Secure-")
        .endsWith("; Secure; HttpOnly; Path=/");
  }

  @Test
  void theOriginCannotWriteAnotherHostsCookie() {
    String forged = new WrappedCookie(new CookieScope("c.test", "/"), "k", "v", false).wrapped();
    set(ORIGIN + "/", "=" + forged);
    set(ORIGIN + "/", forged);

    assertThat(sentTo("https://c.test/")).isEmpty();
    assertThat(sentTo(ORIGIN + "/")).contains(forged);
  }

  @Test
  void aDomainIsJudgedByTheNameThatTheOperatorGivesTheOrigin() {
    HostCookies inner = new Routes("http://127.0.0.1", null, List.of("b.a.test")).cookies();
    String from = "http://127.0.0.1/x";
    Headers set = Headers.of("Set-Cookie", "k=v; Domain=a.test");

    assertThat(inner.toViewer(from, from, null, set).fields()).hasSize(1);
    assertThat(inner.toViewer(from, from, "o.a.test", set).fields()).hasSize(2);
  }

  @Property(seed = "1", tries = 300)
  void noTextTakesACookieOutOfItsDomain(@ForAll @CharRange(from = ' ', to = '~') String text) {
    jar.clear();
    assertThat(set("https://c.test/x", "k" + text)).isNotEmpty();
    set("https://c.test/x", "j=v; Domain=" + text);
    assertThat(sentTo(ORIGIN + "/") + sentTo(OTHER + "/")).isEmpty();
  }
}
