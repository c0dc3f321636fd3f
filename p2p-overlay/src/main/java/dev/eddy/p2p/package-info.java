/**
 * What the rest of Eddy sees of the swarm: the {@link dev.eddy.p2p.Swarm} interface, and the values
 * that cross it. Knows nothing of HLS or of HTTP servers.
 */
@NullMarked
package dev.eddy.p2p;

import org.jspecify.annotations.NullMarked;
