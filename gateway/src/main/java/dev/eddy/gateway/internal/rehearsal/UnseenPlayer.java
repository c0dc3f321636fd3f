package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.internal.buffer.Playback;
import dev.eddy.hls.internal.dash.SegmentIndex;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Order;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Plays one rendition of an HLS or DASH stream, with its audio, into a buffer that drains in real
 * time. It never changes rendition, so a link that is too thin shows as stalls. Whatever fails is
 * tried again, until it is stopped.
 */
final class UnseenPlayer {
  /** As hls.js has them. */
  private static final long BUFFER = Duration.ofSeconds(30).toNanos();

  private static final int LIVE_SEGMENTS = 3;
  private static final int MAX_SEGMENTS = 100_000;
  private static final Duration RETRY = Duration.ofSeconds(1);

  private record Listed(String url, Presentation stream) {}

  private final Loop loop;
  private final UnseenClient client;
  private final Order.Rehearsal order;
  private final long startedAt;
  private final List<Loader> loaders = new ArrayList<>();
  private Playback playback = new Playback(0);
  private long playingAt = -1;
  private boolean stopped;
  private String problem = "";

  UnseenPlayer(Stage stage, Order.Rehearsal order, String path) {
    this.loop = stage.loop();
    this.client = new UnseenClient(stage);
    this.order = order;
    this.startedAt = loop.nanos();
    open(UnseenClient.NODE + path);
  }

  private void open(String url) {
    attempt(
        list(url),
        () -> open(url),
        listed -> {
          for (Track.Kind kind : List.of(Track.Kind.VIDEO, Track.Kind.AUDIO)) {
            choose(listed.stream, kind)
                .ifPresent(track -> loaders.add(new Loader(loaders.size(), listed, track)));
          }
          problem = loaders.isEmpty() ? "the stream has neither video nor audio" : "";
          playback = new Playback(loaders.size());
          loaders.forEach(Loader::next);
        });
  }

  /** The highest within the order's bitrate, or else the lowest. */
  private Optional<Track> choose(Presentation stream, Track.Kind kind) {
    long most = order.bitrate() == 0 ? Long.MAX_VALUE : order.bitrate();
    return stream.tracks().stream()
        .filter(track -> track.kind() == kind)
        .max(
            Comparator.comparingLong(
                track -> track.bitrate() <= most ? track.bitrate() : -track.bitrate()));
  }

  private CompletableFuture<Listed> list(String url) {
    return client
        .get(url, null, true)
        .thenApply(
            got -> {
              byte[] text = got.bytes().toByteArray();
              try {
                if (Listings.sniff(text) != Playlist.Sniff.YES) {
                  throw new IOException("that URL is not an HLS playlist or a DASH manifest");
                }
                return new Listed(
                    got.url(), Listings.read(text, got.url(), Map.of()).presentation());
              } catch (IOException | UnreadableException e) {
                throw new CompletionException(e);
              }
            });
  }

  private <T> void attempt(CompletableFuture<T> work, Runnable again, Consumer<T> then) {
    work.whenComplete(
        (result, failure) -> {
          if (failure == null) {
            then.accept(result);
          } else {
            problem =
                String.valueOf(
                    Objects.requireNonNullElse(
                            failure instanceof CompletionException ? failure.getCause() : null,
                            failure)
                        .getMessage());
            later(RETRY, again);
          }
        });
  }

  private void later(Duration delay, Runnable task) {
    loop.schedule(
        delay,
        () -> {
          if (!stopped) {
            task.run();
          }
        });
  }

  /** Loads one track, a segment at a time. */
  private final class Loader {
    private final int index;
    private final long listedBitrate;
    private Listed listed;
    private Track track;
    private @Nullable Long position;
    private boolean ended;
    private long bytes;
    private long millis;

    Loader(int index, Listed listed, Track track) {
      this.index = index;
      this.listed = listed;
      this.track = track;
      this.listedBitrate = track.bitrate();
    }

    void next() {
      Extent extent = listed.stream.extent();
      long edge = loop.millis() - Objects.requireNonNullElse(extent.startedAt(), 0L);
      if (position == null) {
        position = start(extent, edge);
      }
      Piece piece = position == null ? null : track.from(Piece.Kind.SEGMENT, position);
      playback.advance(loop.nanos(), index, true);
      if (track.listing() != null) {
        reload(track.listing());
      } else if (position == null && track.last(Piece.Kind.INDEX) != null) {
        readIndex();
      } else if (piece == null && extent.isLive()) {
        later(extent.target().dividedBy(2), () -> reload(listed.url));
      } else if (piece == null) {
        ended = true;
        playback.advance(loop.nanos(), index, false);
      } else if (piece.availableAt() > edge || playback.buffered(index) > BUFFER) {
        later(
            Duration.ofMillis(
                Math.min(
                    RETRY.toMillis(),
                    piece.availableAt() > edge ? piece.availableAt() - edge : Long.MAX_VALUE)),
            this::next);
      } else {
        load(piece);
      }
    }

    /**
     * A title is played from a place that the ID gives, so that a second rehearsal does not find it
     * cached.
     */
    private @Nullable Long start(Extent extent, long edge) {
      List<Piece> there =
          track.available(extent, edge, extent.isLive() ? LIVE_SEGMENTS : MAX_SEGMENTS);
      if (there.isEmpty()) {
        return null;
      }
      long first = there.get(0).start();
      long spare =
          extent.isLive()
              ? 0
              : there.get(there.size() - 1).end() - first - order.duration().toMillis();
      return first
          + (long) (new SplittableRandom(order.id().hashCode()).nextDouble() * Math.max(0, spare));
    }

    private void reload(String url) {
      attempt(
          list(url),
          () -> reload(url),
          fresh -> {
            Presentation stream =
                fresh.stream.later(
                    track.listing() != null ? 0 : fresh.stream.offsetFrom(listed.stream));
            Track same =
                stream.tracks().stream()
                    .filter(other -> other.listing() == null)
                    .filter(other -> stream.numbered() || other.kind() == track.kind())
                    .max(Comparator.comparing(other -> other.id().equals(track.id())))
                    .orElse(track.with(List.of()));
            listed = new Listed(fresh.url, stream);
            track =
                new Track(
                    same.id(), track.kind(), same.bitrate(), same.height(), null, same.runs());
            next();
          });
    }

    private void readIndex() {
      PieceRun index =
          track.runs().stream()
              .filter(run -> run.kind() == Piece.Kind.INDEX)
              .findFirst()
              .orElseThrow();
      Piece at = index.piece(0);
      attempt(
          client
              .get(at.url(), at.range(), true)
              .thenApply(
                  got -> {
                    try {
                      return SegmentIndex.read(index, got.bytes().toByteArray());
                    } catch (UnreadableException e) {
                      throw new CompletionException(e);
                    }
                  }),
          this::next,
          segments -> {
            track = track.with(List.of(segments));
            next();
          });
    }

    private void load(Piece piece) {
      // A live segment that fails may have left the playlist.
      Runnable again = listed.stream.extent().isLive() ? () -> reload(listed.url) : this::next;
      attempt(
          client.get(piece.url(), piece.range(), false),
          again,
          got -> {
            playback.advance(loop.nanos(), index, true);
            playback.add(index, piece.duration() * 1_000_000);
            position = Math.max(piece.end(), piece.start() + 1);
            bytes += got.length();
            millis += piece.duration();
            if (playingAt < 0 && loaders.stream().allMatch(loader -> loader.bytes > 0)) {
              playingAt = loop.nanos();
            }
            next();
          });
    }
  }

  /** The last thing that failed; empty if nothing has. */
  String problem() {
    return problem;
  }

  /** What it has come to so far. */
  Playing figures() {
    long now = loop.nanos();
    loaders.forEach(loader -> playback.advance(now, loader.index, !loader.ended));
    return new Playing(
        (now - startedAt) / 1_000_000,
        ((playingAt < 0 ? now : playingAt) - startedAt) / 1_000_000,
        playback.stalls(),
        playback.stalledNanos() / 1_000_000,
        loaders.stream().mapToLong(loader -> loader.bytes).sum(),
        loaders.stream()
            .mapToLong(
                loader ->
                    loader.millis > 0 ? 8000 * loader.bytes / loader.millis : loader.listedBitrate)
            .sum());
  }

  void stop() {
    stopped = true;
    client.close();
  }
}
