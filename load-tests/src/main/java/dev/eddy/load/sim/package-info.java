/**
 * Runs a scenario in virtual time. The nodes are the product's own classes; only the network, the
 * origin and the clock are models. No sockets, and one thread for each swarm.
 */
@NullMarked
package dev.eddy.load.sim;

import org.jspecify.annotations.NullMarked;
