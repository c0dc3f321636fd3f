package dev.eddy.gateway.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.p2p.memory.VirtualLoop;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PacedBodyTest {
  private static final int LENGTH = 1000;

  @ParameterizedTest
  @CsvSource({"1000, 1000", "100, 2000"})
  void theLastByteWaitsForTheRateButNotBeyondTheViewersNeed(double rate, long millis) {
    VirtualLoop loop = new VirtualLoop();
    long start = loop.nanos();
    Answer held =
        new Answer(new Head(200, Headers.NONE), 0, Body.of(new byte[LENGTH]), Source.CACHE);
    Body body =
        PacedBody.pace(
                CompletableFuture.completedFuture(held),
                loop,
                rate,
                start + Duration.ofSeconds(2).toNanos())
            .join()
            .body();

    CompletableFuture<ByteBuf> last = body.read(LENGTH - 1, 1);
    loop.advanceUntil(last::isDone, Duration.ofMinutes(1));

    assertThat(Duration.ofNanos(loop.nanos() - start)).hasMillis(millis);
    last.join().release();
    body.close();
  }
}
