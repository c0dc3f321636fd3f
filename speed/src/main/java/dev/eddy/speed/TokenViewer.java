package dev.eddy.speed;

import dev.eddy.speed.ViewerConnection.Answered;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * A player of one of a {@link TokenOrigin}'s streams, which asks for one thing at a time and never
 * tries again. It lives on its event loop, and times are those of {@link System#nanoTime}.
 */
final class TokenViewer {
  static final int FILM_SEGMENTS_PLAYED = 3;

  private static final long PERIOD = TokenOrigin.SEGMENT_DURATION.toNanos();
  private static final int FILM_BYTES = TokenOrigin.film(TokenOrigin.token(0)).length();

  /** Where requests are counted, if they begin at or after {@code from}. */
  record Tallies(RequestTally playlists, RequestTally segments, long from) {}

  private final EventLoop loop;
  private final ViewerConnection connection;
  private final String folder;
  private final String token;
  private final Tallies tallies;
  private final CompletableFuture<Boolean> done = new CompletableFuture<>();
  private String newestAsked = "";
  private long lastStart = Long.MAX_VALUE;

  /** The token is empty for a public stream. */
  TokenViewer(
      EventLoop loop, int port, Duration patience, String folder, String token, Tallies tallies) {
    this.loop = loop;
    this.connection = new ViewerConnection(loop, port, patience);
    this.folder = folder;
    this.token = token;
    this.tallies = tallies;
  }

  /** Reloads once in each segment's duration, and takes what is new. Any thread may call it. */
  CompletableFuture<?> playLive(long start) {
    at(start, () -> reload(start));
    return done;
  }

  /** Loads the playlist and then the first segments. Any thread may call it. */
  CompletableFuture<?> openFilm(long start) {
    at(start, () -> loadPlaylist(answer -> answer.length() == FILM_BYTES, this::playStart));
    return done;
  }

  /** Starts no request after this time. Any thread may call it. */
  void stopAt(long time) {
    loop.execute(() -> lastStart = time);
  }

  private void playStart(List<String> listed) {
    loadSegments(listed.stream().limit(FILM_SEGMENTS_PLAYED).iterator(), () -> done.complete(true));
  }

  private void reload(long due) {
    if (hasStopped()) {
      done.complete(true);
      return;
    }
    loadPlaylist(
        answer -> answer.length() == answer.start().length(),
        listed -> loadSegments(unseen(listed).iterator(), () -> awaitReload(due)));
  }

  /** A viewer that is late skips the reloads that it missed, so all stay spread out in time. */
  private void awaitReload(long lastDue) {
    long due = lastDue + ((System.nanoTime() - lastDue) / PERIOD + 1) * PERIOD;
    at(due, () -> reload(due));
  }

  /** A viewer who joins takes only the newest segment. */
  private List<String> unseen(List<String> listed) {
    return newestAsked.isEmpty()
        ? listed.subList(Math.max(0, listed.size() - 1), listed.size())
        : listed.stream().filter(uri -> uri.compareTo(newestAsked) > 0).toList();
  }

  /** Passes on the first URIs that the playlist lists, or none if it failed. */
  private void loadPlaylist(Predicate<Answered> isWhole, Consumer<List<String>> next) {
    RequestTally tally = counted(tallies.playlists());
    connection.get(
        folder + TokenOrigin.PLAYLIST + token,
        outcome -> {
          List<String> listed = outcome instanceof Answered answer ? uris(answer) : List.of();
          boolean good = tally.add(outcome, isWhole.and(answer -> areOwn(listed)));
          next.accept(good ? listed : List.of());
        });
  }

  private boolean areOwn(List<String> uris) {
    return !uris.isEmpty() && uris.stream().allMatch(uri -> uri.endsWith(".ts" + token));
  }

  private static List<String> uris(Answered playlist) {
    String wholeLines = playlist.start().substring(0, playlist.start().lastIndexOf('\n') + 1);
    return wholeLines.lines().filter(line -> !line.startsWith("#")).toList();
  }

  private void loadSegments(Iterator<String> uris, Runnable next) {
    if (!uris.hasNext() || hasStopped()) {
      next.run();
      return;
    }
    newestAsked = uris.next();
    String path = folder + newestAsked.substring(0, newestAsked.length() - token.length());
    RequestTally tally = counted(tallies.segments());
    connection.get(
        path + token,
        outcome -> {
          tally.add(
              outcome,
              answer ->
                  answer.length() == TokenOrigin.SEGMENT_BYTES && answer.start().startsWith(path));
          loadSegments(uris, next);
        });
  }

  /** During the warm-up, it gives a tally that nobody reads. */
  private RequestTally counted(RequestTally tally) {
    return System.nanoTime() >= tallies.from() ? tally : new RequestTally();
  }

  private boolean hasStopped() {
    return System.nanoTime() >= lastStart;
  }

  private void at(long time, Runnable step) {
    loop.schedule(step, time - System.nanoTime(), TimeUnit.NANOSECONDS);
  }
}
