package dev.eddy.p2p.swarm.internal.members;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.discovery.Upkeep;
import dev.eddy.p2p.internal.ProtoStreams;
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
public final class ClockSync implements Membership.Listener {
  public static final String PROTOCOL = "/eddy/clock/1.0.0";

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

  /** So many bytes during one exchange are more than chatter. */
  private static final int BEHIND_BLOCK = 16 * 1024;

  private final Loop loop;
  private final LatencyPolicy policy;
  private final int slowdown;
  private final Ticker ticker;

  private final Runnable onMoved;
  private int followed;

  /** {@code onMoved} runs when a round trip has changed greatly. */
  public ClockSync(Loop loop, LatencyPolicy policy, Host host, Upkeep upkeep, Runnable onMoved) {

    this.onMoved = onMoved;
    this.loop = loop;
    this.ticker = policy.ticker;

    this.policy = policy;
    this.slowdown = upkeep == Upkeep.LIGHT ? 10 : 1;
    host.handle(PROTOCOL, this::serve);
  }

  private void serve(Stream stream) {
    ProtoStreams.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.Time.parser(),
        request -> {
          Instant now = loop.instant();

          ProtoStreams.send(
              stream,
              SwarmProto.Time.newBuilder()
                  .setMicros(now.getEpochSecond() * 1_000_000 + now.getNano() / 1000));
        },
        stream::close);
  }

  /** Goes on until the connection closes. */
  @Override
  public void connected(Peer peer, Connection connection) {
    followed++;
    new Exchanges(peer, connection.open(PROTOCOL)).start();
  }

  private final class Exchanges {
    private final Peer peer;
    private final Stream stream;
    private Loop.Timer timer = Loop.Timer.NONE;
    private @Nullable Instant asked;
    private long askedNanos;
    private long receivedBefore;
    private boolean queued;
    private int exchanges;

    Exchanges(Peer peer, Stream stream) {
      this.peer = peer;
      this.stream = stream;
    }

    void start() {
      ask();
      ProtoStreams.read(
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
      asked = loop.instant();
      askedNanos = ticker.now();
      receivedBefore = stream.connection().bytesReceived();
      queued = peer.clearAt > askedNanos;
      watch(stream.connection().bytesReceived(), 0);
      ProtoStreams.send(stream, SwarmProto.Time.newBuilder());
    }

    private void watch(long bytesBefore, int emptyChecks) {
      timer =
          loop.schedule(
              PAUSE,
              () -> {
                Connection connection = stream.connection();
                int empty = connection.bytesReceived() == bytesBefore ? emptyChecks + 1 : 0;
                long quiet = empty * PAUSE.toNanos();
                boolean overdue = quiet > policy.threshold();
                if (overdue && empty >= DEAD_CHECKS) {
                  connection.close();
                  return;
                }
                if (overdue && empty >= SILENT_CHECKS && connection.equals(peer.connection)) {
                  peer.meter.wentQuiet();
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
            asked, Instant.EPOCH.plus(time.getMicros(), ChronoUnit.MICROS), loop.instant());
        long before = peer.meter.roundTrip();
        long took = ticker.now() - askedNanos;
        // Behind a block, either way, the time says nothing of the distance.
        queued |= stream.connection().bytesReceived() - receivedBefore > BEHIND_BLOCK;
        peer.meter.ping(
            queued && before > 0 ? Math.min(before, took) : took, 2 * policy.threshold());
        if (Math.abs(peer.meter.roundTrip() - before) > policy.tuning().threshold().toNanos() / 8) {
          onMoved.run();
        }
      }
      asked = null;

      long pause = Math.max(PAUSE.toNanos(), PAUSE_PER_MEMBER.toNanos() * followed) * slowdown;
      exchanges = Math.min(BURST, exchanges + 1);
      timer =
          loop.schedule(
              exchanges * slowdown < BURST ? BURST_PAUSE : Duration.ofNanos(pause), this::ask);
    }
  }
}
