package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.playlist.UriRewriter;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.Evidence;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.gateway.delivery.internal.sharing.Knowledge;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.store.ObjectStore;
import dev.eddy.gateway.delivery.internal.streams.StreamModel;
import dev.eddy.p2p.SessionId;
import org.jspecify.annotations.Nullable;

/** The node's tables, as the policy reads them. */
record NodeKnowledge(StreamModel model, ObjectStore store, EvidenceTable table)
    implements Knowledge {
  @Override
  public PlaylistEntry entry(String place, @Nullable ByteRange range) {
    return model.lookup(place, range);
  }

  @Override
  public boolean isMirrored(String url) {
    return model.isMirror(() -> UriRewriter.hostOf(url));
  }

  @Override
  public boolean isPinned(ObjectRequest request) {
    Stored stored = store.find(request, model.lookup(request));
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
