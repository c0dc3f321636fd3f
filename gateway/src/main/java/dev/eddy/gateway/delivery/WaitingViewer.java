package dev.eddy.gateway.delivery;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.fetch.Expectation;
import dev.eddy.gateway.delivery.internal.fetch.FetchOutcome;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import java.util.function.Consumer;

/**
 * A viewer who waits on a fetch. One who joined it may find that the response is not for them, and
 * then asks again.
 *
 * @param variant tells its fetch from others of the same URL and range
 * @param joins how many fetches of others have not suited it
 * @param first whether the fetch was started for this viewer
 */
record WaitingViewer(
    Wanted wanted,
    Headers variant,
    int joins,
    boolean first,
    ObjectFinder finder,
    Consumer<Answer> reply)
    implements ObjectFetch.Follower {
  /** A viewer whom this many others' fetches did not suit goes to the origin alone. */
  private static final int MAX_JOINS = 3;

  /** In place of a count of joins: nobody waits, so it never asks again. */
  private static final int GONE = -1;

  ObjectRequest request() {
    return wanted.object();
  }

  WaitingViewer with(ObjectRequest other) {
    return new WaitingViewer(wanted.with(other), variant, joins, first, finder, reply);
  }

  WaitingViewer joining() {
    return new WaitingViewer(wanted, variant, joins, false, finder, reply);
  }

  /** The same request with nobody waiting for it, to refresh a copy that the viewer already has. */
  WaitingViewer gone() {
    return new WaitingViewer(
        Wanted.of(request(), wanted.cut()),
        variant,
        GONE,
        first,
        finder,
        answer -> answer.body().close());
  }

  private void askAgain(ObjectRequest next, Headers by) {
    if (joins != GONE) {
      finder.fromCache(
          new WaitingViewer(
              wanted.with(joins < MAX_JOINS ? next : next.toOriginAlone()),
              by,
              joins + 1,
              true,
              finder,
              reply));
    }
  }

  @Override
  public Expectation expectation() {
    return new Expectation(0, wanted.neededBy());
  }

  @Override
  public void interim(int status, Headers headers) {
    wanted.asker().interim(status, headers);
  }

  @Override
  public boolean update(ObjectFetch fetch, FetchOutcome outcome) {
    Source source = Source.of(fetch.source(), !first);
    ObjectRequest request = request();
    if (outcome instanceof FetchOutcome.Flowing flowing) {
      return read(fetch, flowing, source);
    } else if (outcome instanceof FetchOutcome.Failed failed) {
      reply.accept(Answer.error(failed.status(), failed.cause(), source));
    } else if (outcome instanceof FetchOutcome.Listed listed
        && (first || listed.audience() instanceof Audience.Everyone)) {
      Headers its = listed.copy().variant();
      if (Sharing.matches(its, request.headers())) {
        listed
            .due()
            .thenRun(() -> reply.accept(Answer.of(listed.copy(), wanted, source, finder.now())));
      } else {
        askAgain(request, Sharing.variant(request.headers(), its));
      }

    } else if (outcome instanceof FetchOutcome.Unchanged unchanged && first) {
      long age = Freshness.of(unchanged.head().headers(), 0, 0).priorAge();
      reply.accept(
          new Answer(
              unchanged.head(), age, new ContentBody(fetch.assembly.content(), null), source));
    } else if (outcome instanceof FetchOutcome.Moved moved && first) {
      Head head = new Head(302, Headers.of("Location", moved.url(), "Cache-Control", "no-store"));
      reply.accept(new Answer(head, 0, Body.of(new byte[0]), source));
    } else if (outcome instanceof FetchOutcome.PartOfPlaylist) {
      askAgain(request.withRange(null), Headers.NONE);
    } else {
      askAgain(request.toOriginAlone(), Headers.NONE);
    }
    return true;
  }

  private boolean read(ObjectFetch fetch, FetchOutcome.Flowing flowing, Source source) {
    ObjectRequest request = request();
    Head head = first ? flowing.head() : flowing.forOthers();
    if (!first && fetch.beganAhead() && !flowing.head().hasContent()) {
      // The node may have asked too early.
      askAgain(request, Headers.NONE);
      return true;
    }
    if (head == null) {
      // After one viewer's odd answer the next in line tries for all the rest; a private response
      // is each one's.
      askAgain(flowing.isOddAnswer() ? request : request.toOriginAlone(), Headers.NONE);
      return true;
    }
    if (!first && !Sharing.matches(flowing.key().variant(), request.headers())) {
      if (fetch.isWorthAwaitingAsVariant()) {
        return false;
      }
      askAgain(request, Sharing.variant(request.headers(), flowing.key().variant()));
      return true;
    }
    boolean mustCut = wanted.cut() != null && head.hasContent() && head.status() != 206;
    if (mustCut && fetch.assembly.length() < 0 && !fetch.assembly.overflows()) {
      return false;
    }
    Body body =
        new ArrivingBody(
            fetch.readers.open(wanted.cut() == null), fetch.state(flowing), fetch.unseen());
    reply.accept(new Answer(head, flowing.freshness().age(finder.now()), body, source));
    return true;
  }
}
