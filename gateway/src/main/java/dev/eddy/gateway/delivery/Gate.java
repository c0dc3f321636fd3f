package dev.eddy.gateway.delivery;

import dev.eddy.cache.Head;
import dev.eddy.gateway.delivery.internal.access.Comparisons;
import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.delivery.internal.fetch.OriginMeter;
import dev.eddy.gateway.delivery.internal.fetch.Receipts;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.Matching;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.sharing.SharingLessons;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/**
 * The one way by which an object reaches a viewer or a page. The policy names the audience, and the
 * gate gives the viewer nothing until the viewer is known to belong to it. Thread-safe.
 */
final class Gate {
  /** Beyond this many viewers who wait for the origin's approval, more are refused with 503. */
  static final int MAX_ADMISSIONS = 4096;

  final SharePolicy policy;
  final ObjectFinder objects;
  final EvidenceTable evidence;
  final SharingLessons lessons;
  final Receipts receipts;
  final Comparisons comparisons;
  final OriginMeter meter;
  private final Supplier<Lanes> lanes;
  private final Semaphore admissions = new Semaphore(MAX_ADMISSIONS);

  Gate(
      SharePolicy policy,
      ObjectFinder objects,
      EvidenceTable evidence,
      SharingLessons lessons,
      Receipts receipts,
      OriginMeter meter,
      Supplier<Lanes> lanes) {
    this.policy = policy;
    this.objects = objects;
    this.evidence = evidence;
    this.lessons = lessons;
    this.receipts = receipts;
    this.comparisons = new Comparisons(objects.loop());
    this.meter = meter;
    this.lanes = lanes;
  }

  /** {@code asked} is the request as it came, and {@code wanted} as the policy has routed it. */
  CompletableFuture<Answer> open(ObjectRequest asked, Wanted wanted) {
    if (!(wanted.object().audience() instanceof Audience.Approved) || wanted.object().alone()) {
      return objects.find(wanted);
    }
    return limited(() -> new Admission(this, lanes.get().current(), asked, wanted).start());
  }

  /**
   * As {@link #open}, for {@code --authorize}: what is for everyone is given only if the origin's
   * answer to this viewer's {@code HEAD} is of the same file.
   */
  CompletableFuture<Answer> authorize(ObjectRequest asked, Wanted wanted) {
    Wanted own = wanted.with(policy.route(asked.toOriginAlone()));
    if (entryOf(wanted).isPlaylist()) {
      return objects.find(own);
    }
    Lanes.Lane lane = lanes.get().current();
    return limited(
        () ->
            objects
                .find(wanted)
                .thenCompose(
                    copy -> {
                      if (copy.source().isOwnAnswer()) {
                        return CompletableFuture.completedFuture(copy);
                      }
                      return isAuthorized(lane, asked, copy.head(), Copies.fileLength(copy))
                          .thenCompose(
                              approved ->
                                  approved
                                      ? CompletableFuture.completedFuture(copy)
                                      : instead(copy, own));
                    }));
  }

  private CompletableFuture<Answer> instead(Answer copy, Wanted own) {
    copy.body().close();
    return objects.find(own);
  }

  private CompletableFuture<Boolean> isAuthorized(
      Lanes.Lane lane, ObjectRequest asked, Head copy, long length) {
    return lane.origin()
        .probe(asked.url(), asked.headers())
        // Some servers say that the answer to a HEAD is empty.
        .handle(
            (head, error) ->
                head != null
                    && Matching.headsAgree(copy, head.contentLength() == 0 ? -1 : length, head));
  }

  private CompletableFuture<Answer> limited(Supplier<CompletableFuture<Answer>> admission) {
    if (!admissions.tryAcquire()) {
      return CompletableFuture.completedFuture(
          Answer.error(503, "too many viewers are waiting to be approved", Source.NODE));
    }
    return admission.get().whenComplete((answer, error) -> admissions.release());
  }

  PlaylistEntry entryOf(Wanted wanted) {
    return objects.cache().model().lookup(wanted.object());
  }
}
