package dev.eddy.gateway.origin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.origin.Origin.Urgency;
import dev.eddy.p2p.memory.VirtualLoop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** In virtual time, before an origin that sends 1,000 bytes a millisecond on every call. */
class LimitedOriginTest {
  private final VirtualLoop loop = new VirtualLoop();
  private final LimitedOrigin limited = new LimitedOrigin(new Endless(), loop);
  private int sent;

  private final class Endless implements Origin {
    @Override
    public Call send(String method, String url, Headers headers, Listener listener) {
      sent++;
      return new Flow(listener);
    }

    @Override
    public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
      throw new UnsupportedOperationException();
    }
  }

  private final class Flow implements Origin.Call {
    private boolean paused;

    Flow(Origin.Listener listener) {
      loop.execute(() -> tick(listener));
    }

    private void tick(Origin.Listener listener) {
      if (!paused) {
        listener.bytes(Unpooled.wrappedBuffer(new byte[1000]));
      }
      loop.schedule(Duration.ofMillis(1), () -> tick(listener));
    }

    @Override
    public void setPaused(boolean pause) {
      paused = pause;
    }

    @Override
    public void cancel() {
      paused = true;
    }
  }

  private final class Counter implements Origin.Listener {
    final Origin.Call call;
    Urgency urgency;
    long bytes;

    Counter(Urgency urgency) {
      this.urgency = urgency;
      this.call = limited.send("GET", "", Headers.NONE, this);
    }

    @Override
    public Urgency urgency() {
      return urgency;
    }

    @Override
    public void head(Head head, String url) {}

    @Override
    public void bytes(ByteBuf more) {
      bytes += more.readableBytes();
    }

    @Override
    public void end() {}

    @Override
    public void failed(Origin.Failure failure) {}
  }

  @Property(tries = 20, seed = "1")
  void allCallsTogetherKeepToTheLimitAndUseIt(
      @ForAll @IntRange(min = 1, max = 6) int calls,
      @ForAll @IntRange(min = 20_000, max = 400_000) int bytesPerSecond) {
    LimitedOriginTest fresh = new LimitedOriginTest();
    fresh.limited.limit(8L * bytesPerSecond);
    List<Counter> all =
        IntStream.range(0, calls).mapToObj(i -> fresh.new Counter(Urgency.VIEWER)).toList();
    fresh.loop.advance(Duration.ofSeconds(4));
    assertThat(all.stream().mapToLong(one -> one.bytes).sum())
        .isBetween(4L * bytesPerSecond, (long) (4.25 * bytesPerSecond) + 1000L * (calls + 1));
  }

  @Test
  void viewersGoFirstAndPlaylistsNeverWait() {
    limited.limit(800_000);
    Counter background = new Counter(Urgency.BACKGROUND);
    Counter viewer = new Counter(Urgency.VIEWER);
    loop.advance(Duration.ofSeconds(10));
    assertThat(viewer.bytes).isGreaterThan(20 * background.bytes);

    viewer.call.cancel();
    loop.advance(Duration.ofSeconds(10));
    assertThat(background.bytes).isGreaterThan(900_000);

    Counter playlist = new Counter(Urgency.AT_ONCE);
    loop.advance(Duration.ofSeconds(1));
    assertThat(playlist.bytes).isGreaterThanOrEqualTo(1_000_000);
  }

  @Test
  void aRequestWaitsUntilTheLimitIsLiftedAndOneCancelledIsNeverSent() {
    limited.limit(8);
    new Counter(Urgency.VIEWER);
    loop.advance(Duration.ofSeconds(1));
    Counter held = new Counter(Urgency.VIEWER);
    new Counter(Urgency.VIEWER).call.cancel();
    loop.advance(Duration.ofSeconds(1));
    assertThat(sent).isOne();

    limited.limit(0);
    loop.advance(Duration.ofMillis(5));
    assertThat(sent).isEqualTo(2);
    assertThat(held.bytes).isPositive();
  }
}
