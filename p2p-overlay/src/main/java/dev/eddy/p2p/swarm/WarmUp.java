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
import dev.eddy.p2p.memory.MemoryNetwork;
import dev.eddy.p2p.memory.VirtualLoop;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Passes objects between two throwaway nodes in memory, so that the first viewer's blocks meet
 * loaded classes and compiled code, and a cold JVM does not trip the guard.
 */
final class WarmUp {
  private static final String ORIGIN = "http://warm-up.invalid";
  private static final int OBJECTS = 8;
  private static final int BLOCKS = 4;

  private static @Nullable CompletableFuture<Void> started;

  private WarmUp() {}

  /** Runs on a thread of its own, once for the process. */
  static synchronized CompletableFuture<Void> once() {
    if (started == null) {
      started =
          CompletableFuture.runAsync(WarmUp::run, task -> new Thread(task, "eddy-warm-up").start());
    }
    return started;
  }

  private static void run() {
    VirtualLoop loop = new VirtualLoop();
    MemoryNetwork network = new MemoryNetwork(loop);
    Sample giver = new Sample(BLOCKS);
    Sample taker = new Sample(0);
    Overlay owner = join(giver, network, loop, Role.PEER, List.of());
    Overlay asker = join(taker, network, loop, Role.CONSUMER, owner.status().addresses());
    for (int i = 0; i < OBJECTS; i++) {
      asker.fetch(
          new Ask(
              ObjectKey.of(ORIGIN + "/" + i),
              Headers.NONE,
              null,
              false,
              false,
              new SessionId(ORIGIN),
              Duration.ofSeconds(2)),
          null,
          taker);
      loop.advance(Duration.ofMillis(100));
    }
    asker.close();
    owner.close();
    loop.advance(Duration.ofSeconds(1));
    giver.release();
    if (taker.wholes() != OBJECTS) {
      throw new IllegalStateException(
          "the warm-up passed " + taker.wholes() + " of " + OBJECTS + " objects");
    }
  }

  private static Overlay join(
      Holdings holdings, MemoryNetwork network, Loop loop, Role role, List<Multiaddr> peers) {
    Identity identity = Identity.generate();
    SwarmSettings settings =
        new SwarmSettings(
            SwarmKey.generate(),
            identity,
            List.of(),
            List.of(),
            peers,
            "warm-up",
            role,
            true,
            new OriginScope(List.of(ORIGIN), List.of()),
            new Tuning(Duration.ofMillis(250), Fallback.ALWAYS, Select.FASTEST));
    return Overlay.on(
        network.host(identity.peerId()),
        loop,
        new SplittableRandom(0),
        settings,
        holdings,
        delay -> {});
  }
}
