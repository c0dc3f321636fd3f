package dev.eddy.gateway.origin;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Future;
import io.vertx.core.http.HttpClosedException;
import java.net.ConnectException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Taking a connection from a pool whose connections have closed unseen. */
class OriginConnectionsTest {
  private final Recoveries recoveries = new Recoveries(() -> 0);
  private final AtomicInteger taken = new AtomicInteger();

  private Future<String> take(int failures, Throwable error) {
    return OriginConnections.firstOpen(
        () ->
            taken.incrementAndGet() <= failures
                ? Future.failedFuture(error)
                : Future.succeededFuture("open"),
        recoveries,
        OriginConnections.MAX_STALE_CONNECTIONS);
  }

  @Test
  void closedConnectionsArePassedOver() {
    assertThat(take(5, new HttpClosedException("closed")).result()).isEqualTo("open");
    assertThat(recoveries.counts()).containsEntry("connection-closed", 5L);
  }

  @Test
  void thatHasALimit() {
    assertThat(take(1000, new HttpClosedException("closed")).failed()).isTrue();
    assertThat(taken).hasValue(OriginConnections.MAX_STALE_CONNECTIONS + 1);
  }

  @Test
  void aRefusalIsNotRepeated() {
    assertThat(take(1, new ConnectException()).failed()).isTrue();
  }
}
