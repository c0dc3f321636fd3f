package dev.eddy.gateway.delivery.internal.access;

import dev.eddy.gateway.delivery.internal.sharing.Evidence;
import dev.eddy.gateway.delivery.internal.sharing.EvidenceTable;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.internal.SiteChannels;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a site's {@link Evidence} in step, so that a stream's first match is made once for the site
 * and one node's mismatch stops them all. A node whose viewers have credentials opens a channel to
 * the site's first member, and each passes on whatever is new to it. On the node's loop, unless
 * said otherwise.
 */
public final class EvidenceExchange {
  private static final String PROTOCOL = "/eddy/evidence/1.0.0";

  /** How often a node with no channel of its own looks for a member to open one to. */
  private static final long RETRY_MILLIS = 250;

  /** Of more streams than this, a new channel is told only as their evidence grows. */
  private static final int MAX_TOLD = 512;

  private static final int MAX_CHANNELS = 1024;

  private final Loop loop;
  private final EvidenceTable table;
  private final Set<SiteChannels.Channel> channels = new LinkedHashSet<>();
  private volatile @Nullable SiteChannels site;
  private volatile boolean linked;
  private volatile long triedAt;

  public EvidenceExchange(Loop loop, EvidenceTable table) {
    this.loop = loop;
    this.table = table;
    table.onNews(
        (stream, known) ->
            loop.execute(
                () -> List.copyOf(channels).forEach(channel -> tell(channel, stream, known))));
  }

  public void joined(SiteChannels members) {
    site = members;
    members.handle(
        PROTOCOL,
        channel -> {
          if (channels.size() >= MAX_CHANNELS) {
            channel.close();
          } else {
            serve(channel, () -> {});
            link();
          }
        });
  }

  /** A viewer has brought a credential. Any thread may call. */
  public void needed() {
    if (!linked && site != null && Math.abs(loop.millis() - triedAt) >= RETRY_MILLIS) {
      triedAt = loop.millis();
      loop.execute(this::link);
    }
  }

  private void link() {
    SiteChannels members = site;
    SiteChannels.Channel channel = linked || members == null ? null : members.openToFirst(PROTOCOL);
    if (channel != null) {
      linked = true;
      serve(channel, () -> linked = false);
    }
  }

  private void serve(SiteChannels.Channel channel, Runnable ended) {
    channels.add(channel);
    channel.read(
        text -> hear(channel, text),
        () -> {
          channels.remove(channel);
          ended.run();
        });
    // A channel that ends with nothing heard is taken for a refusal.
    channel.send("{}");
    table.all().entrySet().stream()
        .limit(MAX_TOLD)
        .forEach(each -> tell(channel, each.getKey(), each.getValue()));
  }

  private void hear(SiteChannels.Channel channel, String text) {
    EvidenceMessage message = EvidenceMessage.decode(text);
    if (message != null && channel.isTrusted()) {
      table.add(message.stream(), message.evidence());
    }
  }

  private static void tell(SiteChannels.Channel channel, SessionId stream, Evidence known) {
    if (stream.url().length() <= EvidenceMessage.LONGEST_URL) {
      channel.send(new EvidenceMessage(stream, known).encode());
    }
  }
}
