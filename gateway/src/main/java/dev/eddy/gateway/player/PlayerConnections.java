package dev.eddy.gateway.player;

import dev.eddy.gateway.delivery.Budget;
import io.netty.channel.Channel;
import io.vertx.core.Context;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.impl.HttpServerConnection;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * The connections of one event loop, on that loop: who gets a place, and who has dawdled too long.
 * Time is counted in sweeps, so a request costs no timer and no look at a clock.
 */
final class PlayerConnections {
  private static final long SWEEP_MILLIS = 500;

  /** A connection that has been idle for this many sweeps gives its place up to a new one. */
  private static final int RESTING = 2;

  /** While misses are refused, a viewer who takes nothing for this many sweeps is dropped. */
  private static final int HURRIED = 10;

  /** Connections beyond the limit that may wait to be told so; further ones are just closed. */
  private static final int MAX_REFUSED = 256;

  private final Context loop;
  private final Semaphore places;
  private final long patience;
  private final Budget budget;
  private final Map<HttpConnection, PlayerConnection> open = new LinkedHashMap<>();
  private int refused;
  private long budgetRefusals;
  private boolean sweeping;

  /** All of a port's loops share the places. */
  PlayerConnections(Context loop, Semaphore places, Duration timeout, Budget budget) {
    this.loop = loop;
    this.places = places;
    this.patience = (timeout.toMillis() + SWEEP_MILLIS - 1) / SWEEP_MILLIS;
    this.budget = budget;
  }

  void add(HttpConnection connection) {
    Channel channel = ((HttpServerConnection) connection).channelHandlerContext().channel();
    PlayerConnection client =
        new PlayerConnection(
            channel,
            places.tryAcquire() || (madeRoom() && places.tryAcquire()),
            () -> remove(connection));
    refused += client.isAdmitted() ? 0 : 1;
    open.put(connection, client);
    channel.closeFuture().addListener(closed -> remove(connection));
    if (!client.isAdmitted() && refused > MAX_REFUSED) {
      client.drop();
    }
    if (!sweeping) {
      sweeping = true;
      sweepLater();
    }
  }

  private boolean madeRoom() {
    for (Map.Entry<HttpConnection, PlayerConnection> entry : open.entrySet()) {
      PlayerConnection client = entry.getValue();
      if (client.isAdmitted() && client.idleSweeps() >= RESTING) {
        remove(entry.getKey());
        client.drop();
        return true;
      }
    }
    return false;
  }

  private void remove(HttpConnection connection) {
    PlayerConnection client = open.remove(connection);
    if (client != null && client.isAdmitted()) {
      places.release();
    } else if (client != null) {
      refused--;
    }
  }

  /** Null once it is closed. */
  @Nullable PlayerConnection of(HttpConnection connection) {
    return open.get(connection);
  }

  private void sweepLater() {
    loop.owner().setTimer(SWEEP_MILLIS, timer -> sweep());
  }

  private void sweep() {
    sweeping = !open.isEmpty();
    if (sweeping) {
      sweepLater();
    }
    long refusals = budget.refusals();
    long stall = refusals == budgetRefusals ? patience : Math.min(patience, HURRIED);
    budgetRefusals = refusals;
    for (PlayerConnection client : List.copyOf(open.values())) {
      client.swept();
      if (client.idleSweeps() > (client.isAdmitted() ? patience : RESTING)) {
        client.drop();
      } else {
        client.writers().forEach(writer -> writer.review(budget, stall));
      }
    }
  }
}
