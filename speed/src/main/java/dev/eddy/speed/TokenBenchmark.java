package dev.eddy.speed;

import dev.eddy.speed.TokenAudience.FilmResult;
import dev.eddy.speed.TokenAudience.LiveResult;
import java.time.Duration;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/**
 * Viewers with a token each, directly and then through one node: first on a live stream, and then
 * all opening a long film beside a bystander. No process is held to a core, since a node sizes its
 * event loops by the cores that it may use.
 */
final class TokenBenchmark {
  /** Only the viewers' own code has to warm up for the direct run. */
  private static final int DIRECT_WARM_UP_SECONDS = 6;

  private final Workspace lab;
  private final TokenOrigin origin;
  private final ServerProcess node;
  private final SpeedOptions options;
  private final Duration measured;

  private TokenBenchmark(Workspace lab, TokenOrigin origin, ServerProcess node) {
    this.lab = lab;
    this.origin = origin;
    this.node = node;
    this.options = lab.options();
    this.measured = Duration.ofSeconds((long) options.rounds() * options.seconds());
  }

  static void run(Workspace lab) throws Exception {
    try (TokenOrigin origin = new TokenOrigin(lab)) {
      EddyNode node =
          EddyNode.start(lab, Workspace.Core.ANY, origin.server().url(), lab.folder("eddy"));
      TokenBenchmark benchmark = new TokenBenchmark(lab, origin, node.players());
      benchmark.live();
      benchmark.film();
    }
  }

  private void live() throws Exception {
    lab.print(
        format("%,d live viewers", options.viewers()),
        format(
            "segments of %d s and %d KiB; one run of %d s, after %d s of warm-up",
            TokenOrigin.SEGMENT_DURATION.toSeconds(),
            TokenOrigin.SEGMENT_BYTES / 1024,
            measured.toSeconds(),
            options.warm()));
    LiveResult direct = playLive(origin.server(), Math.min(options.warm(), DIRECT_WARM_UP_SECONDS));
    LiveResult eddy = playLive(node, options.warm());
    report("segment", eddy.viewers().segments(), direct.viewers().segments());
    report("playlist", eddy.viewers().playlists(), direct.viewers().playlists());
    reportOrigin("origin requests", eddy, direct, result -> result.origin().getCount());
    reportOrigin("origin bytes", eddy, direct, result -> result.origin().getSum());
    lab.print("  Eddy's CPU, of one core", share(eddy.cpu()));
    lab.print(
        "  that of each event loop",
        eddy.loopCpu().stream().map(this::share).collect(Collectors.joining(", ")));
  }

  private void film() throws Exception {
    lab.print(
        format("%,d viewers open a film", options.viewers()),
        format(
            "within %d s; it has %,d entries, and each viewer plays %d",
            TokenAudience.FILM_OPENING.toSeconds(),
            TokenOrigin.FILM_ENTRIES,
            TokenViewer.FILM_SEGMENTS_PLAYED));
    FilmResult direct = openFilm(origin.server());
    FilmResult eddy = openFilm(node);
    report("playlist", eddy.viewers().playlists(), direct.viewers().playlists());
    report("segment", eddy.viewers().segments(), direct.viewers().segments());
    report("bystander", eddy.bystander(), direct.bystander());
  }

  private LiveResult playLive(ServerProcess server, int warmSeconds) throws Exception {
    try (TokenAudience audience = new TokenAudience(origin, server, options.viewers())) {
      return audience.playLive(Duration.ofSeconds(warmSeconds), measured);
    }
  }

  private FilmResult openFilm(ServerProcess server) throws Exception {
    try (TokenAudience audience = new TokenAudience(origin, server, options.viewers())) {
      return audience.openFilm();
    }
  }

  private void report(String kind, RequestTally eddy, RequestTally direct) {
    compare(kind + " wait, median", eddy, direct, tally -> millis(tally, 50));
    compare(kind + " wait, p95", eddy, direct, tally -> millis(tally, 95));
    compare(kind + " wait, longest", eddy, direct, tally -> millis(tally, 100));
    compare(
        kind + " requests failed",
        eddy,
        direct,
        tally -> format("%,d of %,d", tally.failed(), tally.failed() + tally.succeeded()));
    eddy.failures().forEach((cause, n) -> lab.print(format("    %,d through Eddy", n), cause));
    direct.failures().forEach((cause, n) -> lab.print(format("    %,d directly", n), cause));
  }

  /** The ratio is for each segment delivered, so that a node gains nothing by falling behind. */
  private void reportOrigin(
      String label, LiveResult eddy, LiveResult direct, ToLongFunction<LiveResult> total) {
    compare(label, eddy, direct, result -> format("%,d", total.applyAsLong(result)));
    double ours = (double) total.applyAsLong(eddy) / eddy.viewers().segments().succeeded();
    double theirs = (double) total.applyAsLong(direct) / direct.viewers().segments().succeeded();
    lab.print("    for each segment delivered", format("%.3f x direct", ours / theirs));
  }

  private <T> void compare(String label, T eddy, T direct, Function<T, String> figure) {
    lab.print("  " + label, format("%-18s directly %s", figure.apply(eddy), figure.apply(direct)));
  }

  private String share(Duration cpu) {
    return format("%.0f%%", 100.0 * cpu.toNanos() / measured.toNanos());
  }

  private static String millis(RequestTally tally, int percent) {
    double wait = tally.waitMillis(percent);
    return Double.isNaN(wait) ? "none" : format("%,.1f ms", wait);
  }

  @SuppressWarnings("AnnotateFormatMethod") // Error Prone's annotations are not a dependency.
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
