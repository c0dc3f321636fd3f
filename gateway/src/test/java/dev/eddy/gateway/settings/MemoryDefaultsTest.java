package dev.eddy.gateway.settings;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MemoryDefaultsTest {
  @ParameterizedTest
  @CsvSource({
    "128MiB, 32MiB, 64MiB",
    "512MiB, 128MiB, 128MiB",
    "1GiB, 256MiB, 256MiB",
    "4GiB, 256MiB, 1GiB",
    "64GiB, 256MiB, 1GiB"
  })
  void theyFollowWhatTheProcessMayUse(String limit, String cache, String transit) {
    assertThat(MemoryDefaults.cache(Units.bytes(limit))).isEqualTo(cache);
    assertThat(MemoryDefaults.transit(Units.bytes(limit))).isEqualTo(transit);
  }
}
