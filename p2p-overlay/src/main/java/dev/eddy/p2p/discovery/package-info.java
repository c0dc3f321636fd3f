/**
 * Sources of addresses outside the swarm: DNS, multicast DNS and the file of known members. What
 * blocks here is done off the node's loop.
 */
@NullMarked
package dev.eddy.p2p.discovery;

import org.jspecify.annotations.NullMarked;
