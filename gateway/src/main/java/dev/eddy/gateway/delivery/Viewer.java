package dev.eddy.gateway.delivery;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.Sharing;
import java.util.function.Consumer;

/**
 * A viewer who waits on a fetch. One who joined it may find that the response is not for them, and
 * then asks again.
 *
 * @param first whether the fetch was started for this viewer
 */
record Viewer(Request request, boolean first, Consumer<Answer> reply, Again again)
    implements Fetch.Follower {

  /** How a viewer asks again. */
  interface Again {
    /** {@code variant} tells its fetch from others of the same URL and range. */
    void ask(Request request, Headers variant);
  }

  Viewer joining() {
    return new Viewer(request, false, reply, again);
  }

  /** The same request with nobody waiting for it, to refresh a copy that the viewer already has. */
  Viewer gone() {
    return new Viewer(request, first, answer -> answer.body().close(), (next, variant) -> {});
  }

  @Override
  public boolean update(Fetch fetch, Outcome outcome) {
    Source source = first ? fetch.source() : fetch.source().joined();
    long now = fetch.services.loop().millis();
    if (outcome instanceof Outcome.Flowing flowing) {
      return read(fetch, flowing, source, now);
    } else if (outcome instanceof Outcome.Failed failed) {
      reply.accept(Answer.error(failed.status(), failed.cause(), source));
    } else if (outcome instanceof Outcome.Listed listed && (first || listed.shared())) {
      Headers variant = listed.copy().variant();
      if (Sharing.matches(variant, request.headers())) {
        reply.accept(listed.copy().answer(request, source, now));
      } else {
        again.ask(request, Sharing.variant(request.headers(), variant));
      }
    } else if (outcome instanceof Outcome.Moved moved && first) {
      Head head = new Head(302, Headers.of("Location", moved.url(), "Cache-Control", "no-store"));
      reply.accept(new Answer(head, 0, Body.of(new byte[0]), source));
    } else if (outcome instanceof Outcome.PartOfPlaylist) {
      again.ask(request.withRange(null), Headers.NONE);
    } else {
      again.ask(request.toOriginAlone(), Headers.NONE);
    }
    return true;
  }

  private boolean read(Fetch fetch, Outcome.Flowing flowing, Source source, long now) {
    Head head = first ? flowing.head() : flowing.forOthers();
    if (head == null) {
      // After a refusal the next in line tries for all the rest; a private response is each one's.
      again.ask(flowing.head().hasContent() ? request.toOriginAlone() : request, Headers.NONE);
      return true;
    }
    if (!first && !Sharing.matches(flowing.key().variant(), request.headers())) {
      again.ask(request, Sharing.variant(request.headers(), flowing.key().variant()));
      return true;
    }
    boolean mustCut = request.cut() != null && head.hasContent() && head.status() != 206;
    if (mustCut && fetch.assembly.length() < 0 && !fetch.assembly.overflows()) {
      return false;
    }
    Body body = fetch.readers.open(request.cut() == null);
    reply.accept(new Answer(head, flowing.freshness().age(now), body, source));
    return true;
  }
}
