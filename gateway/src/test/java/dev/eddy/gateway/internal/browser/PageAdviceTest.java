package dev.eddy.gateway.internal.browser;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.internal.viewers.PageFigures;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PageAdviceTest {
  @ParameterizedTest
  @CsvSource({
    "false, 0, NO_ADDRESS=6, --stun-listen",
    "true, 0, NO_ADDRESS=6, UDP port is open",
    "true, 0, UNREACHABLE=6, WebRtcLocalIpsAllowedUrls",
    "true, 4, OPENED=6 RELAYED=900 FROM_PEERS=100, leave the TURN server out",
    "true, 0, OTHER_HOST=9, --allow-host cdn.test",
    "true, 0, UNLISTED=9, CORS",
    "true, 4, MISMATCHED=1, the CDN that they use",
    "true, 4, FULL=1, --max-pages",
    "true, 3, OPENED=3 NO_ADDRESS=9 FROM_PEERS=900 LISTED=90 UNLISTED=4,"
  })
  void eachReasonForSharingLittleHasItsCure(
      boolean hasIce, int sharing, String lately, String cure) {
    Map<PageFigures.Count, Long> counts =
        Arrays.stream(lately.split(" "))
            .map(pair -> pair.split("="))
            .collect(
                Collectors.toMap(
                    pair -> PageFigures.Count.valueOf(pair[0]), pair -> Long.valueOf(pair[1])));

    assertThat(
            new PageAdvice(hasIce, PageLimit.of(4, 1024).cure())
                .of(new PageFigures(4, sharing, counts), "cdn.test")
                .values())
        .hasSize(cure == null ? 0 : 1)
        .allMatch(given -> given.contains(cure));
  }

  @Test
  void pagesLeaveDescriptorsForViewers() {
    assertThat(PageLimit.of(50_000, 1_000_000).most()).isEqualTo(50_000);
    assertThat(PageLimit.of(50_000, 1024))
        .matches(limit -> limit.most() == 768 && limit.cure().contains("ulimit"));
  }
}
