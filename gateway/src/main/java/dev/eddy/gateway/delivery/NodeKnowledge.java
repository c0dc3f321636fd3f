package dev.eddy.gateway.delivery;

import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.playlist.PlaylistIndex;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.Evidence;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.Knowledge;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.p2p.SessionId;

/** The node's tables, as the policy reads them. */
record NodeKnowledge(PlaylistIndex index, ObjectStore store, EvidenceTable table)
    implements Knowledge {
  @Override
  public PlaylistEntry entry(String place) {
    return index.lookup(place);
  }

  @Override
  public boolean isListedPublicly(String url) {
    return index.isListedPublicly(url);
  }

  @Override
  public boolean isMirrored(String url) {
    return index.isMirrored(url);
  }

  @Override
  public boolean isPinned(ObjectRequest request) {
    Stored stored = store.find(request, index.lookup(request.place()));
    return stored != null && store.isPinned(stored);
  }

  @Override
  public Evidence evidence(SessionId stream) {
    return table.of(stream);
  }

  @Override
  public Prospect prospect(SessionId stream) {
    return table.prospect(stream);
  }
}
