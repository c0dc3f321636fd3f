package dev.eddy.gateway.delivery;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.internal.fetch.OriginMeter;
import dev.eddy.gateway.delivery.internal.fetch.Provenance;
import dev.eddy.gateway.delivery.internal.fetch.Unseen;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.OriginReason;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.ObjDoubleConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A node's counts of bodies' bytes and of fetches since its start. Each delivered byte has one
 * source: the way by which it reached the node, or the cache if a viewer has had it before.
 * Thread-safe.
 */
public final class Traffic {
  /** Of objects that were fetched longer ago than so many, every byte counts as the cache's. */
  private static final int MAX_UNSEEN = 16_384;

  /** What was taken from the origin, for one purpose. For Eddy's own use; not public API. */
  public static final class Intake {
    private final LongAdder bytes = new LongAdder();
    private final Map<OriginReason, LongAdder> fetches = new EnumMap<>(OriginReason.class);
    private final LongAdder timed = new LongAdder();
    private final DoubleAdder secondsPerByte = new DoubleAdder();

    public Intake() {
      for (OriginReason reason : OriginReason.values()) {
        fetches.put(reason, new LongAdder());
      }
    }

    public long bytes() {
      return bytes.sum();
    }

    public long fetches(OriginReason reason) {
      return Objects.requireNonNull(fetches.get(reason)).sum();
    }

    /** How many bodies were long enough to show a rate. */
    public long timed() {
      return timed.sum();
    }

    /** The sum over those. */
    public double secondsPerByte() {
      return secondsPerByte.sum();
    }
  }

  final LongAdder unusedAhead = new LongAdder();
  private final LongAdder byCache = new LongAdder();
  private final LongAdder bySwarm = new LongAdder();
  private final LongAdder byOrigin = new LongAdder();
  private final Intake forViewers = new Intake();
  private final Map<ObjectKey, Unseen> unseen =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MAX_UNSEEN)
          .<ObjectKey, Unseen>build()
          .asMap();
  private volatile Intake intake = forViewers;

  /** Bytes that went to a viewer, for a caller that knows only where the answer came from. */
  public void sent(int bytes, Source source) {
    (source.isReuse() ? byCache : source.kind() == Source.Kind.SWARM ? bySwarm : byOrigin)
        .add(bytes);
  }

  /** Bytes of this answer, just read, that went to a viewer. For Eddy's own use; not public API. */
  public void sent(Answer answer, long position, int bytes) {
    if (!(answer.body() instanceof Traced body)) {
      sent(bytes, answer.source());
      return;
    }
    Traced.Place place = body.trace(unseen::get, position);
    Unseen.First first =
        place.object() == null ? Unseen.First.NONE : place.object().take(place.position(), bytes);
    bySwarm.add(first.fromSwarm());
    byOrigin.add(first.fromOrigin());
    byCache.add(bytes - first.fromSwarm() - first.fromOrigin());
  }

  /** The source that this byte will be counted under. For Eddy's own use; not public API. */
  public Source sourceOf(Answer answer, long position) {
    Traced.Place place = Traced.in(answer.body(), unseen::get, position);
    Provenance way = place.object() == null ? null : place.object().wayOf(place.position());
    return way == null ? answer.source() : Source.of(way, false);
  }

  /**
   * Fetches that begin from now on count there; with null, for viewers. For Eddy's own use; not
   * public API.
   */
  public void countFetchesIn(@Nullable Intake rehearsal) {
    intake = rehearsal == null ? forViewers : rehearsal;
  }

  /** Counts what comes from the origin, and passes each block's delay and each body's rate on. */
  OriginMeter meter(Consumer<BlockDelay> delays, ObjDoubleConsumer<@Nullable Duration> timings) {
    return new Meter(forViewers, delays, timings);
  }

  private final class Meter implements OriginMeter {
    private final Intake into;
    private final Consumer<BlockDelay> delays;
    private final ObjDoubleConsumer<@Nullable Duration> timings;

    Meter(Intake into, Consumer<BlockDelay> delays, ObjDoubleConsumer<@Nullable Duration> timings) {
      this.into = into;
      this.delays = delays;
      this.timings = timings;
    }

    @Override
    public OriginMeter forFetch() {
      return new Meter(intake, delays, timings);
    }

    @Override
    public void fetched(OriginReason reason) {
      Objects.requireNonNull(into.fetches.get(reason)).increment();
    }

    @Override
    public void received(int bytes) {
      into.bytes.add(bytes);
    }

    @Override
    public void timed(@Nullable Duration delay, double bytesPerSecond) {
      if (bytesPerSecond > 0) {
        into.timed.increment();
        into.secondsPerByte.add(1 / bytesPerSecond);
      }
      timings.accept(delay, bytesPerSecond);
    }

    @Override
    public void block(BlockDelay delay) {
      delays.accept(delay);
    }

    @Override
    public void stored(ObjectKey key, Unseen bytes) {
      unseen.compute(key, (same, earlier) -> into.equals(forViewers) ? bytes : null);
    }
  }

  /** Bytes fetched ahead that no viewer here then asked for. */
  public long unusedAhead() {
    return unusedAhead.sum();
  }

  public long delivered() {
    return byCache.sum() + bySwarm.sum() + byOrigin.sum();
  }

  public long fromCache() {
    return byCache.sum();
  }

  /** Delivered bytes whose source is the swarm. */
  public long bySwarm() {
    return bySwarm.sum();
  }

  /** Delivered bytes whose source is the origin. */
  public long byOrigin() {
    return byOrigin.sum();
  }

  public long fromOrigin() {
    return forViewers.bytes();
  }

  public long originFetches(OriginReason reason) {
    return forViewers.fetches(reason);
  }
}
