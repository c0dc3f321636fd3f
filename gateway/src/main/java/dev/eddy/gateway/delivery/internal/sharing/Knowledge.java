package dev.eddy.gateway.delivery.internal.sharing;

import dev.eddy.cache.ByteRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.p2p.SessionId;
import org.jspecify.annotations.Nullable;

/** What the node has learned, as far as the {@link SharePolicy} goes by it. No answer takes I/O. */
public interface Knowledge {
  PlaylistEntry entry(String place, @Nullable ByteRange range);

  /** Whether the URL is on a host to which viewers are redirected or steered. */
  boolean isMirrored(String url);

  /** Whether the operator has pinned what the request names. */
  boolean isPinned(ObjectRequest request);

  Evidence evidence(SessionId stream);

  Prospect prospect(SessionId stream);
}
