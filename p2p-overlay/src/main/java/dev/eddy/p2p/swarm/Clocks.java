package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.discovery.Upkeep;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/**
 * {@code /eddy/clock/1.0.0}: asks each connected member the time, over and over. That gives its
 * round trip and its clock's offset, and finds a dead link before a viewer does.
 */
final class Clocks {
  static final String PROTOCOL = "/eddy/clock/1.0.0";

  private static final int MAX_MESSAGE_BYTES = 64;

  /** The first exchanges follow each other closely, to find a short one soon. */
  private static final int BURST = 8;

  private static final Duration BURST_PAUSE = Duration.ofMillis(25);
  private static final Duration PAUSE = Duration.ofSeconds(1);

  /** In a large site the pause grows, which keeps a node to 50 exchanges a second. */
  private static final Duration PAUSE_PER_MEMBER = Duration.ofMillis(20);

  /** Checks, a {@link #PAUSE} apart, that find nothing received. One could be this node's stall. */
  private static final int SILENT_CHECKS = 2;

  private static final int DEAD_CHECKS = 20;

  private final Node node;
  private final int thrift;
  private int followed;

  Clocks(Node node, Host host) {
    this.node = node;
    this.thrift = node.upkeep == Upkeep.LIGHT ? 10 : 1;
    host.handle(PROTOCOL, this::serve);
  }

  private void serve(Stream stream) {
    Messages.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.Time.parser(),
        request -> {
          Instant now = node.loop.instant();
          Messages.send(
              stream,
              SwarmProto.Time.newBuilder()
                  .setMicros(now.getEpochSecond() * 1_000_000 + now.getNano() / 1000));
        },
        stream::close);
  }

  /** Goes on until the connection closes. */
  void follow(Peer peer, Connection connection) {
    followed++;
    new Follower(peer, connection.open(PROTOCOL)).start();
  }

  private final class Follower {
    private final Peer peer;
    private final Stream stream;
    private Loop.Timer timer = Loop.Timer.NONE;
    private @Nullable Instant asked;
    private long askedNanos;
    private int exchanges;

    Follower(Peer peer, Stream stream) {
      this.peer = peer;
      this.stream = stream;
    }

    void start() {
      ask();
      Messages.read(
          stream,
          MAX_MESSAGE_BYTES,
          SwarmProto.Time.parser(),
          this::answered,
          () -> {
            followed--;
            timer.cancel();
            stream.close();
          });
    }

    private void ask() {
      asked = node.loop.instant();
      askedNanos = node.loop.nanos();
      watch(stream.connection().bytesReceived(), 0);
      Messages.send(stream, SwarmProto.Time.newBuilder());
    }

    private void watch(long bytesBefore, int emptyChecks) {
      timer =
          node.loop.schedule(
              PAUSE,
              () -> {
                Connection connection = stream.connection();
                int empty = connection.bytesReceived() == bytesBefore ? emptyChecks + 1 : 0;
                long quiet = empty * PAUSE.toNanos();
                boolean overdue = quiet > node.threshold();
                if (overdue && empty >= DEAD_CHECKS) {
                  connection.close();
                  return;
                }
                if (overdue && empty >= SILENT_CHECKS && connection.equals(peer.connection)) {
                  peer.meter.fellSilent(quiet);
                }
                watch(connection.bytesReceived(), empty);
              });
    }

    private void answered(SwarmProto.Time time) {
      if (asked == null) {
        throw new IllegalArgumentException("an answer to no question");
      }
      timer.cancel();
      if (stream.connection().equals(peer.connection)) {
        peer.clock.exchange(
            asked, Instant.EPOCH.plus(time.getMicros(), ChronoUnit.MICROS), node.loop.instant());
        peer.meter.ping(node.loop.nanos() - askedNanos, node.threshold());
      }
      asked = null;
      long pause = Math.max(PAUSE.toNanos(), PAUSE_PER_MEMBER.toNanos() * followed) * thrift;
      exchanges = Math.min(BURST, exchanges + 1);
      timer =
          node.loop.schedule(
              exchanges * thrift < BURST ? BURST_PAUSE : Duration.ofNanos(pause), this::ask);
    }
  }
}
