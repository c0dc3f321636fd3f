package dev.eddy.p2p.swarm.internal.resolve;

import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.internal.BlockLatency;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.LinkStatus;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.RecordSigner;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/**
 * The asked side of {@code /eddy/resolve/1.0.0}: admits questions, and keeps what answers share.
 */
public final class ResolveServer {
  public static final String PROTOCOL = "/eddy/resolve/1.0.0";

  /** Half of the fetches that a node can have open, which leaves the rest to its own viewers. */
  private static final int MAX_OPEN = 4096;

  public static final int MAX_OPEN_PER_PEER = 512;

  final Leases leases;
  private final AskerDirectory askers = new AskerDirectory();
  private final Set<ResolveResponder> open = new LinkedHashSet<>();
  private final Map<PeerId, Integer> openByPeer = new HashMap<>();
  private final Loop loop;
  private final RandomGenerator random;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final OpenDownloads downloads;
  private final RecordSigner signer;
  private final Runnable promisesEnded;

  /** The last argument is run when blocks that were named may no longer be coming. */
  public ResolveServer(
      Loop loop,
      RandomGenerator random,
      PeerTable peerTable,
      LatencyPolicy policy,
      OpenDownloads downloads,
      RecordSigner signer,
      Host host,
      Holdings holdings,
      Leases leases,
      Runnable promisesEnded) {
    this.leases = leases;
    this.loop = loop;
    this.random = random;
    this.peerTable = peerTable;
    this.policy = policy;
    this.downloads = downloads;
    this.signer = signer;
    this.promisesEnded = promisesEnded;
    host.handle(PROTOCOL, stream -> admit(stream, holdings));
  }

  private void admit(Stream stream, Holdings holdings) {
    PeerId id = stream.connection().peer();
    Peer asker = peerTable.get(id);
    if ((asker != null && asker.banned()) || !peerTable.sharesWith(id)) {
      refuse(stream, SwarmProto.Refusal.FORBIDDEN);
    } else if (open.size() >= MAX_OPEN || openByPeer.getOrDefault(id, 0) >= MAX_OPEN_PER_PEER) {
      refuse(stream, SwarmProto.Refusal.BUSY);
    } else {
      ResolveResponder answer =
          new ResolveResponder(
              loop, random, peerTable, policy, downloads, signer, this, holdings, stream);
      open.add(answer);
      openByPeer.merge(id, 1, Integer::sum);
      answer.start();
    }
  }

  private static void refuse(Stream stream, SwarmProto.Refusal why) {
    ProtoStreams.read(
        stream, ResolveRequest.MAX_BYTES, SwarmProto.Question.parser(), ignored -> {}, () -> {});
    ProtoStreams.send(stream, SwarmProto.Reply.newBuilder().setRefused(why));
    stream.close();
  }

  /** Whether an answer in progress has named this block. */
  public boolean promised(Cid cid) {
    return open.stream().anyMatch(answer -> answer.hasNamed(cid));
  }

  void ended(ResolveResponder answer) {
    open.remove(answer);
    openByPeer.computeIfPresent(answer.asker, (id, count) -> count == 1 ? null : count - 1);
    promisesEnded.run();
  }

  /** Tells the asker whom else it can have the blocks from. */
  SwarmProto.Accepted.Builder introduce(ObjectKey key, PeerId asker) {
    SwarmProto.Accepted.Builder accepted = SwarmProto.Accepted.newBuilder();
    if (!is(asker, peer -> peer.member.paces())) {
      holdersFor(key, asker).forEach(id -> accepted.addHolders(ProtoStreams.bytes(id)));
      return accepted.setLimited(limited());
    }
    // Those of this site are each other's neighbours, and so are those who ask for other sites.
    boolean here = is(asker, peerTable::inSite);
    double unmeasured =
        Math.max(BlockLatency.USUAL_RATE, peerTable.ownStatus.uploadRate() / Margins.SLOWER);
    askers
        .neighbours(
            key,
            asker,
            is(asker, peer -> peer.member.role() != Role.CONSUMER),
            id -> {
              Peer peer = peerTable.get(id);
              return peer == null || !peer.reachable() || peerTable.inSite(peer) != here
                  ? 0
                  : Math.min(
                      LinkStatus.AMPLE,
                      peer.status.uploadRate() > 0 ? peer.status.uploadRate() : unmeasured);
            },
            random)
        .forEach(id -> accepted.addNeighbours(ProtoStreams.bytes(id)));
    return accepted;
  }

  private List<PeerId> holdersFor(ObjectKey key, PeerId asker) {
    return askers.join(
        key,
        asker,
        uploads(asker),
        limited(),
        id -> is(id, peer -> peer.reachable() && peerTable.inSite(peer)),
        id -> is(id, peer -> !peer.meter.shunned()));
  }

  private boolean is(PeerId id, Predicate<Peer> so) {
    Peer peer = peerTable.get(id);
    return peer != null && so.test(peer);
  }

  private boolean limited() {
    return policy.tuning().uploadLimit() > 0;
  }

  /** Whether others would believe what this peer fetches. */
  boolean mayLease(PeerId id) {
    return uploads(id) && is(id, peer -> peer.member.originAccess()) && peerTable.trustsAsOwner(id);
  }

  /** Whether others can be sent to this peer. */
  boolean uploads(PeerId id) {
    return is(id, peer -> peer.member.role() != Role.CONSUMER && peerTable.inSite(peer));
  }
}
