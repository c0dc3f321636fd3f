package dev.eddy.gateway.delivery;

import dev.eddy.hls.manifest.PublisherKey;
import java.util.List;

/**
 * Where a node may turn, and whom it believes.
 *
 * @param originAccess false if everything must come through peers
 * @param publishers if there are any, bytes from peers need a manifest signed by one of them
 */
public record Reach(boolean originAccess, List<PublisherKey> publishers) {
  public static final Reach USUAL = new Reach(true, List.of());
}
