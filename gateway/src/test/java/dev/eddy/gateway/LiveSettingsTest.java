package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class LiveSettingsTest {
  /** Each change sets the threshold to its own age, in seconds, 50 s after the node's start. */
  @Property(tries = 100, seed = "1")
  void theLatestChangeSinceTheStartStandsInWhateverOrderTheyCome(
      @ForAll List<@IntRange(min = 1, max = 100) Integer> ages) {
    AtomicLong now = new AtomicLong();
    LiveSettings settings =
        new LiveSettings(Settings.of("origin", "http://origin.test"), now::get, applied -> {});
    now.set(Duration.ofSeconds(50).toNanos());
    for (int age : ages) {
      settings.change(Map.of("latency-threshold", age + "s"), Duration.ofSeconds(age), "a test");
    }
    assertThat(settings.current().get(Flags.LATENCY_THRESHOLD))
        .isEqualTo(
            ages.stream()
                .filter(age -> age <= 50)
                .min(Integer::compare)
                .map(Duration::ofSeconds)
                .orElse(Duration.ofMillis(250)));
  }
}
