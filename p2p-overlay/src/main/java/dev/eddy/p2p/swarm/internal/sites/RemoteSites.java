package dev.eddy.p2p.swarm.internal.sites;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.swarm.internal.members.LatencyPolicy;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * The other sites that this node may share with, and how far each is. The other groups of a large
 * site count among them. One connection to each of the nearest is kept, so that a site is measured
 * before any viewer waits for it. On the node's loop.
 */
public final class RemoteSites {
  /** How many members a search asks in this site, and in each near one. */
  public static final int ASKED_HERE = 8;

  public static final int ASKED_THERE = 3;

  private static final int ASKED_SITES = 6;
  private static final int KEPT_SITES = 8;
  private static final int COMPARE_EVERY = 3;
  private static final int MEASURED_AT_ONCE = 4;

  /** A ban changes no record, so the sites are grouped anew this often anyway. */
  private static final long REGROUP = Duration.ofSeconds(30).toNanos();

  private static final Duration TICK = Duration.ofSeconds(1);

  /** A site with no measurement counts as near for this long after it is first seen. */
  private static final long BENEFIT_OF_DOUBT = Duration.ofSeconds(1).toNanos();

  /** One slow member may be at fault itself; two point to the link between the sites. */
  private static final int SLOW_MEMBERS = 2;

  /**
   * A site whose owner was late is not asked to fetch for so long. Its uplink may be thin, and is
   * spared too.
   */
  private static final long REST = Duration.ofMinutes(1).toNanos();

  public final SiteConnections connections;
  private final Loop loop;
  private final RandomGenerator random;
  private final PeerTable peerTable;
  private final LatencyPolicy policy;
  private final Map<String, Long> seenAt = new HashMap<>();
  private final Map<String, Long> lateAt = new HashMap<>();

  /** The sites that were within the threshold when they were last measured. */
  private final Set<String> measuredNear = new HashSet<>();

  private Map<String, List<Peer>> grouped = Map.of();
  private long groupedRevision = -1;
  private long groupedAt;
  private long ticks;
  private Loop.Timer timer = Loop.Timer.NONE;

  public RemoteSites(
      Loop loop,
      RandomGenerator random,
      PeerTable peerTable,
      LatencyPolicy policy,
      SiteConnections connections) {
    this.loop = loop;
    this.random = random;
    this.peerTable = peerTable;
    this.policy = policy;
    this.connections = connections;
  }

  public void start() {
    timer = loop.schedule(TICK, this::tick);
  }

  public void close() {
    timer.cancel();
  }

  /** Whether any member that this node shares with is of another mesh. */
  boolean several() {
    return peerTable.all().size() > peerTable.site().size()
        && peerTable.all().stream()
            .anyMatch(
                peer ->
                    !peer.member.gone()
                        && !peerTable.inSite(peer)
                        && peerTable.sharesWith(peer.id));
  }

  /** The members of this site that can be asked now. */
  public List<Peer> neighbours() {
    return peerTable.site().stream()
        .filter(policy::usable)
        .filter(peer -> peerTable.trustsAsOwner(peer.id))
        .toList();
  }

  /** The uploading members of each of the nearest sites within the threshold, nearest first. */
  public List<List<Peer>> near() {
    return others().values().stream()
        .filter(this::withinThreshold)
        .sorted(Comparator.comparingLong(RemoteSites::roundTrip))
        .limit(ASKED_SITES)
        .map(site -> site.stream().filter(peer -> !connections.failing(peer)).toList())
        .toList();
  }

  /** This member, asked as an owner, has not brought an object from the origin in time. */
  public void wasLate(Peer owner) {
    if (!owner.member.site().equals(peerTable.self.site())) {
      lateAt.put(peerTable.meshOf(owner), loop.nanos());
    }
  }

  /** The members of all near sites that could be asked as an owner. */
  public Stream<Peer> nearMembers() {
    return others().entrySet().stream()
        .filter(
            site ->
                measuredNear.contains(site.getKey())
                    || peerTable.inOtherGroup(site.getValue().get(0)))
        .filter(site -> !lateAt.containsKey(site.getKey()))
        .flatMap(site -> site.getValue().stream())
        .filter(peer -> peer.connected() ? policy.usable(peer) : !connections.failing(peer));
  }

  /** Whether nothing that has been measured puts this member beyond the threshold. */
  public boolean isNear(Peer peer) {
    if (peerTable.inSite(peer)) {
      return true;
    } else if (!peerTable.sharesWith(peer.id)) {
      return false;
    }
    if (peer.connected() && peer.meter.roundTrip() > 0) {
      return peer.meter.roundTrip() <= policy.threshold();
    }
    List<Peer> site = others().get(peerTable.meshOf(peer));
    return site != null && withinThreshold(site);
  }

  private boolean withinThreshold(List<Peer> site) {
    List<Peer> measured =
        site.stream().filter(peer -> peer.connected() && peer.meter.roundTrip() > 0).toList();
    if (measured.isEmpty()) {
      long now = loop.nanos();
      long since = seenAt.computeIfAbsent(peerTable.meshOf(site.get(0)), name -> now);
      return now - since < BENEFIT_OF_DOUBT;
    }
    long slow = measured.stream().filter(peer -> !policy.usable(peer)).count();
    return roundTrip(measured) <= policy.threshold()
        && slow < Math.max(Math.min(SLOW_MEMBERS, measured.size()), (measured.size() + 1) / 2);
  }

  /** The shortest that is known; an unmeasured site comes last. */
  private static long roundTrip(List<Peer> site) {
    return site.stream()
        .mapToLong(peer -> peer.meter.roundTrip())
        .filter(nanos -> nanos > 0)
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** The uploading members of each other site. */
  private Map<String, List<Peer>> others() {
    if (peerTable.revision() != groupedRevision || loop.nanos() - groupedAt > REGROUP) {
      grouped = group();
      groupedRevision = peerTable.revision();
      groupedAt = loop.nanos();
    }
    return grouped;
  }

  private Map<String, List<Peer>> group() {
    Map<String, List<Peer>> sites = new LinkedHashMap<>();
    for (Peer peer : peerTable.all()) {
      if (!peerTable.inSite(peer)
          && !peer.member.gone()
          && peer.member.role() != Role.CONSUMER
          && peerTable.sharesWith(peer.id)
          && peerTable.trustsAsOwner(peer.id)) {
        sites.computeIfAbsent(peerTable.meshOf(peer), name -> new ArrayList<>()).add(peer);
      }
    }
    return sites;
  }

  private void tick() {
    start();
    Map<String, List<Peer>> others = others();
    seenAt.keySet().retainAll(others.keySet());
    lateAt.values().removeIf(at -> loop.nanos() - at > REST);
    measuredNear.retainAll(others.keySet());
    others.forEach(
        (name, site) -> {
          if (site.stream().anyMatch(peer -> peer.connected() && peer.meter.roundTrip() > 0)) {
            if (withinThreshold(site)) {
              measuredNear.add(name);
            } else {
              measuredNear.remove(name);
            }
          }
        });
    List<List<Peer>> sites = new ArrayList<>(others.values());
    Map<Peer, Long> distances = new HashMap<>();
    sites.forEach(site -> distances.put(site.get(0), roundTrip(site)));
    sites.sort(
        Comparator.comparingLong(site -> distances.getOrDefault(site.get(0), Long.MAX_VALUE)));
    for (List<Peer> site : sites.subList(0, Math.min(KEPT_SITES, sites.size()))) {
      keep(site);
    }
    // A few more at a time are measured, and then let go unless they prove to be among the nearest.
    sites.stream()
        .skip(KEPT_SITES)
        .filter(
            site ->
                roundTrip(site) == Long.MAX_VALUE && !site.stream().allMatch(connections::failing))
        .limit(MEASURED_AT_ONCE)
        .forEach(this::keep);
    // In a full mesh, each member tells every other of itself. Behind NAT there is none.
    boolean isBehindNat = !peerTable.self.nat().outside().isEmpty();
    if ((isBehindNat || peerTable.all().size() > peerTable.site().size())
        && ticks++ % COMPARE_EVERY == 0) {
      List<Peer> connected =
          peerTable.all().stream()
              .filter(
                  peer ->
                      peer.connected()
                          && (!peerTable.inSite(peer)
                              || peerTable.exceedsAMesh()
                              || (isBehindNat && peer.member.nat().outside().isEmpty())))
              .toList();
      if (!connected.isEmpty()) {
        connections.compareMembers(connected.get(random.nextInt(connected.size())));
      }
    }
    connections.closeIdle();
  }

  private void keep(List<Peer> site) {
    for (Peer peer : site) {
      if (peer.connected() || connections.dialling(peer)) {
        connections.used(peer);
        return;
      }
    }
    List<Peer> choices = site.stream().filter(peer -> !connections.failing(peer)).toList();
    if (!choices.isEmpty()) {
      connections.dial(choices.get(random.nextInt(choices.size())), () -> {});
    }
  }
}
