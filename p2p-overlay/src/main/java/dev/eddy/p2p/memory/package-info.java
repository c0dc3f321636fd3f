/**
 * A network and a loop in virtual time, for the warm-up, the simulator and tests. No sockets, no
 * threads.
 */
@NullMarked
package dev.eddy.p2p.memory;

import org.jspecify.annotations.NullMarked;
