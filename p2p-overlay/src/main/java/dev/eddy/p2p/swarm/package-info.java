/**
 * Members, owners and the resolve protocol, entered at {@link dev.eddy.p2p.swarm.Overlay}.
 * Everything here lives on the node's loop and touches only its host, so it also runs in virtual
 * time.
 */
@NullMarked
package dev.eddy.p2p.swarm;

import org.jspecify.annotations.NullMarked;
