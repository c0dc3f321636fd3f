/**
 * Questions for every member, which flow down a tree of members that report to each other. It
 * carries text that it does not read. All of it lives on the node's loop.
 */
@NullMarked
package dev.eddy.p2p.swarm.internal.census;

import org.jspecify.annotations.NullMarked;
