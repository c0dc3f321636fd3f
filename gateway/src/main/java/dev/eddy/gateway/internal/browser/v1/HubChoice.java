package dev.eddy.gateway.internal.browser.v1;

import dev.eddy.p2p.internal.SiteChannels;
import io.vertx.core.json.JsonObject;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where this node's pages meet: here, or at the first member of its site. On the node's loop. */
public final class HubChoice {
  private final PageHub hub = new PageHub();
  private @Nullable SiteChannels site;

  /** From now on, this node's pages meet those of its site's other nodes. */
  public void joined(SiteChannels channels) {
    site = channels;
    channels.handle(PageHub.PROTOCOL, hub::serve);
  }

  /** {@code lost} runs if the hub is another node's, and that goes away. */
  PageHub.Port join(String network, Consumer<JsonObject> page, Runnable lost) {
    SiteChannels.Channel channel = site == null ? null : site.openToFirst(PageHub.PROTOCOL);
    return channel == null
        ? hub.join(network, page)
        : PageHub.joinThrough(channel, network, page, lost);
  }
}
