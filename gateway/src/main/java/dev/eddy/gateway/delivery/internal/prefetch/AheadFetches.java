package dev.eddy.gateway.delivery.internal.prefetch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Content;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.Expectation;
import dev.eddy.gateway.delivery.internal.fetch.LinkLimit;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The fetches that have been begun before a viewer asked. On the node's loop, unless said
 * otherwise.
 */
public final class AheadFetches {
  private static final int MAX_RUNNING = 64;
  private static final int MAX_PACED = 1024;
  private static final Duration LEAST_PATIENCE = Duration.ofSeconds(10);

  final AheadAccount account;
  private final Loop loop;
  private final Routes routes;
  private final ObjectLoader loader;
  private final LinkLimit link;
  private final SharePolicy policy;
  private final EvidenceTable evidence;
  private final Map<ObjectKey, CompletableFuture<Boolean>> running = new HashMap<>();
  private final Cache<ObjectKey, Double> paces =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_PACED).build();

  public AheadFetches(
      Loop loop,
      Routes routes,
      ObjectLoader loader,
      LinkLimit link,
      SharePolicy policy,
      EvidenceTable evidence,
      LongAdder unusedBytes) {
    this.loop = loop;
    this.routes = routes;
    this.loader = loader;
    this.link = link;
    this.policy = policy;
    this.evidence = evidence;
    this.account = new AheadAccount(unusedBytes);
  }

  /** The same for every viewer of one piece, and holds no token. */
  static ObjectKey nameOf(ObjectRequest request) {
    return ObjectKey.of(StreamModel.nameOf(request.place())).withRange(request.key().range());
  }

  boolean isRunning(ObjectRequest request) {
    return running.containsKey(nameOf(request));
  }

  /** Whether anything of this track could be kept for its viewer. */
  boolean isOfUse(PlaylistEntry entry) {
    return evidence.prospect(entry.track()) != Prospect.ALWAYS_MARKED
        || policy.options().privateMedia();
  }

  /** For the viewer who has sent {@code asked}. Completes with whether the segment is here. */
  CompletableFuture<Boolean> start(
      ObjectRequest asked, ObjectRequest next, Purpose purpose, Expectation expectation) {
    ObjectKey name = nameOf(next);
    CompletableFuture<Boolean> known = running.get(name);
    if (known != null) {
      return known;
    }
    PlaylistEntry entry = loader.model().lookup(next);
    // The viewer's credentials go to no other host.
    if (running.size() >= MAX_RUNNING
        || !isWorthSending(next, entry)
        || !routes.allows(next.url())
        || !Urls.resolve(asked.place(), "/").equals(Urls.resolve(next.place(), "/"))) {
      return CompletableFuture.completedFuture(false);
    }
    if (loader.isHeld(next)) {
      return CompletableFuture.completedFuture(true);
    }
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    running.put(name, done);
    if (loader.fetches().find(next, Headers.NONE) == null) {
      account.started(name);
      // A segment that came at once would make a player switch to a rendition that this node's link
      // cannot carry.
      double rate = link.rate(entry);
      if (rate > 0) {
        paces.put(name, rate);
      }
    }
    done.thenRun(() -> running.remove(name));
    // Not inside the reload that led here.
    loop.execute(() -> load(next, entry, purpose, expectation, done));
    return done;
  }

  /**
   * A token may work only once, so it is sent ahead only where the answer can be kept for its
   * viewer.
   */
  private boolean isWorthSending(ObjectRequest next, PlaylistEntry entry) {
    if (!(next.audience() instanceof Audience.Approved)) {
      return next.audience() instanceof Audience.Shared;
    }
    Prospect prospect = evidence.prospect(entry.track());
    return prospect == Prospect.CACHEABLE
        || (prospect != Prospect.UNKNOWN && policy.options().privateMedia());
  }

  private void load(
      ObjectRequest request,
      PlaylistEntry entry,
      Purpose purpose,
      Expectation expectation,
      CompletableFuture<Boolean> done) {
    Duration segment = Objects.requireNonNullElse(entry.duration(), Duration.ZERO);
    Loop.Timer patience =
        loop.schedule(
            LEAST_PATIENCE.plus(segment.multipliedBy(2)),
            () -> loader.fetches().dropIfAhead(request.key()));
    done.thenRun(patience::cancel);
    loader.load(
        request,
        purpose,
        expectation,
        new LoadListener() {
          @Override
          public void loaded(Stored stored, Content content) {
            account.arrived(nameOf(request), content.length());
            done.complete(true);
          }

          @Override
          public void failed(String cause, boolean lasting) {
            done.complete(false);
          }
        });
  }

  /**
   * The rate at which the first viewer is to be sent this, in bytes a second; null for at once. Any
   * thread may call.
   */
  public @Nullable Double takePace(ObjectRequest request) {
    return paces.estimatedSize() == 0 ? null : paces.asMap().remove(nameOf(request));
  }
}
