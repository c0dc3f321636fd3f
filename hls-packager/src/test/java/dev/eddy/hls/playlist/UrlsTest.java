package dev.eddy.hls.playlist;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UrlsTest {
  @ParameterizedTest
  @CsvSource({
    "s.ts, http://o/v/hd/s.ts",
    "?n=2, http://o/v/hd/i.m3u8?n=2",
    "'', http://o/v/hd/i.m3u8?t=1",
    "../../../../s.ts, http://o/s.ts",
    "./a/./b/.., http://o/v/hd/a/",
    "/a//b%2Fc.ts?x=../y, http://o/a//b%2Fc.ts?x=../y",
    "//Other:80, http://other/",
    "HTTPS://O:443/A, https://o/A",
    "skd://Key/../1, skd://Key/../1"
  })
  void resolves(String reference, String url) {
    assertThat(Urls.resolve("http://o/v/hd/i.m3u8?t=1", reference)).isEqualTo(url);
  }

  @Provide
  Arbitrary<String> paths() {
    return Arbitraries.of("a", "b", "ab", "", "c:d", "%2F", "x y")
        .list()
        .ofMinSize(1)
        .ofMaxSize(4)
        .flatMap(
            parts ->
                Arbitraries.of("", "?q=/a/b", "?x:y")
                    .map(query -> "/" + String.join("/", parts) + query));
  }

  @Property(seed = "4", tries = 3000)
  void aRelativeReferenceLeadsThereUnderAnyPrefix(
      @ForAll("paths") String from, @ForAll("paths") String to) {
    assertThat(Urls.resolve("http://n/some/prefix" + from, Urls.relative(from, to)))
        .isEqualTo("http://n/some/prefix" + to);
  }
}
