package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.ByteRange;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.store.TransitBlocks;
import dev.eddy.gateway.delivery.internal.trust.PublisherManifests;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.LiveSharing;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Chooses where a fetch's bytes come from, at its start and whenever a source gives out. */
public record FetchRouter(
    Loop loop,
    Origin origin,
    boolean originAccess,
    Supplier<Swarm> swarm,
    SharePolicy policy,
    EvidenceTable evidence,
    Receipts receipts,
    ObjectStore store,
    TransitBlocks transit,
    PublisherManifests publishers,
    Supplier<@Nullable LiveSharing> sharing) {
  OriginTimer timer(ObjectFetch fetch) {
    return new OriginTimer(fetch, loop, swarm.get(), fetch.output.meter);
  }

  /** A segment whose parts are here is made of them, and all else is fetched. */
  void start(ObjectFetch fetch, Swarm.@Nullable Relayed relayed) {
    PartsTransfer parts =
        originAccess && !fetch.request.alone()
            ? PartsTransfer.of(fetch, this, () -> route(fetch, relayed))
            : null;
    if (parts == null) {
      route(fetch, relayed);
    } else {
      fetch.receive(parts);
    }
  }

  /** To the swarm, unless the object is known not to be for the swarm. */
  private void route(ObjectFetch fetch, Swarm.@Nullable Relayed relayed) {
    PlaylistEntry entry = fetch.entry;
    ByteRange range = fetch.request.key().range();
    if (entry.isPlaylist() && originAccess) {
      viaOrigin(fetch, OriginReason.PLAYLIST);
    } else if (fetch.request.alone()
        || entry.isKey()
        || (evidence.prospect(entry.track()) == Prospect.ALWAYS_MARKED
            && !policy.options().privateMedia())
        || entry.changesWithTime(range)) {
      viaOrigin(fetch, OriginReason.PRIVATE);
    } else if (originAccess && relayed == null && new LinkLimit(sharing).rulesOutPeers(entry)) {
      viaOrigin(fetch, OriginReason.DEADLINE);
    } else {
      viaSwarm(fetch, relayed, originAccess ? null : reason -> unavailable(fetch, reason));
    }
  }

  /** {@code withNoOrigin} hears why the swarm did not bring it; null if the origin is next. */
  private void viaSwarm(
      ObjectFetch fetch,
      Swarm.@Nullable Relayed relayed,
      @Nullable Consumer<OriginReason> withNoOrigin) {
    boolean cutOff = withNoOrigin != null;
    Consumer<OriginReason> otherwise =
        reason -> {
          if (fetch.pending() != null && fetch.assembly.isWhole()) {
            // Viewers have every byte, but with no good signature it is not stored.
            fetch.doNotKeep();
            fetch.finish(null);
          } else if (withNoOrigin != null) {
            withNoOrigin.accept(reason);
          } else {
            viaOrigin(fetch, reason);
          }
        };
    if (!publishers.areRequired() || !PublisherManifests.isManifest(fetch.request.key().url())) {
      fetch.receive(new SwarmTransfer(fetch, this, relayed, cutOff, otherwise));
    } else if (cutOff) {
      fetch.receive(new ManifestTransfer(fetch, loop, swarm.get(), store, publishers, otherwise));
    } else {
      viaOrigin(fetch, OriginReason.PLAYLIST);
    }
  }

  /** For all of the object, or for whatever the swarm has not brought. */
  private void viaOrigin(ObjectFetch fetch, OriginReason reason) {
    viaOrigin(fetch, reason, null);
  }

  void viaOrigin(ObjectFetch fetch, OriginReason reason, @Nullable OpenResponse underWay) {
    if (originAccess) {
      fetch.receive(
          new OriginTransfer(
              fetch,
              this,
              underWay,
              reason,
              (failure, source) -> originFailed(fetch, failure, source)));
    } else {
      unavailable(fetch, reason);
    }
  }

  /** The origin gave no answer. A peer may have pinned the object, however long ago. */
  private void originFailed(ObjectFetch fetch, Origin.Failure failure, Provenance source) {
    Runnable fail = () -> fetch.fail(failure.status(), failure.cause(), source);
    // Nobody gets a guarded copy without the origin.
    if (fetch.pending() != null
        || fetch.request.alone()
        || fetch.entry.isKey()
        || fetch.request.audience() instanceof Audience.Approved) {
      fail.run();
    } else if (!fetch.servedStale(failure.status())) {
      viaSwarm(fetch, null, reason -> fail.run());
    }
  }

  private void unavailable(ObjectFetch fetch, OriginReason reason) {
    String why =
        switch (reason) {
          case PRIVATE -> "that may not be shared between nodes";
          case UNTRUSTED -> "no peer in reach has a copy that it may trust";
          default -> "no peer in reach has that";
        };
    fetch.assembly.present().forEach(transit::addLoose);
    fetch.fail(504, "this node has no origin access, and " + why, Provenance.SWARM);
  }
}
