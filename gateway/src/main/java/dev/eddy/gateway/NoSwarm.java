package dev.eddy.gateway;

import dev.eddy.cache.Block;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.OriginReason;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The swarm of a node that has no key: every miss is the origin's. */
final class NoSwarm implements Swarm {
  @Override
  public Download fetch(Ask ask, @Nullable Relayed relayed, Receiver receiver) {
    receiver.useOrigin(OriginReason.SWARM_OFF);
    return () -> {};
  }

  @Override
  public void arrived(Block block) {}

  @Override
  public void stored(ObjectKey key) {}

  @Override
  public void originLatency(SessionId session, Duration latency) {}
}
