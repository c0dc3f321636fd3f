package dev.eddy.p2p.swarm.internal.playlists;

import com.google.protobuf.ByteString;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.internal.Gzip;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.LiveSharing;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The publishing side of {@code /eddy/playlist/1.0.0}. On the node's loop. */
public final class PlaylistServer {
  static final String PROTOCOL = "/eddy/playlist/1.0.0";
  static final int MAX_MESSAGE_BYTES = 128 * 1024;

  /**
   * One change is sent to all subscribers in so many bytes at most; a playlist that is longer is
   * each node's own to fetch.
   */
  private static final int MAX_ROUND_BYTES = 256 * 1024;

  private static final int MAX_SUBSCRIBERS = 4096;
  private static final Duration SUBSCRIBE_WAIT = Duration.ofSeconds(10);

  private final Loop loop;
  private final PeerTable peerTable;
  private final Map<String, Integer> countByUrl = new HashMap<>();
  private final LiveSharing.@Nullable Publisher publisher;
  private int open;

  /** The last text that was compressed, since all of a playlist's subscribers are told in turn. */
  private byte[] text = {};

  private ByteString compressed = ByteString.EMPTY;

  public PlaylistServer(
      Loop loop, PeerTable peerTable, Host host, LiveSharing.@Nullable Publisher publisher) {
    this.publisher = publisher;
    this.loop = loop;
    this.peerTable = peerTable;
    host.handle(PROTOCOL, stream -> new Feed(stream).start());
  }

  private ByteString compress(byte[] next) {
    if (!Arrays.equals(next, text)) {
      text = next;
      compressed = ByteString.copyFrom(Gzip.compress(next));
    }
    return compressed;
  }

  private final class Feed implements LiveSharing.Subscriber {
    private final Stream stream;
    private Loop.Timer timer = Loop.Timer.NONE;
    private LiveSharing.@Nullable Subscription subscription;
    private @Nullable String url;
    private byte[] told = {};
    private CompletableFuture<Void> sent = CompletableFuture.completedFuture(null);

    Feed(Stream stream) {
      this.stream = stream;
    }

    void start() {
      open++;
      timer = loop.schedule(SUBSCRIBE_WAIT, stream::reset);
      ProtoStreams.read(
          stream, MAX_MESSAGE_BYTES, SwarmProto.Subscribe.parser(), this::subscribed, this::closed);
    }

    private void subscribed(SwarmProto.Subscribe asked) {
      timer.cancel();
      Peer peer = peerTable.get(stream.connection().peer());
      if (url != null
          || publisher == null
          || peer == null
          || peer.banned()
          || !peerTable.sharesWith(peer.id)
          || open > MAX_SUBSCRIBERS
          || peerTable.ownStatus.standsDown()
          || !peerTable.self.mayOwn(asked.getUrl())) {
        throw new IllegalArgumentException("this node does not publish that");
      }
      url = asked.getUrl();
      countByUrl.merge(url, 1, Integer::sum);
      Headers headers =
          new Headers(
              asked.getHeadersList().stream()
                  .map(field -> new Headers.Field(field.getName(), field.getValue()))
                  .toList());
      subscription = publisher.subscribe(url, headers.keep(Ask.HEADERS::contains), this);
      if (subscription == null) {
        ended();
      }
    }

    @Override
    public void reloaded(Head head, byte[] next, Duration age) {
      // A slow subscriber is not queued for: the next reload replaces this one.
      if (!sent.isDone()) {
        return;
      }
      SwarmProto.Update.Builder update =
          SwarmProto.Update.newBuilder().setAgeMillis(age.toMillis());
      if (!Arrays.equals(next, told)) {
        told = next;
        update.setHead(head.toProto().toByteString()).setBody(compress(next));
      }
      long size = (long) update.getHead().size() + update.getBody().size();
      if (size > MAX_MESSAGE_BYTES / 2
          || size * countByUrl.getOrDefault(url, 1) > MAX_ROUND_BYTES) {
        ended();
      } else {
        sent = ProtoStreams.send(stream, update);
      }
    }

    @Override
    public void ended() {
      stream.reset();
    }

    private void closed() {
      open--;
      timer.cancel();
      stream.close();
      if (url != null) {
        countByUrl.computeIfPresent(url, (same, count) -> count == 1 ? null : count - 1);
      }
      if (subscription != null) {
        subscription.cancel();
      }
    }
  }
}
