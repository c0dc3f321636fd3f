package dev.eddy.gateway.delivery.internal.streams;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.UrlTemplate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the run that names a URL. Any thread may look; the node's loop writes. */
@SuppressWarnings(
    "ReferenceEquality") // One reload is told from another by identity, which is quick.
final class UrlIndex {
  /** So many templates that begin alike, such as a stream's renditions, are told apart. */
  private static final int MAX_ALIKE = 64;

  private final Map<String, List<Filed>> byKey = new ConcurrentHashMap<>();

  /** Takes the place of {@code old}, if there is one. */
  void add(Filed filed, @Nullable Filed old) {
    byKey.merge(
        filed.url().key(),
        List.of(filed),
        (others, one) ->
            Stream.concat(one.stream(), others.stream().filter(each -> each != old))
                .limit(MAX_ALIKE)
                .toList());
  }

  void remove(Filed filed) {
    byKey.computeIfPresent(
        filed.url().key(),
        (key, alike) -> {
          List<Filed> rest = alike.stream().filter(each -> each != filed).toList();
          return rest.isEmpty() ? null : rest;
        });
  }

  Filed.@Nullable Match find(String place, @Nullable ByteRange range) {
    Filed.Match best = null;
    for (String key : byKey.isEmpty() ? List.<String>of() : UrlTemplate.keysFor(place)) {
      for (Filed filed : byKey.getOrDefault(key, List.of())) {
        Filed.Match match = filed.match(place, range);
        best = match != null && match.beats(best, range) ? match : best;
      }
    }
    return best;
  }
}
