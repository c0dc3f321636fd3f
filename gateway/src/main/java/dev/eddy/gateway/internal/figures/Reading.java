package dev.eddy.gateway.internal.figures;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.internal.viewers.AudienceFigures;
import dev.eddy.p2p.SwarmStatus;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A node at one moment, as its figures are read off it. Counts run from its start. */
public interface Reading {
  /** Bytes of media. */
  interface Flows {
    long delivered();

    long fromCache();

    long fromOrigin();

    long fromSwarm();

    long uploaded();
  }

  Flows bytes();

  /** Of the delivered bytes, those that came from peers and that no viewer had had before. */
  long deliveredFromSwarm();

  long unusedAhead();

  Map<String, Long> originFetches();

  long originFailures();

  Map<String, Long> recoveries();

  Cache.Usage cache();

  long delayRowsDropped();

  @Nullable SwarmStatus swarm();

  List<SwarmStatus.Session> sessions();

  int peers();

  long fallbacks();

  Duration threshold();

  @Nullable Duration worstLatency();

  AudienceFigures audience();
}
