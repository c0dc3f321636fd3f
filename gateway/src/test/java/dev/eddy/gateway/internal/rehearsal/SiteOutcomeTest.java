package dev.eddy.gateway.internal.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Role;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SiteOutcomeTest {
  private static final long BITRATE = 4_000_000;
  private static final long MINUTES_BYTES = BITRATE / 8 * 60;

  /** Ten members play for a minute; so many stall, and each takes its share of the copies. */
  private static SiteOutcome site(
      int stalling, double played, double copies, long fetchBitrate, String reason) {
    Map<Colleague, Account> accounts = new LinkedHashMap<>();
    long bytes = (long) (played * MINUTES_BYTES);
    for (int i = 0; i < 10; i++) {
      Counts taken =
          new Counts(
              Map.of("fromOrigin", (long) (copies * bytes / 10), Figures.fetchesKey(reason), 3L));
      accounts.put(
          new Colleague(
              Identity.generate().peerId(), "laptop-" + i, "1", "", "lyon", Role.PEER, false, true),
          new Account(
              new Playing(
                  60_000, 500, i < stalling ? 2 : 0, i < stalling ? 3000 : 0, bytes, BITRATE),
              taken,
              1,
              8_000_000_000_000L / fetchBitrate,
              0,
              "",
              ""));
    }
    return new SiteOutcome("lyon", accounts, List.of(), false);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 1, 1, 50000000, owner, HOLDS, '', ''",
    "0, 1, 1, 5000000, owner, HOLDS, little room, Widen the uplink to 6 Mbit/s",
    "0, 1, 10, 90000000, private, HOLDS, took 10 copies, eddy doctor",
    "0, 1, 0.1, 50000000, owner, HOLDS, not tried, eddy purge",
    "10, 0.5, 1, 2000000, owner, FAILS, too thin: it carried 2 Mbit/s, max-bitrate 1300kbit",
    "10, 0.5, 10, 2000000, no-peers, FAILS, its members took 10, --allow-host",
    "3, 0.9, 1, 90000000, deadline, FAILS, between its members, --role seeder"
  })
  void theVerdictNamesTheCauseAndItsCure(
      int stalling,
      double played,
      double copies,
      long fetchBitrate,
      String reason,
      SiteOutcome.Verdict verdict,
      String cause,
      String cure) {
    SiteOutcome.Finding finding = site(stalling, played, copies, fetchBitrate, reason).finding();

    assertThat(finding.verdict()).isEqualTo(verdict);
    assertThat(finding.cause()).contains(cause).hasSizeLessThan(cause.isEmpty() ? 1 : 200);
    assertThat(finding.cure()).contains(cure);
  }

  @Property(seed = "1", tries = 100)
  void aSmallSiteInWhichAnyoneStalledDoesNotHoldAndHasACure(
      @ForAll @IntRange(min = 1, max = 10) int stalling,
      @ForAll @IntRange(min = 1, max = 100) int tenthsOfCopies,
      @ForAll @IntRange(min = 1000) int fetchBitrate) {
    SiteOutcome site = site(stalling, 0.8, tenthsOfCopies / 10.0, fetchBitrate, "owner");

    assertThat(site.finding().verdict()).isEqualTo(SiteOutcome.Verdict.FAILS);
    assertThat(site.finding().cure()).isNotEmpty();
    assertThat(site.troubles()).hasSize(stalling);
  }

  @Property(seed = "1", tries = 300)
  void aStartIsReadOrRefusedWithAnExample(
      @ForAll @Chars({'0', '2', '7', '-', 'T', ':', 'Z', '+'}) @StringLength(max = 8) String text) {
    ZonedDateTime now = ZonedDateTime.parse("2026-03-01T09:00+01:00");
    try {
      assertThat(RehearsalRequest.start(text, now))
          .isBetween(now.toInstant(), now.plusDays(1).toInstant());
    } catch (IllegalArgumentException refused) {
      assertThat(refused).hasMessageContaining("07:30");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "7:30, 2026-03-02T06:30:00Z",
    "09:30, 2026-03-01T08:30:00Z",
    "2026-03-05 07:30, 2026-03-05T06:30:00Z",
    "2026-03-05T07:30Z, 2026-03-05T07:30:00Z"
  })
  void aTimeWithNoOffsetIsTheOperators(String text, Instant start) {
    assertThat(RehearsalRequest.start(text, ZonedDateTime.parse("2026-03-01T09:00+01:00")))
        .isEqualTo(start);
  }
}
