package dev.eddy.p2p.swarm;

import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.OriginScope;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.TcpHost;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Passes objects between two throwaway nodes, so that the first viewer's blocks meet loaded classes
 * and compiled code, and a cold JVM does not trip the guard. They meet over loopback, under a key
 * of their own.
 */
final class SwarmWarmUp {
  private static final Logger LOG = LoggerFactory.getLogger(SwarmWarmUp.class);
  private static final String ORIGIN = "http://warm-up.invalid";
  private static final Ask ASK =
      new Ask(
          ObjectKey.of(ORIGIN + "/a"),
          Headers.NONE,
          null,
          false,
          false,
          new SessionId(ORIGIN),
          Duration.ofSeconds(10));
  private static final int BLOCKS = 16;
  private static final Duration LIMIT = Duration.ofSeconds(5);

  private static @Nullable CompletableFuture<Void> started;

  private final SwarmKey key = SwarmKey.generate();
  private final Identity giver = Identity.generate();
  private final Identity taker = Identity.generate();
  private final WarmUpNode sample = new WarmUpNode(BLOCKS);

  private final List<Overlay> overlays = new ArrayList<>();

  private SwarmWarmUp() {}

  /** Runs on a thread of its own, once for the process. */
  static synchronized CompletableFuture<Void> once() {
    if (started == null) {
      started =
          CompletableFuture.runAsync(
              () -> new SwarmWarmUp().run(), task -> new Thread(task, "eddy-warm-up").start());
    }
    return started;
  }

  private void run() {

    EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    Loop loop = Loop.of(group.next(), InstantSource.system());
    List<Multiaddr> loopback = List.of(Multiaddr.parse("/ip4/127.0.0.1/tcp/0"));
    CompletableFuture<Void> passed =
        TcpHost.start(group.next(), giver, key, loopback, List.of())
            .thenCompose(
                one ->
                    TcpHost.start(group.next(), taker, key, List.of(), List.of())
                        .thenComposeAsync(other -> pass(loop, one, other), loop));
    // On a busy machine it ends by itself after the node has started. Stopping its thread sooner
    // would leak the blocks that are on their way.
    passed
        .orTimeout(1, TimeUnit.MINUTES)
        .whenCompleteAsync(
            (done, failure) -> {
              overlays.forEach(Overlay::close);
              group
                  .shutdownGracefully(0, 1, TimeUnit.SECONDS)
                  .addListener(stopped -> sample.release());
            },
            loop);
    try {
      passed.get(LIMIT.toMillis(), TimeUnit.MILLISECONDS);
      group.terminationFuture().await(LIMIT.toMillis());
    } catch (ExecutionException | TimeoutException e) {
      LOG.debug("the wire was not warmed up, so the first blocks may be slower", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Completes when the sample has crossed, or failed to, and both hosts are closed. */
  private CompletableFuture<Void> pass(Loop loop, Host from, Host to) {
    WarmUpNode receiver = new WarmUpNode(0);
    Overlay owner = join(from, loop, giver, Role.PEER, List.of(), sample);
    Overlay asker = join(to, loop, taker, Role.CONSUMER, from.addresses(), receiver);
    overlays.addAll(List.of(asker, owner));
    asker.fetch(ASK, null, receiver);
    return receiver
        .ended()
        .thenComposeAsync(whole -> asker.close(), loop)
        .thenCompose(closed -> owner.close());
  }

  private Overlay join(
      Host host,
      Loop loop,
      Identity identity,
      Role role,
      List<Multiaddr> peers,
      Holdings holdings) {
    SwarmSettings settings =
        new SwarmSettings(
            key,
            identity,
            List.of(),
            List.of(),
            peers,
            "warm-up",
            role,
            true,
            new OriginScope(List.of(ORIGIN), List.of()),
            new Tuning(LIMIT, Fallback.ALWAYS, Select.FASTEST));
    return Overlay.on(host, loop, new SplittableRandom(0), settings, holdings, delay -> {});
  }
}
