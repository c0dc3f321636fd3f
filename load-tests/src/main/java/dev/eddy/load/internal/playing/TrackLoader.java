package dev.eddy.load.internal.playing;

import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.load.scenario.Library;
import dev.eddy.load.scenario.Player;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Carries out the steps of one track's {@link Player}. */
abstract class TrackLoader {
  /**
   * What a track is played from.
   *
   * @param bitrates what counts as played for each rendition; empty for a track that plays beside
   *     another
   */
  record Choice(String entryUrl, List<Track> ladder, List<Long> bitrates) {}

  final Player player;
  final PlayerHost host;
  final String entryUrl;
  final List<Track> ladder;
  private final List<Long> bitrates;
  private final Runnable onDone;
  private boolean stopped;

  TrackLoader(PlayerHost host, Player player, Choice choice, Runnable onDone) {
    this.host = host;
    this.player = player;
    this.entryUrl = choice.entryUrl;
    this.ladder = choice.ladder;
    this.bitrates = choice.bitrates;
    this.onDone = onDone;
  }

  /** The last argument gets the URL that answered, and what it lists. */
  static void read(
      PlayerHost host, String url, Consumer<String> failed, BiConsumer<String, Presentation> read) {
    host.load(
        url,
        null,
        loaded -> {
          try {
            if (Listings.sniff(loaded.body()) != Playlist.Sniff.YES) {
              throw new UnreadableException("the answer is not an HLS playlist or a DASH manifest");
            }
            read.accept(
                loaded.url(), Listings.read(loaded.body(), loaded.url(), Map.of()).presentation());
          } catch (UnreadableException e) {
            failed.accept(String.valueOf(e.getMessage()));
          }
        },
        failed);
  }

  void next() {
    host.after(0, this::step);
  }

  void stop() {
    stopped = true;
  }

  private void step() {
    if (stopped) {
      return;
    }
    Player.Step step = player.next();
    if (step instanceof Player.Reload reload) {
      reload(ladder.get(reload.rendition()));
    } else if (step instanceof Player.Fetch fetch) {
      fetch(fetch.sequence(), fetch.rendition());
    } else if (step instanceof Player.Wait wait) {
      host.after(wait.nanos(), this::step);
    } else {
      onDone.run();
    }
  }

  /** Ends in {@link #listed} or {@link #failed}. */
  abstract void reload(Track wanted);

  /** Ends in {@link #arrived} or {@link #failed}. */
  abstract void fetch(long sequence, int rendition);

  void listed(Library.Listing listing) {
    player.listed(listing);
    next();
  }

  void arrived(long bytes, Duration duration, int rendition) {
    if (!bitrates.isEmpty()) {
      long stated = bitrates.get(rendition);
      host.played(duration, stated > 0 ? stated : bytes * 8_000 / Math.max(1, duration.toMillis()));
    }
    player.arrived(bytes);
    next();
  }

  void failed(String cause) {
    host.failed(cause);
    player.failed();
    next();
  }
}
