package dev.eddy.p2p.swarm;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.OriginScope;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.memory.MemoryNetwork;
import dev.eddy.p2p.memory.VirtualLoop;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes objects between two throwaway nodes in memory, so that the first viewer's blocks meet
 * loaded classes and compiled code, and a cold JVM does not trip the guard.
 */
final class WarmUp implements Holdings, Swarm.Receiver {
  private static final String ORIGIN = "http://warm-up.invalid";
  private static final int OBJECTS = 8;
  private static final int BLOCKS = 4;

  private static @Nullable CompletableFuture<Void> started;

  private final Map<Cid, Block> blocks = new LinkedHashMap<>();
  private int wholes;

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
    WarmUp giver = new WarmUp();
    WarmUp taker = new WarmUp();
    for (int i = 0; i < BLOCKS; i++) {
      Block block =
          Block.adopt(Block.allocate(Block.SIZE).writeInt(i).writeZero(Block.SIZE - Integer.BYTES));
      giver.blocks.put(block.cid(), block);
    }
    Overlay owner = giver.join(network, loop, Role.PEER, List.of());
    Overlay asker = taker.join(network, loop, Role.CONSUMER, owner.status().addresses());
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
    giver.blocks.values().forEach(Block::release);
    if (taker.wholes != OBJECTS) {
      throw new IllegalStateException(
          "the warm-up passed " + taker.wholes + " of " + OBJECTS + " objects");
    }
  }

  private Overlay join(MemoryNetwork network, Loop loop, Role role, List<Multiaddr> peers) {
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
        this,
        delay -> {});
  }

  @Override
  public boolean has(Cid cid) {
    return blocks.containsKey(cid);
  }

  @Override
  public void read(Cid cid, Consumer<@Nullable Block> reader) {
    Block block = blocks.get(cid);
    reader.accept(block == null ? null : block.retain());
  }

  @Override
  public Supply supply(Ask ask, Swarm.@Nullable Relayed fetchAs, Subscriber subscriber) {
    List<Cid> cids = List.copyOf(blocks.keySet());
    long length = (long) cids.size() * Block.SIZE;
    Head head = new Head(200, Headers.of("Content-Length", Long.toString(length)));
    subscriber.head(ask.key(), head, Duration.ZERO);
    for (int i = 0; i < cids.size(); i++) {
      subscriber.named(i, cids.get(i));
    }
    subscriber.whole(new ObjectRecord(ask.key(), head, length, cids, Instant.EPOCH, null));
    return new Supply() {
      @Override
      public long received() {
        return length;
      }

      @Override
      public void cancel() {}
    };
  }

  @Override
  public boolean head(ObjectKey key, Head head, Duration age) {
    return true;
  }

  @Override
  public boolean named(int index, Cid cid) {
    return true;
  }

  @Override
  public void block(int index, Block block) {}

  @Override
  public void whole(ObjectRecord record) {
    wholes++;
  }

  @Override
  public void useOrigin(OriginReason reason) {}
}
