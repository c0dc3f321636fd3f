/**
 * libp2p over TCP (pnet, multistream-select, TLS 1.3, yamux, identify, ping), behind {@link
 * dev.eddy.p2p.wire.Host}. The only package of the overlay that touches sockets.
 */
@NullMarked
package dev.eddy.p2p.wire;

import org.jspecify.annotations.NullMarked;
