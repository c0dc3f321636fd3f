package dev.eddy.load.scenario;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * One-way delays between places.
 *
 * @param between for each pair of different places, in both orders
 * @param betweenSites added between nodes of different sites
 */
public record Geography(
    Duration within, Map<List<String>, Duration> between, Duration betweenSites) {
  public Duration delay(String from, String to) {
    return from.equals(to) ? within : Objects.requireNonNull(between.get(List.of(from, to)));
  }
}
