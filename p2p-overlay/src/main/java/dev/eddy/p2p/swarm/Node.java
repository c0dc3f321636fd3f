package dev.eddy.p2p.swarm;

import com.google.protobuf.ByteString;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.dht.Dht;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.discovery.Upkeep;
import dev.eddy.p2p.select.LatencyGuard;
import dev.eddy.p2p.select.Strategy;
import dev.eddy.p2p.wire.Host;
import java.time.Duration;
import java.util.random.RandomGenerator;

/** What every part of one node's overlay shares: its loop, settings, members and guard. */
final class Node {
  private static final int MAX_SEALS = 64;

  final Loop loop;
  final RandomGenerator random;
  final SwarmSettings settings;
  final Pulse pulse;
  final Roster roster;
  final LatencyGuard guard;
  final Waits waits = new Waits();
  final Strangers strangers;
  final Dht dht;
  final Upkeep upkeep;

  /** The objects that are being fetched through the swarm, once for each fetch. */
  final Fetching fetching = new Fetching();

  Steward steward = Steward.NONE;

  /** Whether a pin is unfinished. */
  boolean carrying;

  /** A crowd asks for one object at once, and one signature serves them all. */
  private final Recent<ObjectRecord, ByteString> seals = new Recent<>(MAX_SEALS);

  private Tuning tuning;
  private Strategy strategy;

  Node(
      Loop loop,
      RandomGenerator random,
      SwarmSettings settings,
      Host host,
      Surroundings surroundings) {
    this.upkeep = surroundings.upkeep();
    this.loop = loop;
    this.random = random;
    this.settings = settings;
    this.tuning = settings.tuning();
    this.pulse = new Pulse(loop, this::threshold);
    this.roster =
        new Roster(
            Member.sign(settings, host.addresses(), loop.millis(), false),
            settings.trusted(),
            loop::nanos,
            surroundings.signatures());
    this.guard = new LatencyGuard(loop::nanos, this::tuning, settings.originAccess());
    this.strangers = new Strangers(roster);
    this.dht = new Dht(host, loop, random, settings.discovery().provide(), strangers);
    if (upkeep == Upkeep.LIGHT) {
      dht.close();
    }
    this.strategy = Strategy.of(tuning.select(), random, guard::strained);
  }

  void tune(Tuning other) {
    if (other.select() != tuning.select()) {
      strategy = Strategy.of(other.select(), random, guard::strained);
    }
    tuning = other;
  }

  Tuning tuning() {
    return tuning;
  }

  Strategy strategy() {
    return strategy;
  }

  /** In nanoseconds. */
  long threshold() {
    return tuning.threshold().toNanos();
  }

  /** A node that lives on contacts must not miss a short one: it waits under a second. */
  Duration redialPause(int failures) {
    return Backoff.after(
        carrying || !settings.originAccess() ? Math.min(2, failures) : failures, random);
  }

  /** The record as it leaves: one with no seal is this node's own, and is signed. */
  ByteString sealed(ObjectRecord record) {
    if (record.seal() != null) {
      return record.encode();
    }
    ByteString sealed = seals.get(record);
    if (sealed == null) {
      sealed = sign(record);
      seals.put(record, sealed);
    }
    return sealed;
  }

  private ByteString sign(ObjectRecord record) {
    Identity identity = settings.identity();
    return record
        .withSeal(
            new ObjectRecord.Seal(
                ByteString.copyFrom(identity.publicKey()),
                ByteString.copyFrom(identity.sign(record.signedBytes()))))
        .encode();
  }

  /** Whether the peer may be asked as an owner or a lessee. */
  boolean usable(Peer peer) {
    return peer.reachable() && (!peer.meter.shunned() || guard.tolerates(peer.meter.latency()));
  }
}
