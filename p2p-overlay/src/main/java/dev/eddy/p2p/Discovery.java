package dev.eddy.p2p;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How a node finds others and is found, beyond its {@code --peer}s.
 *
 * @param provide whether it announces the objects that it holds in the DHT
 * @param membersFile where known members are remembered across a restart; null for nowhere
 */
public record Discovery(boolean mdns, boolean provide, @Nullable Path membersFile) {
  public static final Discovery DEFAULT = new Discovery(false, true, null);
}
