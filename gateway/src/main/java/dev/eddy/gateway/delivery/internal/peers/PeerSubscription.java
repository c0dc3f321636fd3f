package dev.eddy.gateway.delivery.internal.peers;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.fetch.Chunks;
import dev.eddy.gateway.delivery.internal.fetch.FetchOutcome;
import dev.eddy.gateway.delivery.internal.fetch.ObjectFetch;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Holdings.Refusal;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A peer that waits on this node for an object: it gets the head, each CID, and the record. */
final class PeerSubscription implements ObjectFetch.Follower, Holdings.Supply {
  private static final int MAX_VARIANTS = 8;

  private final Holdings.Subscriber subscriber;
  private final InstantSource clock;
  private final Headers headers;
  private final Consumer<PeerSubscription> askAgain;
  private @Nullable ObjectFetch followed;
  private boolean begun;
  private boolean inChunks;
  private int revision;
  private int named;
  private int variantsAwaited;
  private boolean over;

  PeerSubscription(
      Holdings.Subscriber subscriber,
      InstantSource clock,
      Headers headers,
      Consumer<PeerSubscription> askAgain) {
    this.headers = headers;
    this.askAgain = askAgain;
    this.clock = clock;
    this.subscriber = subscriber;
  }

  @Override
  public void attached(ObjectFetch fetch) {
    followed = fetch;
  }

  void held(ObjectRecord record, Duration age) {
    if (!over) {
      over = true;
      subscriber.held(record, age);
    }
  }

  void refuse(Refusal refusal) {
    if (!over) {
      over = true;
      subscriber.refused(refusal);
    }
  }

  @Override
  public boolean update(ObjectFetch fetch, FetchOutcome outcome) {
    Head head = outcome instanceof FetchOutcome.Flowing flowing ? flowing.forOthers() : null;
    if (!(outcome instanceof FetchOutcome.Flowing flowing)
        || head == null
        || !fetch.isKept()
        || fetch.mayBeEndless()) {
      refuse(fetch.mayBeEndless() ? Refusal.PRIVATE : refusal(outcome, fetch.hasCredentials()));
      return true;
    }
    if (!begun && !over && !Sharing.matches(flowing.key().variant(), headers)) {
      if (fetch.isWorthAwaitingAsVariant()) {
        return false;
      }
      if (fetch.record() != null && ++variantsAwaited <= MAX_VARIANTS) {
        askAgain.accept(this);
        return true;
      }
    }
    if (!begun && !over) {
      begun = true;
      inChunks = subscriber.takesChunks() && fetch.suitsChunks(head);
      revision = revisionOf(fetch);
      long age = flowing.freshness().sinceValidated(clock.millis());
      subscriber.head(flowing.key(), head, Duration.ofMillis(age));
    }
    if (revision != revisionOf(fetch)) {
      refuse(Refusal.FAILED);
    }
    nameMore(fetch);
    ObjectRecord record = fetch.record();
    if (record != null && !over) {
      over = true;
      subscriber.whole(record);
    }
    return over;
  }

  private int revisionOf(ObjectFetch fetch) {
    return fetch.assembly.revision() + (inChunks ? fetch.chunks.revision() : 0);
  }

  private void nameMore(ObjectFetch fetch) {
    if (inChunks && !over) {
      for (List<Chunks.Name> chunks = fetch.chunkNames(); !over && named < chunks.size(); named++) {
        subscriber.chunk(chunks.get(named).cid(), chunks.get(named).size());
      }
    } else {
      for (List<Cid> names = fetch.assembly.names(); !over && named < names.size(); named++) {
        subscriber.named(named, names.get(named));
      }
    }
  }

  private static Refusal refusal(FetchOutcome outcome, boolean credentialed) {
    if (!(outcome instanceof FetchOutcome.Flowing flowing)) {
      return outcome instanceof FetchOutcome.Failed ? Refusal.FAILED : Refusal.PLAYLIST;
    }
    int status = flowing.head().status();
    if (status == 401 || status == 403 || (credentialed && flowing.isOddAnswer() && status < 400)) {
      return Refusal.DENIED;
    }
    // An error may pass, so the backup tries for everyone; a private response is each node's own.
    return status >= 400 || flowing.kept() ? Refusal.FAILED : Refusal.PRIVATE;
  }

  @Override
  public boolean isForPeer() {
    return true;
  }

  @Override
  public long received() {
    return followed == null ? 0 : followed.assembly.received();
  }

  @Override
  public void cancel() {
    over = true;
  }
}
