/**
 * libp2p's Kademlia: who is in the swarm, and who holds what. It touches only a host, a loop and a
 * random source, so it runs in virtual time too. Everything here lives on the node's loop.
 */
@NullMarked
package dev.eddy.p2p.dht;

import org.jspecify.annotations.NullMarked;
