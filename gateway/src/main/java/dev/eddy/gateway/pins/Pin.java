package dev.eddy.gateway.pins;

import dev.eddy.hls.playlist.Ladder;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * An operator's wish to hold a title.
 *
 * @param url at the origin
 * @param renditions heights such as {@code 720p}, {@code highest} or {@code lowest}; none for all
 * @param priority higher goes first
 */
public record Pin(String url, List<String> renditions, int priority) {
  private static final int MAX_RENDITIONS = 32;

  public Pin {
    renditions =
        renditions.stream().map(name -> name.strip().toLowerCase(Locale.ROOT)).distinct().toList();
    if (renditions.size() > MAX_RENDITIONS
        || !renditions.stream().allMatch(name -> name.matches("[1-9]\\d{1,4}p?|highest|lowest"))) {
      throw new IllegalArgumentException(
          "give each rendition as a height such as 720p, or as highest or lowest");
    }
  }

  /** Which of a ladder's streams are meant. A name that matches none is an error. */
  Predicate<Ladder.Rung> choice(List<Ladder.Rung> ladder) {
    List<Ladder.Rung> rungs =
        ladder.stream()
            .filter(rung -> !rung.iFrames())
            .sorted(Comparator.comparingLong(Ladder.Rung::bandwidth))
            .toList();
    Set<Ladder.Rung> chosen = new HashSet<>();
    for (String name : renditions) {
      List<Ladder.Rung> named =
          switch (name) {
            case "lowest" -> rungs.subList(0, Math.min(1, rungs.size()));
            case "highest" -> rungs.subList(Math.max(0, rungs.size() - 1), rungs.size());
            default ->
                rungs.stream()
                    .filter(rung -> rung.height() == Long.parseLong(name.replace("p", "")))
                    .toList();
          };
      if (named.isEmpty()) {
        String heights =
            rungs.stream()
                .filter(rung -> rung.height() > 0)
                .map(rung -> rung.height() + "p, ")
                .distinct()
                .collect(Collectors.joining());
        throw new IllegalArgumentException(
            "the title has no rendition " + name + "; choose from " + heights + "highest, lowest");
      }
      chosen.addAll(named);
    }
    return renditions.isEmpty() ? rung -> true : chosen::contains;
  }
}
