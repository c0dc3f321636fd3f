package dev.eddy.gateway.delivery.internal.prefetch;

import dev.eddy.cache.Content;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.fetch.Purpose;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.p2p.SessionId;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells a page the blocks of a segment that is for everyone. On the node's loop. */
public record BlockLister(ObjectLoader loader) {
  /** The listener gets null for what is not to be shared, and may be called before this returns. */
  public void list(
      ObjectRequest request, SessionId session, Consumer<@Nullable BlockList> listener) {
    loader.load(
        request,
        Purpose.VIEWER,
        new LoadListener() {
          @Override
          public void loaded(Stored stored, Content content) {
            listener.accept(
                BlockList.of(
                    stored.head(),
                    session,
                    content,
                    stored.key().range() == null ? request.key().range() : null));
          }

          @Override
          public void failed(String cause, boolean lasting) {
            listener.accept(null);
          }
        });
  }
}
