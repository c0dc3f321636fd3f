package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Sharing;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.store.CachedCopy;
import dev.eddy.gateway.delivery.internal.store.TransitMemory;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.plan.Need;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One object on its way here, for everyone who wants it. It belongs to none of them: a {@link
 * Transfer} fills it, and followers and readers come and go. On the node's loop.
 */
public final class ObjectFetch {
  /** For so long, a viewer may join a body that may have no end. */
  private static final Duration JOINING_TIME = Duration.ofSeconds(1);

  private sealed interface State {}

  /** The bytes have no source just now. */
  private record Idle() implements State {}

  private record Receiving(Transfer transfer) implements State {}

  /** Nothing more will come, but viewers may still be reading. */
  private record Ended() implements State {}

  /** Its memory is released. */
  private record Disposed() implements State {}

  /** A viewer or a peer that waits on the fetch. */
  public interface Follower {
    /** Called after each change, from the outcome on. True when it waits no longer. */
    boolean update(ObjectFetch fetch, FetchOutcome outcome);

    /** It follows this fetch from now on. */
    default void attached(ObjectFetch fetch) {}

    default Purpose purpose() {
      return Purpose.VIEWER;
    }

    /** When it needs the object. */
    default Expectation expectation() {
      return Expectation.NONE;
    }

    default boolean isForPeer() {
      return false;
    }

    /** The origin has sent an informational response to the request that this one began. */
    default void interim(int status, Headers headers) {}
  }

  final ObjectRequest request;
  final PlaylistEntry entry;
  public final BlockAssembly assembly = new BlockAssembly(this::cut);
  public final FetchReaders readers;
  public final Chunks chunks;
  final FetchOutput output;

  /** What the cache held, to validate or to fall back on. */
  final @Nullable CachedCopy stale;

  private final Loop loop;
  private final TransitMemory memory;
  private final ResponseClassifier classifier;
  private final StaleFallback fallback;
  private final long startedAt;
  private final Consumer<ObjectFetch> onClosed;

  private List<Follower> followers = new ArrayList<>();
  private State state = new Idle();
  private @Nullable PendingHead pending;
  private @Nullable FetchOutcome outcome;
  private @Nullable ObjectRecord record;
  private Provenance source = Provenance.NODE;

  private long charged;
  private Purpose purpose = Purpose.JUST_LISTED;
  private boolean justListed;
  private boolean beganAhead;
  private boolean unwanted;
  private boolean reading;
  private @Nullable Need need;
  private final CompletableFuture<@Nullable List<Cid>> named = new CompletableFuture<>();
  private final CompletableFuture<Long> whole = new CompletableFuture<>();

  /** Takes over the stale copy. {@code onClosed} runs once nobody may join any more. */
  public ObjectFetch(
      Loop loop,
      TransitMemory memory,
      ResponseClassifier classifier,
      StaleFallback fallback,
      FetchOutput output,
      ObjectRequest request,
      PlaylistEntry entry,
      @Nullable CachedCopy stale,
      Consumer<ObjectFetch> onClosed) {
    this.loop = loop;
    this.memory = memory;
    this.classifier = classifier;
    this.fallback = fallback;
    this.output = output;
    this.request = request;
    this.entry = entry;
    this.stale = stale;
    this.onClosed = onClosed;
    this.startedAt = loop.millis();
    this.readers = new FetchReaders(loop, assembly, this::settle);
    this.chunks = new Chunks(loop, assembly, output, this::publish);
    charge(stale == null ? 0 : stale.content().length());
  }

  /** Answers with the stale copy as it is. */
  void viaCopy(CachedCopy copy) {
    Stored stored = copy.stored();
    long at = stored.freshness().validatedAt();
    confirm(
        new PendingHead(stored.key(), stored.head(), at, request.url(), Provenance.CACHE), copy);
  }

  /** From now on the bytes come this way. */
  void receive(Transfer transfer) {
    if (pending != null && pending.source().equals(Provenance.SWARM)) {
      // The rest will be of another viewer's answer than the peer's head names.
      named.complete(null);
    }
    chunks.dropUnwritten();
    enter(new Receiving(transfer));
    transfer.start();
  }

  /** Cancels the transfer of the state that it leaves. An ended fetch can only be disposed of. */
  private void enter(State next) {
    State last = state;
    if (!isOver() || next instanceof Disposed) {
      state = next;
    }
    if (last instanceof Receiving receiving) {
      receiving.transfer.cancel();
    }
  }

  private boolean isOver() {
    return state instanceof Ended || isDisposed();
  }

  public void follow(Follower follower) {
    follower.attached(this);
    beganAhead |= need == null && follower.purpose().compareTo(Purpose.AHEAD) >= 0;
    justListed |= follower.purpose() == Purpose.JUST_LISTED;
    purpose = Collections.min(List.of(purpose, follower.purpose()));
    // A peer that joins has a deadline of its own.
    if (need == null || !follower.isForPeer()) {
      Need added = follower.expectation().need(entry, loop);
      need = need == null ? added : need.and(added);
      if (state instanceof Receiving receiving) {
        receiving.transfer.needChanged();
      }
    }
    tell(follower);
  }

  private void tell(Follower follower) {
    if (outcome == null || !follower.update(this, outcome)) {
      followers.add(follower);
    }
  }

  /** Only the first follower's own request was sent. */
  void interim(int status, Headers headers) {
    if (outcome == null && !followers.isEmpty()) {
      followers.get(0).interim(status, headers);
    }
  }

  /** A head has come. False if viewers already have another version's. */
  boolean begin(PendingHead next) {
    if (pending != null && outcome != null) {
      return pending.sameVersion(next.head());
    }
    boolean same =
        pending != null
            && next.source().equals(Provenance.SWARM)
            && pending.head().equals(next.head());
    pending = next;
    source = next.source();
    if (!same || !chunks.isEmpty()) {
      chunks.clear();
      assembly.reset(next.head().contentLength());
    }
    return true;
  }

  /** The body is that of a copy that was already here. */
  void confirm(PendingHead confirmed, CachedCopy copy) {
    pending = confirmed;
    source = confirmed.source();
    assembly.fill(copy.content());
    finish(null);
  }

  /** More has come. */
  void advance() {
    long more = footprint() - charged;
    if (more > 0 && !memory.admits(more, isAnswered() || entry.isPlaylist())) {
      fail(503, TransitMemory.SPENT, Provenance.NODE);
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
      memory.charge(bytes - charged);
      charged = bytes;
    }
  }

  /** All has come. {@code signed} is the swarm's record of it, if it came that way. */
  void finish(@Nullable ObjectRecord signed) {
    enter(new Idle());
    decide();
    if (outcome instanceof FetchOutcome.Flowing flowing && isKept() && !isOver()) {
      record = output.store(flowing, assembly.content(), signed);
      if (need().edge() == null) {
        output.arrived(entry, startedAt);
      }
    }
    enter(new Ended());
    publish();
  }

  /** The rest will not come. Those not yet answered get a stale copy, where one may serve. */
  void fail(int status, String cause, Provenance source) {
    enter(new Idle());
    if (outcome == null && servedStale(status)) {
      return;
    }
    this.source = source;
    outcome = new FetchOutcome.Failed(status, cause);
    enter(new Ended());
    readers.breakOff(cause);
    publish();
  }

  /** Answers with what was last good in place of this error, if the rules allow. */
  boolean servedStale(int status) {
    RewrittenPlaylist playlist = fallback.playlist(request, status);
    if (playlist != null) {
      source = Provenance.CACHE;
      outcome =
          new FetchOutcome.Listed(
              playlist, Audience.EVERYONE, CompletableFuture.completedFuture(null), true);
      finish(null);
    } else if (stale != null
        && Sharing.matches(stale.stored().key().variant(), request.headers())
        && fallback.allows(stale.stored(), request, status)) {
      viaCopy(stale);
    }
    return isOver();
  }

  private void decide() {
    if (outcome != null || pending == null || reading) {
      return;
    }
    FetchOutcome decided = classifier.decide(request, entry, pending, assembly);
    if (decided instanceof FetchOutcome.Reading read) {
      reading = true;
      enter(new Ended());
      read.result()
          .exceptionally(
              unexpected -> new FetchOutcome.Failed(500, "the node failed to take the playlist in"))
          .thenAccept(this::conclude);
      return;
    }
    outcome = decided;
    if (decided != null && !(decided instanceof FetchOutcome.Flowing)) {
      enter(new Ended());
    } else if (mayBeEndless()) {
      loop.schedule(JOINING_TIME, this::provedEndless);
    }
  }

  private void conclude(FetchOutcome read) {
    if (outcome == null) {
      source =
          read instanceof FetchOutcome.Failed failed && failed.status() == 503
              ? Provenance.NODE
              : source;
      outcome = read;
      publish();
    }
  }

  /**
   * Whether nothing says that it is a file and not a live feed: no listing, length, validator or
   * lifetime.
   */
  public boolean mayBeEndless() {
    return outcome instanceof FetchOutcome.Flowing flowing
        && !isOver()
        && purpose == Purpose.VIEWER
        && flowing.head().hasContent()
        && assembly.length() < 0
        && !entry.isListedMedia()
        && entry.duration() == null
        && !flowing.head().headers().has("ETag")
        && !flowing.head().headers().has("Last-Modified")
        && Objects.requireNonNullElse(Freshness.statedLifetime(flowing.head().headers(), 0), 0L)
            == 0;
  }

  /** A viewer who comes from now on must get the feed's present bytes. */
  private void provedEndless() {
    if (mayBeEndless()) {
      doNotKeep();
      onClosed.accept(this);
      publish();
    }
  }

  private void cut(Block block) {
    if (state instanceof Receiving receiving) {
      receiving.transfer.cut(block);
    }
  }

  private void publish() {
    FetchOutcome known = outcome;
    if (known == null || isDisposed()) {
      return;
    }
    if (isKept()) {
      output.offer(assembly.present());
    }
    settleCopy();
    boolean shared = known instanceof FetchOutcome.Flowing flowing && flowing.forOthers() != null;
    if (isOver() || !shared || assembly.overflows()) {
      onClosed.accept(this);
    }
    List<Follower> waiting = followers;
    followers = new ArrayList<>();
    waiting.forEach(this::tell);
    readers.wake();
    settle();
  }

  private void settleCopy() {
    boolean allNamed =
        assembly.length() >= 0 && assembly.names().size() == Block.countFor(assembly.length());
    if (!named.isDone() && (allNamed || isOver() || !isKept())) {
      named.complete(allNamed && isKept() ? List.copyOf(assembly.names()) : null);
    }
    if (isOver()) {
      whole.complete(
          outcome instanceof FetchOutcome.Flowing && assembly.isWhole() ? assembly.length() : -1);
    }
  }

  public Unseen unseen() {
    return output.unseen;
  }

  public CopyState state(FetchOutcome.Flowing flowing) {
    return new CopyState(
        flowing.key(), flowing.freshness().validatedAt(), assembly.readable(), named, whole);
  }

  boolean mayShare(Head head) {
    return classifier.mayShare(request, entry, head);
  }

  /** Stops what nobody wants, paces what only passes through, and frees what is done with. */
  private void settle() {
    if (isDisposed() || outcome == null) {
      return;
    }
    if (followers.isEmpty() && readers.isEmpty() && (isOver() || !isKept() || mayBeEndless())) {
      dispose();
      return;
    }
    if (assembly.overflows()) {
      boolean full = readers.trim();
      if (state instanceof Receiving receiving) {
        receiving.transfer.setPaused(full);
      }
    }
    // One that was refused must not take the room that it was denied.
    if (!isDisposed() && !(outcome instanceof FetchOutcome.Failed)) {
      charge(footprint());
    }
  }

  /** The node is stopping. */
  void abandon() {
    if (!isOver() || outcome == null) {
      fail(503, "the node is shutting down", Provenance.NODE);
    }
    if (!isDisposed()) {
      readers.breakOff("the node is shutting down");
      dispose();
    }
  }

  private void dispose() {
    enter(new Disposed());
    named.complete(null);
    whole.complete(-1L);
    onClosed.accept(this);
    output.close();
    chunks.clear();
    assembly.reset(-1);
    charge(0);
    CachedCopy.release(stale);
  }

  /** Whether the object will be stored, and so may be offered to peers. */
  public boolean isKept() {
    return outcome instanceof FetchOutcome.Flowing flowing
        && flowing.kept()
        && !unwanted
        && !assembly.overflows()
        && (assembly.length() != SharePolicy.KEY_LENGTH || flowing.head().status() == 206);
  }

  /** What it brings may be out of date already: viewers get it, but it is not stored. */
  void doNotKeep() {
    unwanted = true;
  }

  /** Whether it is under way, and more than the node itself has wanted it. */
  boolean isUrgent() {
    return purpose == Purpose.VIEWER && !isOver();
  }

  /** Whether it is under way, and nobody needs it yet. */
  boolean isAhead() {
    return purpose.compareTo(Purpose.AHEAD) >= 0 && !isOver();
  }

  public boolean hasCredentials() {
    return request.hasCredentials();
  }

  /** Of all its followers. */
  Need need() {
    return Objects.requireNonNull(need);
  }

  /** For a peer. */
  public List<Chunks.Name> chunkNames() {
    return chunks.names(need().edge() != null);
  }

  /** Whether peers are to be offered it in chunks, if they take those. */
  public boolean suitsChunks(Head head) {
    return !chunks.isEmpty() || Chunks.suit(head, need());
  }

  /** Whether it was begun before any viewer had asked. */
  public boolean beganAhead() {
    return beganAhead;
  }

  boolean isJustListed() {
    return justListed;
  }

  boolean isAnswered() {
    return outcome != null;
  }

  boolean isDisposed() {
    return state instanceof Disposed;
  }

  /** The head so far, if one has come. */
  @Nullable PendingHead pending() {
    return pending;
  }

  /** The record, once the object is whole and stored. */
  public @Nullable ObjectRecord record() {
    return record;
  }

  public Provenance source() {
    return source;
  }

  /** In milliseconds. */
  long startedAt() {
    return startedAt;
  }

  /**
   * Whether a request for another variant does best to wait, and have the origin confirm this one.
   */
  public boolean isWorthAwaitingAsVariant() {
    return isKept()
        && !isOver()
        && pending != null
        && classifier.store().tellsVariantsApart(pending.head());
  }
}
