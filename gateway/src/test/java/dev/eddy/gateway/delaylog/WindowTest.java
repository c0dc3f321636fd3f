package dev.eddy.gateway.delaylog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.gateway.settings.SettingsException;
import java.time.Instant;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class WindowTest {
  private static final Instant NOON = Instant.parse("2030-01-02T12:00:00Z");

  @Test
  void aTimeMayBeSpeltInManyWays() {
    long midnight = DelayRow.micros(Instant.parse("2030-01-02T00:00:00Z"));
    for (String text :
        List.of(
            "12h",
            "0.5 d",
            "2030-01-02",
            "2030-01-02 00:00",
            "2030-01-02t00:00:00z",
            "2030-01-01T19:00-05:00")) {
      assertThat(Window.parse(text, null, NOON))
          .as(text)
          .isEqualTo(new Window(midnight, Long.MAX_VALUE));
    }
  }

  @Test
  void whatIsNoTimeNamesItsFlag() {
    for (String text : List.of("", "12", "-2h", "yesterday", "2030-02-30", "12:00")) {
      assertThatThrownBy(() -> Window.parse(null, text, NOON))
          .isInstanceOf(SettingsException.class)
          .hasMessageStartingWith("--until is no time");
    }
  }

  @Property(seed = "1", tries = 100)
  void aWindowRunsForwardOrIsRefused(
      @ForAll @IntRange(min = 1, max = 99) int since,
      @ForAll @IntRange(min = 1, max = 99) int until) {
    if (since > until) {
      Window window = Window.parse(since + "s", until + "s", NOON);
      assertThat(window.until() - window.since()).isEqualTo((since - until) * 1_000_000L);
    } else {
      assertThatThrownBy(() -> Window.parse(since + "s", until + "s", NOON))
          .hasMessageContaining("not before");
    }
  }
}
