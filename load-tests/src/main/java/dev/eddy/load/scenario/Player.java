package dev.eddy.load.scenario;

import dev.eddy.gateway.internal.buffer.Playback;
import dev.eddy.load.scenario.Library.Listing;
import dev.eddy.load.scenario.Scenario.Kind;
import dev.eddy.load.scenario.Work.Seek;
import dev.eddy.load.scenario.Work.Visit;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a player decides for one track, with no I/O. From the visit's start, ask for the {@link
 * #next} step, carry it out, report how it went, and ask again. It has one request open at a time,
 * and lives on one thread. In a low-latency format, its segments are the parts.
 */
public final class Player {
  /** RFC 8216, section 6.3.3: a live player starts no nearer to the end than this. */
  private static final int SEGMENTS_BEHIND = 3;

  /** A rendition is chosen if it needs at most this share of the measured rate. */
  private static final double HEADROOM = 0.7;

  private static final long RETRY_NANOS = 500_000_000;

  /** What to do next. */
  public sealed interface Step {}

  /** Load this rendition's playlist, then call {@link #listed} or {@link #failed}. */
  public record Reload(int rendition) implements Step {}

  /** Load this segment, then call {@link #arrived} or {@link #failed}. */
  public record Fetch(int rendition, long sequence) implements Step {}

  /** Ask again after this long, which is more than zero. */
  public record Wait(long nanos) implements Step {}

  /** The viewer has left, or has it all. */
  public record Done() implements Step {}

  /**
   * How a visit went.
   *
   * @param startUp from its start to the first whole segment; null if none came
   * @param bitrate the mean of its segments' renditions, in bits a second
   * @param finish from its start to the last segment of a download; null if it did not get there
   */
  public record Summary(
      @Nullable Duration startUp,
      int stalls,
      Duration stalled,
      long segments,
      long bitrate,
      int switches,
      int failures,
      @Nullable Duration finish) {}

  private final Visit visit;
  private final List<Long> bitrates;
  private final Scenario.Content content;
  private final boolean download;
  private final long mostBuffered;
  private final LongSupplier clock;
  private final Queue<Seek> seeks;
  private final Playback playback;
  private final int track;
  private @Nullable Listing listing;
  private int rendition;
  private int listedRendition = -1;
  private long sequence;
  private long askedAt;
  private long reloadAt;
  private long retryAt;
  private double secondsPerBit;
  private @Nullable Duration startUp;
  private @Nullable Duration finish;
  private long segments;
  private long bitrateSum;
  private int switches;
  private int failures;
  private double behindLiveSum;

  /** The clock gives nanoseconds since the start of the run. */
  public Player(Scenario scenario, Visit visit, LongSupplier clock) {
    this(scenario, visit, scenario.content().renditions(), clock);
  }

  /** For a stream with these renditions, rising, in place of the scenario's. */
  public Player(Scenario scenario, Visit visit, List<Long> bitrates, LongSupplier clock) {
    this(scenario, visit, bitrates, clock, new Playback(1), 0);
  }

  /** For one of the tracks of a playback. For Eddy's own use; not public API. */
  public Player(
      Scenario scenario,
      Visit visit,
      List<Long> bitrates,
      LongSupplier clock,
      Playback playback,
      int track) {
    this.playback = playback;
    this.track = track;
    this.visit = visit;
    this.bitrates = bitrates;
    this.content = scenario.content();
    this.download = scenario.content().kind() == Kind.FILE;
    this.mostBuffered = scenario.viewers().buffer().toNanos();
    this.clock = clock;
    this.seeks = new ArrayDeque<>(visit.seeks());
  }

  public Step next() {
    long now = advance();
    if (now >= visit.leave().toNanos() || finish != null) {
      return new Done();
    }
    seek(now);
    askedAt = now;
    if (now < retryAt) {
      return waitUntil(retryAt, now);
    }
    if (listing == null || listedRendition != rendition) {
      return new Reload(rendition);
    }
    if (!moreToCome()) {
      return playback.buffered(track) == 0
          ? new Done()
          : waitUntil(now + playback.buffered(track), now);
    }
    // A reload for the next part is held until that exists.
    if (!listing.ended()
        && (content.format().isLowLatency() ? sequence > listing.last() : now >= reloadAt)) {
      return new Reload(rendition);
    }
    if (sequence > listing.last()) {
      return waitUntil(reloadAt, now);
    }
    long excess =
        playback.buffered(track) - Math.max(0, mostBuffered - listing.segment().toNanos());
    return excess > 0 ? waitUntil(now + excess, now) : new Fetch(rendition, sequence);
  }

  public void listed(Listing next) {
    long now = advance();
    if (listing == null || sequence < next.first()) {
      long behind = next.ended() ? next.first() : next.last() + 1 - SEGMENTS_BEHIND;
      sequence = Math.max(next.first(), behind);
    }
    // RFC 8216, section 6.3.4; a slow answer still leaves room for a segment before the next.
    boolean changed = listing == null || next.last() > listing.last();
    reloadAt = Math.max(now + 1_000_000, askedAt + next.segment().toNanos() / (changed ? 1 : 2));
    listing = next;
    listedRendition = rendition;
  }

  public void arrived(long bytes) {
    long now = advance();
    Duration sinceStart = Duration.ofNanos(now).minus(visit.start());
    startUp = startUp == null ? sinceStart : startUp;
    segments++;
    sequence++;
    bitrateSum += bitrates.get(rendition);
    if (download) {
      finish = moreToCome() ? null : sinceStart;
    } else if (listing != null) {
      behindLiveSum +=
          now
              + playback.buffered(track)
              - Library.recordedAt(0, content.segment())
              - (sequence - 1) * listing.segment().toNanos();
      playback.add(track, listing.segment().toNanos());
      adapt((now - askedAt) / 1e9 / Math.max(1, bytes * 8));
    }
  }

  public void failed() {
    failures++;
    retryAt = advance() + RETRY_NANOS;
  }

  /** Up to now, or to when the viewer left. */
  public Summary summary() {
    advance();
    return new Summary(
        startUp,
        playback.stalls(),
        Duration.ofNanos(playback.stalledNanos()),
        segments,
        segments == 0 ? 0 : bitrateSum / segments,
        switches,
        failures,
        finish);
  }

  /**
   * The mean time from a segment's being recorded to its being played, for a {@link Library}'s live
   * stream; else null.
   */
  public @Nullable Duration behindLive() {
    return listing == null || listing.ended() || segments == 0
        ? null
        : Duration.ofNanos((long) (behindLiveSum / segments));
  }

  private long advance() {
    long now = clock.getAsLong();
    playback.advance(Math.min(now, visit.leave().toNanos()), track, moreToCome());
    return now;
  }

  private boolean moreToCome() {
    return listing == null || !listing.ended() || sequence <= listing.last();
  }

  private void seek(long now) {
    while (!seeks.isEmpty() && seeks.element().at().toNanos() <= now) {
      double to = seeks.remove().to();
      if (listing != null && listing.ended()) {
        sequence = listing.first() + (long) (to * (listing.last() + 1 - listing.first()));
        playback.flush(track);
      }
    }
  }

  /** Averages time per bit, not rate, so that one slow segment outweighs many quick ones. */
  private void adapt(double sample) {
    secondsPerBit = segments == 1 ? sample : (secondsPerBit + sample) / 2;
    int best = bitrates.size() - 1;
    while (best > 0 && bitrates.get(best) * secondsPerBit > HEADROOM) {
      best--;
    }
    switches += best == rendition ? 0 : 1;
    rendition = best;
  }

  private Wait waitUntil(long time, long now) {
    long seekAt = seeks.isEmpty() ? Long.MAX_VALUE : seeks.element().at().toNanos();
    return new Wait(Math.min(Math.min(time, seekAt), visit.leave().toNanos()) - now);
  }
}
