package dev.eddy.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FreshnessTest {
  /** From {@code Name: value} pairs with {@code &} between them. */
  private static Headers headers(String text) {
    return text == null
        ? Headers.NONE
        : Headers.of(
            Arrays.stream(text.split(" & "))
                .flatMap(f -> Arrays.stream(f.split(": ", 2)))
                .toArray(String[]::new));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Cache-Control: max-age=10                                   | 10
          Cache-Control: MAX-AGE="10"                                 | 10
          Cache-Control: max-age=10, s-maxage=20                      | 20
          Cache-Control: max-age=10 & Cache-Control: max-age=99       | 10
          Cache-Control: max-age=10 & Age: 4                          | 6
          Cache-Control: max-age=10 & Age: soon                       | 10
          Cache-Control: max-age=10, no-cache                         | 0
          Cache-Control: no-cache="Set-Cookie, X", max-age=10         | 10
          Cache-Control: x="max-age=5, no-cache"                      | 77
          Cache-Control: max-age=-1                                   | 0
          Cache-Control: max-age=99999999999999999999                 | 2147483648
          Cache-Control: max-age=10 & Expires: 0                      | 10
          Expires: 0                                                  | 0
          Date: Sun, 06 Nov 1994 08:49:37 GMT & Expires: Sun, 06 Nov 1994 08:50:07 GMT | 30
          Pragma: no-cache                                            | 0
          Cache-Control: public                                       | 77
          """)
  void staysFreshForSoManySeconds(String fields, long seconds) {
    Freshness freshness = Freshness.of(headers(fields), 0, 77_000);
    assertThat(freshness.isFresh(seconds * 1000)).isFalse();
    assertThat(freshness.isFresh(Math.max(0, seconds * 1000 - 1))).isEqualTo(seconds > 0);
  }

  @ParameterizedTest
  @CsvSource({
    "public, true",
    "must-revalidate, false",
    "proxy-revalidate, false",
    "s-maxage=1, false",
    "no-cache, false"
  })
  void staleUseNeedsLeaveAndNoVeto(String directive, boolean allowed) {
    String control = "max-age=1, stale-if-error=5, stale-while-revalidate=3, " + directive;
    Freshness freshness = Freshness.of(Headers.of("Cache-Control", control), 0, 0);
    assertThat(freshness.usableWhileRevalidating(3999)).isEqualTo(allowed);
    assertThat(freshness.usableWhileRevalidating(4000)).isFalse();
    assertThat(freshness.usableIfError(5999)).isEqualTo(allowed);
    assertThat(freshness.usableIfError(6000)).isFalse();
  }

  @Test
  void aClockSetBackDoesNotKeepThingsFresh() {
    assertThat(Freshness.of(Headers.NONE, 1_000_000, 5000).isFresh(500_000)).isFalse();
  }

  @Property(seed = "6")
  void noStoreHoldsWhateverFollowsIt(
      @ForAll @Chars({'a', '=', '"', '\\', ',', '1', ';', '-'}) String rest,
      @ForAll @IntRange(max = 5000) int cap) {
    Headers headers = Headers.of("Cache-Control", "no-store, max-age=" + rest);
    assertThat(Sharing.allows(Headers.NONE, new Head(200, headers))).isFalse();
    assertThat(Freshness.of(headers, 0, 9999).keptAtMost(cap).isFresh(cap)).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
                           |                                             | true
                           | Cache-Control: private                      | false
                           | Cache-Control: private="X"                  | true
                           | Vary: *                                     | false
                           | Set-Cookie: a=1                             | false
                           | Set-Cookie: a=1 & Cache-Control: max-age=9  | true
          Cookie: a=1      |                                             | false
          Cookie: a=1      | Cache-Control: no-cache                     | false
          Cookie: a=1      | Cache-Control: max-age=9                    | true
          Authorization: x | Cache-Control: max-age=9                    | false
          Authorization: x | Cache-Control: public                       | true
          Authorization: x | Cache-Control: s-maxage=9                   | true
          """)
  void othersMayHaveIt(String request, String response, boolean shared) {
    assertThat(Sharing.allows(headers(request), new Head(200, headers(response))))
        .isEqualTo(shared);
  }

  @Test
  void aVariantTellsRequestsApartWithoutHoldingTheirValues() {
    Head head = new Head(200, Headers.of("Vary", "Cookie, Origin, Accept-Encoding"));
    Headers variant = Sharing.variant(Headers.of("Cookie", "secret", "Origin", "a"), head);

    assertThat(variant.toString()).doesNotContain("secret");
    assertThat(Sharing.matches(variant, Headers.of("cookie", "secret", "Origin", "b"))).isTrue();
    assertThat(Sharing.matches(variant, Headers.of("Cookie", "other"))).isFalse();
    assertThat(Sharing.matches(variant, Headers.NONE)).isFalse();
  }
}
