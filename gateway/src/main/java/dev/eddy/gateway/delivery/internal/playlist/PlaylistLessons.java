package dev.eddy.gateway.delivery.internal.playlist;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.streams.KnownListing;
import dev.eddy.gateway.delivery.internal.streams.ListingRead;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.internal.stream.Continuity;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Draws from each playlist what it says of URLs, hosts and restarts. On the node's loop. */
public final class PlaylistLessons {
  private static final long MAX_BYTES = 4 << 20;

  /** A restart is noticed between reloads that are this far apart. */
  private static final Duration UNUSED = Duration.ofMinutes(10);

  /** The end of a long list is enough to compare the next reload with. */
  private static final int COMPARED_RUNS = 64;

  /** How a reload stands to those before it, and what the model now has. */
  record Lesson(Continuity.Step step, KnownListing known) {}

  private record Followed(Continuity continuity, KnownListing known) {}

  private final Routes routes;
  private final StreamModel model;
  private final UrlTokens tokens;
  private final EvidenceTable evidence;
  private final AdviceLog advice;

  /**
   * By edition: one viewer's playlist may be numbered otherwise than another's, as with ads put in
   * for each.
   */
  private final Cache<String, Followed> continuities;

  public PlaylistLessons(
      Routes routes,
      StreamModel model,
      InstantSource clock,
      UrlTokens tokens,
      EvidenceTable evidence,
      AdviceLog advice) {
    this.routes = routes;
    this.model = model;
    this.tokens = tokens;
    this.evidence = evidence;
    this.advice = advice;
    this.continuities =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
            .expireAfterWrite(UNUSED)
            .maximumWeight(MAX_BYTES)
            .<String, Followed>weigher((edition, seen) -> 600 + (int) furthestOf(seen).bytes())
            .build();
  }

  /** {@code end} is where redirects led. */
  Lesson learn(ObjectRequest request, String end, ListingRead read) {
    Followed before = continuities.getIfPresent(read.edition());
    Continuity continuity = before == null ? new Continuity() : before.continuity;
    Continuity.Step step = continuity.observe(read.shared().atMost(COMPARED_RUNS), read.at());
    if (step == Continuity.Step.BEHIND) {
      return new Lesson(step, model.noteListing(read.place()));
    }
    noteHosts(read.real(), request, end);
    read.real().tracks().forEach(track -> noteLastSegments(read.place(), track));
    KnownListing known =
        model.learn(read, step == Continuity.Step.RESTART ? continuity.restartedAt() : 0);
    if (read.shared().extent().state() != Extent.State.INDEX) {
      continuities.put(read.edition(), new Followed(continuity, known));
    } else {
      continuities.invalidate(read.edition());
    }
    return new Lesson(step, known);
  }

  private static Presentation furthestOf(Followed followed) {
    return Objects.requireNonNull(followed.continuity.furthest());
  }

  /** False if nothing is left. */
  boolean sweep() {
    boolean known = model.sweep();
    continuities
        .asMap()
        .values()
        .removeIf(each -> each.known.isForgotten() && !furthestOf(each).extent().isLive());
    continuities.cleanUp();
    return known || continuities.estimatedSize() > 0;
  }

  private void noteLastSegments(String listing, Track track) {
    Piece last =
        track.runs().stream()
            .filter(run -> run.kind() == Piece.Kind.SEGMENT)
            .reduce((one, next) -> next)
            .map(PieceRun::last)
            .orElse(null);
    if (last != null && last.url().contains("?")) {
      Piece previous = track.segment(last.number() - 1);
      evidence.noteListed(
          StreamModel.idOf(new SessionId(Urls.withoutQuery(listing)), track),
          listing,
          previous == null ? null : tokens.place(previous.url()),
          tokens.place(last.url()));
    }
  }

  private void noteHosts(Presentation listed, ObjectRequest request, String end) {
    List<String> hosts = routes.scope().hosts();
    if (hosts.size() > 1 || hosts.stream().anyMatch(host -> host.startsWith("*"))) {
      if (!UriRewriter.hostOf(routes.canonical(end)).equals(UriRewriter.hostOf(request.url()))) {
        model.noteMirror(UriRewriter.hostOf(end));
      }
      if (listed.steered()) {
        listed.urls().forEach(url -> model.noteMirror(UriRewriter.hostOf(url.text())));
      }
    }
    Stream<String> media =
        listed.tracks().stream()
            .limit(ListingReader.SAMPLED)
            .flatMap(
                track ->
                    track.listing() != null
                        ? Stream.of(track.listing())
                        : track.runs().stream()
                            .skip(Math.max(0, track.runs().size() - 1))
                            .map(run -> run.url().expand(0, 0)));
    media
        .filter(
            url ->
                url.startsWith("http")
                    && !url.contains("{$")
                    && !routes.allows(url)
                    && !routes.isUnnamed(url))
        .map(UriRewriter::hostOf)
        .forEach(advice::hostNotAllowed);
  }
}
