package dev.eddy.p2p.swarm.internal.members;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.SiteChannels;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** {@link SiteChannels} over libp2p streams, among the members that are trusted as owners. */
public final class MemberChannels implements SiteChannels {
  private static final int MAX_MESSAGE_BYTES = 32 * 1024;
  private static final int MAX_UNSENT = 1024;
  private static final long REFUSAL_MEMORY = Duration.ofMinutes(1).toNanos();

  private final Loop loop;
  private final Host host;
  private final PeerTable peerTable;
  private final Map<PeerId, Long> refusedAt = new LruMap<>(1024);

  public MemberChannels(Loop loop, Host host, PeerTable peerTable) {
    this.loop = loop;
    this.host = host;
    this.peerTable = peerTable;
  }

  @Override
  public void handle(String protocol, Consumer<SiteChannels.Channel> accept) {
    host.handle(
        protocol,
        stream -> {
          Peer peer = peerTable.get(stream.connection().peer());
          if (peer == null || peer.banned() || !peerTable.inSite(peer)) {
            stream.reset();
          } else {
            accept.accept(new TextStream(stream));
          }
        });
  }

  @Override
  public SiteChannels.@Nullable Channel openToFirst(String protocol) {
    return peerTable.site().stream()
        .filter(
            peer ->
                peer.reachable()
                    && peerTable.trustsAsOwner(peer.id)
                    && peer.id.compareTo(peerTable.self.id()) < 0)
        .filter(
            peer ->
                !refusedAt.containsKey(peer.id)
                    || loop.nanos() - refusedAt.get(peer.id) >= REFUSAL_MEMORY)
        .min(Comparator.comparing(peer -> peer.id))
        .map(peer -> new TextStream(Objects.requireNonNull(peer.connection).open(protocol)))
        .orElse(null);
  }

  private final class TextStream implements SiteChannels.Channel {
    private final Stream stream;
    private int unsent;
    private boolean closedHere;

    TextStream(Stream stream) {
      this.stream = stream;
    }

    @Override
    public void send(String message) {
      if (++unsent > MAX_UNSENT) {
        stream.reset();
      } else {
        stream
            .send(Unpooled.wrappedBuffer(message.getBytes(UTF_8)))
            .whenComplete((sent, failure) -> unsent--);
      }
    }

    @Override
    public boolean isTrusted() {
      return peerTable.trustsAsOwner(stream.connection().peer());
    }

    @Override
    public void close() {
      closedHere = true;
      stream.reset();
    }

    @Override
    public void read(Consumer<String> messages, Runnable ended) {
      stream.read(
          MAX_MESSAGE_BYTES,
          new Stream.Listener() {
            private boolean heard;

            @Override
            public void message(ByteBuf borrowed) {
              heard = true;
              messages.accept(borrowed.toString(UTF_8));
            }

            @Override
            public void ended(@Nullable Throwable failure) {
              if (!heard && !closedHere) {
                refusedAt.put(stream.connection().peer(), loop.nanos());
              }
              stream.close();
              ended.run();
            }
          });
    }
  }
}
