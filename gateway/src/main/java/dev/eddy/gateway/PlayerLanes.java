package dev.eddy.gateway;

import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.origin.OriginClient;
import dev.eddy.p2p.Loop;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.internal.ContextInternal;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Gives each of the players' event loops a way to the origin of its own, once a viewer there needs
 * one.
 */
final class PlayerLanes implements Lanes, AutoCloseable {
  private static final long IDLE_SECONDS = 10;

  private final EventLoops threads;
  private final OriginClient client;
  private final Lane nodeLoop;
  private final Map<Context, Lane> lanes = new ConcurrentHashMap<>();
  private final ThreadPoolExecutor workers;

  PlayerLanes(EventLoops threads, OriginClient client) {
    this.threads = threads;
    this.client = client;
    this.nodeLoop = new Lane(threads.loop(), client);
    int cores = threads.players().size();
    // What it is given is limited by its callers.
    this.workers =
        new ThreadPoolExecutor(
            cores,
            cores,
            IDLE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory("eddy-playlists", true));
    workers.allowCoreThreadTimeOut(true);
  }

  @Override
  public Lane current() {
    if (Vertx.currentContext() instanceof ContextInternal here
        && threads.players().contains(here.unwrap())) {
      return lanes.computeIfAbsent(here.unwrap(), player -> open(here.unwrap()));
    }
    return nodeLoop;
  }

  private Lane open(ContextInternal player) {
    Loop loop = Loop.of(player.nettyEventLoop(), threads.steadyClock());
    return new Lane(loop, client.onLoop(player, loop));
  }

  @Override
  public Executor workers() {
    return workers;
  }

  @Override
  public void close() {
    workers.shutdown();
  }
}
