package dev.eddy.gateway.internal.places;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PowerTest {
  @ParameterizedTest
  @CsvSource({
    "Discharging, 20, System, true",
    "Discharging, 21, System, false",
    "Charging, 5, System, false",
    "Discharging, 5, Device, false"
  })
  void onLinuxOnlyTheMachinesOwnDrainingBatteryCounts(
      String status, String percent, String scope, boolean low, @TempDir Path supplies)
      throws IOException {
    Path battery = Files.createDirectory(supplies.resolve("BAT0"));
    for (var file :
        Map.of("type", "Battery", "status", status, "capacity", percent, "scope", scope)
            .entrySet()) {
      Files.writeString(battery.resolve(file.getKey()), file.getValue() + "\n");
    }

    assertThat(Power.isLowIn(supplies)).isEqualTo(low);
  }

  @Test
  void theAnswersOfOtherSystemsAreRead() {
    assertThat(Power.isLowByPmset(" -InternalBattery-0 (id=1)\t12%; discharging; 0:31 remaining"))
        .isTrue();
    assertThat(Power.isLowByPmset(" -InternalBattery-0 (id=1)\t12%; charging; 1:31 remaining"))
        .isFalse();
    assertThat(
            Stream.of("u 1\n", "u 2\n", "u 3\n", "u 4\n", "").map(Power::isMeteredByNetworkManager))
        .containsExactly(true, false, true, false, false);
  }
}
