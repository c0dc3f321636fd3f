package dev.eddy.speed;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The command: picks rows, and runs each in a lab of its own. */
public final class Speed {
  private static final Map<String, Benchmark> ROWS = new LinkedHashMap<>();

  static {
    ROWS.put("memory", HitBenchmark::memory);
    ROWS.put("playlist", HitBenchmark::playlist);
    ROWS.put("disk", HitBenchmark::disk);
    ROWS.put("tls", HitBenchmark::tls);
    ROWS.put("peers", PeerTransferBenchmark::run);
    ROWS.put("cold-memory", FirstMinuteBenchmark::segments);
    ROWS.put("cold-playlist", FirstMinuteBenchmark::playlists);
    ROWS.put("cold-peers", PeerTransferBenchmark::firstMinute);
    ROWS.put("idle", IdleBenchmark::run);
    ROWS.put("miss", MissBenchmark::run);
    ROWS.put("start", StartBenchmark::run);
    ROWS.put("rss", MemoryBenchmark::run);
    ROWS.put("growth", ScalingBenchmark::run);
    ROWS.put("tokens", TokenBenchmark::run);
    ROWS.put("titles", TitlesBenchmark::run);
  }

  private static final String USAGE =
      """
      Usage: load-tests/speed.sh [ROW]... [--rounds N] [--seconds N] [--warm N] [--viewers N]
        ROW        %s; all, if none is named
        --rounds   turns for each server (5)
        --seconds  the length of a turn (2)
        --warm     seconds of the same work for Eddy before the first turn (30)
        --viewers  the audience of tokens, which is one run of rounds times seconds (2000);
                   titles opens 50 for each
      It needs Linux, two idle cores, nginx, varnish, wrk and openssl; peers needs Node.
      EDDY_JAVA_OPTS reaches the nodes, for a flight recording.
      EDDY_CHECKOUT names another checkout, whose ./eddy is then measured in place of this one.
      """
          .formatted(String.join(" ", ROWS.keySet()));

  private Speed() {}

  public static void main(String[] args) {
    if (List.of(args).contains("--help")) {
      System.out.print(USAGE);
      return;
    }
    SpeedOptions options;
    try {
      options = SpeedOptions.parse(List.of(args), List.copyOf(ROWS.keySet()));
    } catch (IllegalArgumentException e) {
      System.err.print("speed: " + e.getMessage() + "\n" + USAGE);
      System.exit(2);
      return;
    }
    Path checkout = Path.of(System.getenv().getOrDefault("EDDY_CHECKOUT", "."));
    System.out.printf(
        "Medians of %d rounds, with the least and the greatest in brackets.%n", options.rounds());
    boolean failed = false;
    for (String name : options.rows()) {
      System.out.println("\n" + name);
      try (Workspace lab = new Workspace(checkout, options)) {
        requireNonNull(ROWS.get(name)).run(lab);
      } catch (Exception e) {
        System.err.println("speed: " + name + ": " + (e.getMessage() == null ? e : e.getMessage()));
        failed = true;
      }
    }
    System.exit(failed ? 1 : 0);
  }
}
