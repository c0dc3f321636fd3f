package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.swarm.internal.blocks.WantList;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.sites.SiteConnections;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Opens calls of {@code /eddy/resolve/1.0.0}, and holds what downloads share. */
public record ResolveClient(
    Loop loop,
    RandomGenerator random,
    PeerTable peerTable,
    LatencyPolicy policy,
    OpenDownloads downloads,
    TrackHistory history,
    WantList wants,
    SiteConnections connections) {
  /** Not yet started. It gives up when the peer has received nothing for {@code stall}. */
  ResolveCall call(
      Peer peer,
      ResolveRequest request,
      Duration stall,
      Schedule schedule,
      Swarm.Receiver receiver,
      Consumer<ResolveOutcome> onEnd) {
    return new ResolveCall(
        this,
        peer,
        request,
        stall,
        ended -> new ObjectTransfer(this, request.ask(), schedule, peer, receiver, ended),
        onEnd);
  }
}
