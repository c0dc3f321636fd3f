package dev.eddy.cache;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code CDN-Cache-Control} beside a {@code Cache-Control} of seven seconds. */
class TargetedFieldTest {
  private static Headers with(String targeted) {
    return Headers.of("CDN-Cache-Control", targeted, "Cache-Control", "max-age=7");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          max-age=60                            | 60
          max-age=1, max-age=60                 | 60
          max-age=60;a="b,c", x=(1 "y");z, w=:AA==: | 60
          x="a;\\"b", max-age=60                | 60
          max-age=60, no-cache=?0               | 60
          max-age=60, no-cache="Set-Cookie"     | 60
          max-age=60, no-cache=?1               | 0
          max-age=-1                            | 0
          max-age="60"                          | 7
          max-age=60.0                          | 7
          max-age=soon                          | 7
          max-age                               | 7
          max-age=?0                            | 7
          max-age=1234567890123456              | 7
          max-age=60, s-maxage="60"             | 7
          max-age=60, stale-if-error=1.5        | 7
          max-age=60, public="yes"              | 7
          max-age=60,                           | 7
          Max-Age=60                            | 7
          """)
  void onlyAFieldOfTheRightTypesIsBelieved(String targeted, long seconds) {
    assertThat(Freshness.statedLifetime(with(targeted), 0)).isEqualTo(seconds * 1000);
  }

  @Test
  void aMistypedFieldStillForbids() {
    assertThat(CacheControl.of(with("private, max-age=\"60\"")).hasBare("private")).isTrue();
    assertThat(CacheControl.of(with("no-store, max-age=1.5")).has("no-store")).isTrue();
    assertThat(CacheControl.of(with("public, max-age=1.5")).has("public")).isFalse();
  }

  @Test
  void aLongFieldDoesNotOverflowTheStack() {
    assertThat(Freshness.statedLifetime(with("max-age=9, x=\"" + "a".repeat(30_000) + "\""), 0))
        .isEqualTo(9000);
  }

  @Property(seed = "1", tries = 300)
  void onlyAnIntegerIsALifetime(@ForAll @CharRange(from = '!', to = '~') String value) {
    if (!value.matches("-?\\d+([;,].*)?")) {
      assertThat(CacheControl.of(with("max-age=" + value)).millis("max-age")).isEqualTo(7000);
    }
  }
}
