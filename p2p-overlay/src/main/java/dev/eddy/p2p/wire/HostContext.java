package dev.eddy.p2p.wire;

import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import io.netty.channel.EventLoop;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What every connection needs to know of its own host.
 *
 * @param loop the node's
 * @param handlers by protocol; the host's own table, which may still grow
 * @param addresses what peers are told
 */
record HostContext(
    EventLoop loop,
    Identity identity,
    KeyRing keys,
    Tls tls,
    HostLimits limits,
    Map<String, Consumer<Stream>> handlers,
    Supplier<List<Multiaddr>> addresses) {
  /** For a connection that may carry only these protocols, and identify and ping. */
  HostContext only(Map<String, Consumer<Stream>> few) {
    Map<String, Consumer<Stream>> all = new HashMap<>(few);
    HostContext limited = new HostContext(loop, identity, keys, tls, limits, all, addresses);
    all.put(IdentifyProtocol.PROTOCOL, stream -> IdentifyProtocol.answer(stream, limited));
    return limited;
  }
}
