package dev.eddy.p2p.discovery;

import dev.eddy.p2p.Signatures;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * What the overlay needs from outside the loop. Tests in virtual time hand in their own.
 *
 * @param blocking runs look-ups and file work; a node has one task at most for each name and file
 */
public record Surroundings(
    Resolver resolver, Executor blocking, Signatures signatures, Upkeep upkeep) {
  public static final Surroundings SYSTEM =
      new Surroundings(
          Resolver.SYSTEM,
          Executors.newCachedThreadPool(new DefaultThreadFactory("eddy-discovery", true)),
          Signatures.CHECKED,
          Upkeep.FULL);
}
