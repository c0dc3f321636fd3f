package dev.eddy.p2p.swarm;

import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.dht.Providers;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Tells other sites what this node has stored, a little at a time and the newest first. While the
 * swarm has one site, it only keeps the list. On the node's loop.
 */
final class Announcer {
  private static final int MAX_WAITING = 16_384;
  private static final int PER_TICK = 64;
  private static final Duration TICK = Duration.ofSeconds(1);

  private final Node node;
  private final Sites sites;
  private final Providers providers;
  private final Deque<ObjectKey> waiting = new ArrayDeque<>();
  private Loop.Timer timer = Loop.Timer.NONE;
  private boolean on;

  Announcer(Node node, Sites sites, Providers providers) {
    this.node = node;
    this.sites = sites;
    this.providers = providers;
    this.on = node.settings.discovery().provide() && node.settings.role() != Role.CONSUMER;
  }

  void stored(ObjectKey key) {
    if (!on) {
      return;
    }
    if (waiting.isEmpty()) {
      timer = node.loop.schedule(TICK, this::tick);
    }
    waiting.addFirst(key);
    if (waiting.size() > MAX_WAITING) {
      waiting.removeLast();
    }
  }

  void close() {
    on = false;
    timer.cancel();
  }

  private void tick() {
    if (sites.several()) {
      for (int i = 0; i < PER_TICK && !waiting.isEmpty(); i++) {
        providers.provide(Election.name(waiting.removeFirst()));
      }
    }
    if (!waiting.isEmpty()) {
      timer = node.loop.schedule(TICK, this::tick);
    }
  }
}
