package dev.eddy.gateway.delivery;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One object on its way here, for everyone who wants it. It belongs to none of them: a {@link Leg}
 * fills it, and followers and readers come and go. On the node's loop.
 */
final class Fetch {
  /** One way for the bytes to come. */
  interface Leg {
    void start();

    /** It adds nothing more to the fetch. */
    void cancel();

    default void setPaused(boolean paused) {}

    /** A block has been cut from the bytes that it wrote. Borrowed. */
    default void cut(Block block) {}
  }

  /** A viewer or a peer that waits on the fetch. */
  interface Follower {
    /** Called after each change, from the outcome on. True when it waits no longer. */
    boolean update(Fetch fetch, Outcome outcome);

    /** Whether no viewer is waiting for it yet. */
    default boolean isBackground() {
      return false;
    }
  }

  final Services services;
  final Request request;
  final Listing listing;
  final Assembly assembly = new Assembly(this::cut);
  final Readers readers;

  /** What the cache held, to validate or to fall back on. */
  final @Nullable Copy stale;

  private final long startedAt;
  private final Consumer<Fetch> onClosed;
  private final Set<Cid> lent = new HashSet<>();
  private List<Follower> followers = new ArrayList<>();
  private @Nullable Leg leg;
  private @Nullable Draft draft;
  private @Nullable Outcome outcome;
  private @Nullable ObjectRecord record;
  private Source source = Source.NODE;
  private Origin.@Nullable Failure originFailure;
  private long charged;
  private boolean urgent;
  private boolean unwanted;
  private boolean over;
  private boolean disposed;

  /** Takes over the stale copy. {@code onClosed} runs once nobody may join any more. */
  Fetch(
      Services services,
      Request request,
      Listing listing,
      @Nullable Copy stale,
      Consumer<Fetch> onClosed) {
    this.services = services;
    this.request = request;
    this.listing = listing;
    this.stale = stale;
    this.onClosed = onClosed;
    this.startedAt = services.loop().millis();
    this.readers = new Readers(services.loop(), assembly, this::settle);
    charge(stale == null ? 0 : stale.content().length());
  }

  void viaSwarm(Swarm.@Nullable Relayed relayed) {
    if (!services.publishers().areRequired() || !Publishers.isManifest(request.key().url())) {
      take(new SwarmLeg(this, relayed, isCutOff()));
    } else if (isCutOff()) {
      take(new ManifestLeg(this));
    } else {
      viaOrigin(OriginReason.PLAYLIST);
    }
  }

  private boolean isCutOff() {
    return !services.originAccess() || originFailure != null;
  }

  /** The origin gave no answer. A peer may have pinned the object, however long ago. */
  void originFailed(Origin.Failure failure, Source from) {
    if (draft != null || request.alone() || listing.isKey()) {
      fail(failure.status(), failure.cause(), from);
    } else if (!servedStale(failure.status())) {
      originFailure = failure;
      source = from;
      viaSwarm(null);
    }
  }

  /** For all of the object, or for whatever the swarm has not brought. */
  void viaOrigin(OriginReason reason) {
    if (draft != null && assembly.isWhole()) {
      // Viewers have every byte, but with no good signature it is not stored.
      unwanted = true;
      finish(null);
    } else if (originFailure != null) {
      fail(originFailure.status(), originFailure.cause(), source);
    } else if (!services.originAccess()) {
      assembly.present().forEach(services.scraps()::add);
      fail(504, "this node has no origin access, and " + whyNotFromPeers(reason), Source.SWARM);
    } else {
      take(new OriginLeg(this, reason));
    }
  }

  private static String whyNotFromPeers(OriginReason reason) {
    return switch (reason) {
      case PRIVATE -> "that may not be shared between nodes";
      case UNTRUSTED -> "no peer in reach has a copy that it may trust";
      default -> "no peer in reach has that";
    };
  }

  /** Answers with the stale copy as it is. */
  void viaCopy(Copy copy) {
    Stored stored = copy.stored();
    long at = stored.freshness().validatedAt();
    confirm(new Draft(stored.key(), stored.head(), at, request.url(), Source.CACHE), copy);
  }

  private void take(Leg next) {
    stopLeg();
    leg = next;
    next.start();
  }

  void follow(Follower follower) {
    urgent |= !follower.isBackground();
    if (outcome == null || !follower.update(this, outcome)) {
      followers.add(follower);
    }
  }

  /** A head has come. False if viewers already have another version's. */
  boolean begin(Draft next) {
    if (draft != null && outcome != null) {
      return draft.sameVersion(next.head());
    }
    boolean same =
        draft != null && next.source().equals(Source.SWARM) && draft.head().equals(next.head());
    draft = next;
    source = next.source();
    if (!same) {
      assembly.reset(next.head().contentLength());
    }
    return true;
  }

  /** The body is that of a copy that was already here. */
  void confirm(Draft confirmed, Copy copy) {
    draft = confirmed;
    source = confirmed.source();
    assembly.fill(copy.content());
    finish(null);
  }

  /** More has come. */
  void advance() {
    long more = footprint() - charged;
    if (more > 0 && !services.budget().admits(more, isAnswered() || listing.isPlaylist())) {
      fail(503, Budget.SPENT, Source.NODE);
      return;
    }
    charge(footprint());
    decide();
    publish();
  }

  private long footprint() {
    return assembly.footprint() + (stale == null ? 0 : stale.content().length());
  }

  private void charge(long bytes) {
    if (bytes != charged) {
      services.budget().charge(bytes - charged);
      charged = bytes;
    }
  }

  /** All has come. {@code signed} is the swarm's record of it, if it came that way. */
  void finish(@Nullable ObjectRecord signed) {
    stopLeg();
    decide();
    if (outcome instanceof Outcome.Flowing flowing && isKept() && !over) {
      store(flowing, signed);
    }
    over = true;
    publish();
  }

  /** The rest will not come. Those not yet answered get a stale copy, where one may serve. */
  void fail(int status, String cause, Source source) {
    stopLeg();
    if (outcome == null && servedStale(status)) {
      return;
    }
    this.source = source;
    outcome = new Outcome.Failed(status, cause);
    over = true;
    readers.breakOff(cause);
    publish();
  }

  /** Answers with what was last good in place of this error, if the rules allow. */
  boolean servedStale(int status) {
    long now = services.loop().millis();
    PlaylistCopy playlist = request.alone() ? null : services.playlists().find(request);
    if (playlist != null && playlist.isLastGood(now) && (status == 404 || status >= 500)) {
      source = Source.CACHE;
      outcome = new Outcome.Listed(playlist, true);
      finish(null);
    } else if (status >= 500 && stale != null && mayServeOnError(stale.stored(), now)) {
      viaCopy(stale);
    }
    return over;
  }

  private boolean mayServeOnError(Stored stored, long now) {
    return stored.freshness().validatedAt() >= request.notBefore()
        && (stored.freshness().usableIfError(now) || services.shelf().isPinned(stored));
  }

  private void decide() {
    if (outcome == null && draft != null) {
      outcome = services.judge().decide(request, listing, draft, assembly);
      if (outcome != null && !(outcome instanceof Outcome.Flowing)) {
        stopLeg();
        over = true;
      }
    }
  }

  private void store(Outcome.Flowing flowing, @Nullable ObjectRecord signed) {
    Content content = assembly.content();
    Head head = Objects.requireNonNull(flowing.forOthers());
    Instant at = Instant.ofEpochMilli(flowing.freshness().validatedAt());
    record =
        signed != null
            ? signed
            : new ObjectRecord(flowing.key(), head, content.length(), content.cids(), at, null);
    services.shelf().put(new Stored(record, flowing.freshness()), content);
    content.release();
    services.swarm().get().stored(record.key());
  }

  private void cut(Block block) {
    if (leg != null) {
      leg.cut(block);
    }
  }

  /** Lets peers have a block until the fetch is over. Borrows it. */
  boolean lend(Block block) {
    boolean fresh = lent.add(block.cid());
    if (fresh) {
      services.arriving().add(block);
    }
    return fresh;
  }

  private void publish() {
    Outcome known = outcome;
    if (known == null) {
      return;
    }
    if (isKept()) {
      assembly.present().stream().filter(this::lend).forEach(services.swarm().get()::arrived);
    }
    boolean shared = known instanceof Outcome.Flowing flowing && flowing.forOthers() != null;
    if (over || !shared || assembly.overflows()) {
      onClosed.accept(this);
    }
    List<Follower> waiting = followers;
    followers = new ArrayList<>();
    waiting.forEach(this::follow);
    readers.wake();
    settle();
  }

  /** Stops what nobody wants, paces what only passes through, and frees what is done with. */
  private void settle() {
    if (disposed || outcome == null) {
      return;
    }
    if (followers.isEmpty() && readers.isEmpty() && (over || !isKept())) {
      dispose();
      return;
    }
    if (assembly.overflows()) {
      boolean full = readers.trim();
      if (leg != null) {
        leg.setPaused(full);
      }
    }
    // One that was refused must not take the room that it was denied.
    if (!disposed && !(outcome instanceof Outcome.Failed)) {
      charge(footprint());
    }
  }

  /** The node is stopping. */
  void abandon() {
    if (!over) {
      fail(503, "the node is shutting down", Source.NODE);
    }
    if (!disposed) {
      readers.breakOff("the node is shutting down");
      dispose();
    }
  }

  private void dispose() {
    disposed = true;
    over = true;
    stopLeg();
    onClosed.accept(this);
    lent.forEach(services.arriving()::remove);
    assembly.reset(-1);
    charge(0);
    if (stale != null) {
      stale.content().release();
    }
  }

  private void stopLeg() {
    Leg last = leg;
    leg = null;
    if (last != null) {
      last.cancel();
    }
  }

  /** Whether the object will be stored, and so may be offered to peers. */
  boolean isKept() {
    return outcome instanceof Outcome.Flowing flowing
        && flowing.kept()
        && !unwanted
        && !assembly.overflows()
        && (assembly.length() != Judge.KEY_LENGTH || flowing.head().status() == 206);
  }

  /** What it brings may be out of date already: viewers get it, but it is not stored. */
  void doNotKeep() {
    unwanted = true;
  }

  /** Whether it is under way, and more than errands have wanted it. */
  boolean isUrgent() {
    return urgent && !over;
  }

  boolean isAnswered() {
    return outcome != null;
  }

  boolean isDisposed() {
    return disposed;
  }

  /** The head so far, if one has come. */
  @Nullable Draft draft() {
    return draft;
  }

  /** The record, once the object is whole and stored. */
  @Nullable ObjectRecord record() {
    return record;
  }

  Source source() {
    return source;
  }

  /** In milliseconds. */
  long startedAt() {
    return startedAt;
  }
}
